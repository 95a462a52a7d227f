// The types of the page's model. Times are in seconds.

interface Times {
  start: number;
  end: number;
}

/** A stretch of a clip, or of a dropped file, whose `clip` is then `upload:ID`. */
interface Span extends Times {
  clip: string;
}

/** A span in a list. It has a score only if a search found it. */
interface Listed extends Span {
  score?: number;
  mirrored?: boolean;
  part_scores?: Record<string, number>;
}

type View = "library" | "search" | "patterns" | "review";
type Verdict = "yes" | "no";

/** Where the user is. It is all in the address, so it can be shared, reloaded and gone back to. */
interface Place {
  view: View;
  /** Conditions on clips' fields, such as `age>=60`. */
  where: string[];
  /** The part that the map, the patterns or the review is about. */
  of: string | null;

  // The search. Its first example is a clip or an upload; or else it is a phrase.
  clip: string | null;
  upload: string | null;
  word: string | null;
  start: number | null;
  end: number | null;
  /** The moment whose one frame is the example. */
  pose: number | null;
  /** Whether to find what can follow the example, in place of what is like it. */
  follow: boolean;
  /** NAME or NAME:WEIGHT. */
  part: string[];
  /** The other examples, as PART=SPAN or PART:WEIGHT=SPAN. */
  with: string[];
  /** Every yes and no, in order. */
  vote: string[];
  method: string | null;
  mirror: boolean;
  /** Whether a clip may have several hits. */
  all: boolean;
  /** What timelines show of repetitions, steps and flaws. */
  measure: string[];

  // The library.
  /** "map", "duplicates" or "phrase", in place of the gallery. */
  show: string | null;
  folder: string | null;
  named: string | null;
  tag: string | null;
  sort: string | null;
  page: number | null;
  colour: string | null;
  near: boolean;
  /** The part that another example is being chosen for. */
  pick: string | null;

  // The patterns.
  phrases: boolean;
  graph: boolean;
  family: number | null;
  pattern: number | null;

  // The review.
  doubts: boolean;
  /** The clip that is being judged. */
  at: string | null;

  // The viewer.
  /** The span that is open, as it was listed. */
  open: string | null;
  /** Whether that span was found as a mirror image. */
  flipped: boolean;
  /** "overlay" or "loop". */
  as: string | null;
}

/** One call to the server that changes the library. */
interface Step {
  route: string;
  method?: string;
  json: object;
}

/** A change to the library, with the steps that make it and those that take it back. */
interface Edit {
  text: string;
  steps: Step[];
  undo: Step[];
  /** Whether it is about the selection, which it then uses up. */
  takesSelection?: boolean;
  moved?: { from: Span; to: Span };
  renamed?: { from: string; to: string };
  /** The proposed label that it decides on. */
  decides?: Proposal;
  /** The latest vote when it was made. */
  afterVote?: string;
}

/** Gives an edit when its turn has come, and so from the library as it then is. */
type Plan = (state: State) => Edit | null | Promise<Edit | null>;

interface Proposal {
  clip: string;
  label: string;
  given: string | null;
}

type Tags = Map<string, Span[]>;

/** What /api/library says. */
interface Overview {
  name: string;
  clips: number;
  seconds: number;
  channels: number;
  methods: string[];
  folders: Record<string, number>;
  fields: Record<string, string[]>;
  can_edit: boolean;
}

/** What the server last said of the library. A `revision` has new marks when that has changed. */
interface Known {
  library: Overview;
  tags: Tags;
  revision: { library: string; clips: string };
}

interface State extends Known {
  place: Place;
  /** Whether the user has come back to this place, and so expects it as it was left. */
  isReturn: boolean;
  /** Ticked spans, and the list that they were ticked in. */
  selection: { list: string; spans: Listed[] };
  /** The hits that the latest search has had, and its list. Votes shift their ends, but they stay the same hits. */
  ranking: { list: string; spans: Listed[] };
  /** New times for spans, by their keys. */
  trims: Record<string, Times>;
  /** New times for the open span, which is tagged, until they are saved. */
  draft: Times | null;
  /** The hit that was opened last. The address has its span, but not its scores. */
  hit: Listed | null;
  /** What can be undone, oldest first. */
  edits: Edit[];
  isPlaying: boolean;
  /** Why the server cannot be reached, if it cannot. */
  outage: string | null;
  /** The takes of the file that was dropped last. */
  uploads: { id: string; name: string }[];
  character: File | null;
}

/** What is kept with each entry of the browser's history. */
interface HistoryEntry {
  index: number;
  /** The address of the entry before it. */
  previous: string | null;
  /** The transition that wrote it. */
  by: string | null;
}
