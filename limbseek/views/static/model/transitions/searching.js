// Transitions that change the search.

import { leavesOf } from "../../shared/anatomy.js";
import { exampleClip, isTaken, otherEntry, others, ownParts, partEntry, shareBones } from "../examples.js";
import { selected, trimmed } from "../marks.js";
import { overlap, rounded, sourceOf, spanKey } from "../spans.js";
import { moved } from "../state.js";
import { verdictOn } from "../votes.js";

/** @type {Partial<Place>} */
const NEW_SEARCH = {
  view: "search",
  clip: null,
  upload: null,
  word: null,
  start: null,
  end: null,
  pose: null,
  follow: false,
  with: [],
  vote: [],
};

/** @type {(times: Times) => Times} */
const inAddress = ({ start, end }) => ({ start: rounded(start), end: rounded(end) });

/** @type {(state: State, word: string) => State} */
export const askInWords = (state, word) => moved(state, { ...NEW_SEARCH, word });

/** @type {(state: State, clip: string) => State} */
export const useClip = (state, clip) => moved(state, { ...NEW_SEARCH, clip });

/** @type {(state: State, span: Span) => State} */
export const searchFrom = (state, span) => moved(state, { ...NEW_SEARCH, ...sourceOf(span.clip), ...inAddress(span) });

/** @type {(state: State, span: Span) => State} */
export const followFrom = (state, span) => moved(searchFrom(state, span), { follow: true });

/**
 * A dropped file takes the place of the first example alone.
 * @type {(state: State, upload: string) => State}
 */
export function useUpload(state, upload) {
  const kept = state.place.view === "search" ? state.place.with : [];
  return moved(state, { ...NEW_SEARCH, upload, with: kept });
}

/** @type {(state: State, times: Times) => State} */
export const chooseSpan = (state, times) => moved(state, { ...inAddress(times), pose: null });

/** The same by a key. It has a name of its own, because a run of them is one step in the history. */
export const nudgeSpan = chooseSpan;

/** @type {(state: State, seconds: number) => State} */
export const searchPose = (state, seconds) => moved(state, { pose: rounded(seconds), follow: false });

/** @type {(state: State) => State} */
export const searchFollowers = (state) => moved(state, { pose: null, follow: true });

/** @type {(state: State) => State} */
export const searchSpan = (state) => moved(state, { pose: null, follow: false });

/**
 * The first example must be left with something to stand for.
 * @type {(state: State, part: string[]) => State}
 */
function withParts(state, part) {
  const next = moved(state, { part });
  return state.place.with.length && !ownParts(next.place).length ? state : next;
}

/** @type {(state: State, name: string) => State} */
export const choosePart = (state, name) => withParts(state, name === "body" ? [] : [name]);

/**
 * From the whole body a click means "only this". From any other choice it adds or removes one leaf.
 * @type {(state: State, leaf: string) => State}
 */
export function toggleLeaf(state, leaf) {
  const { place } = state;
  if (isTaken(place, leaf)) return state;
  const isWhole = !place.part.length || place.part.includes("body");
  const chosen = (isWhole ? [] : ownParts(place)).flatMap((part) => {
    const leaves = [...leavesOf([part.name])];
    return leaves.length > 1 ? leaves.map((name) => ({ ...part, name })) : [part];
  });
  const rest = chosen.filter(({ name }) => name !== leaf);
  const parts = rest.length < chosen.length ? rest : [...chosen, { name: leaf, weight: 1 }];
  return withParts(state, parts.map(partEntry));
}

/**
 * The weight goes to whichever example has that part.
 * @type {(state: State, name: string, weight: number) => State}
 */
export function weigh(state, name, weight) {
  const { place } = state;
  /** @type {<T extends { name: string }>(part: T) => T} */
  const weighed = (part) => (part.name === name ? { ...part, weight } : part);
  if (others(place).some((other) => other.name === name))
    return moved(state, { with: others(place).map(weighed).map(otherEntry) });
  return moved(state, { part: ownParts(place).map(weighed).map(partEntry) });
}

/** @type {(state: State, options: Partial<Pick<Place, "method" | "mirror" | "all">>) => State} */
export const setSearchOptions = (state, options) => moved(state, options);

/**
 * Makes a span the example for a part, in place of any other example that has some of its bones.
 * @type {(state: State, name: string, span: Span) => State}
 */
export function useForPart(state, name, span) {
  if (exampleClip(state.place) === null) return choosePart(searchFrom(state, span), name);
  const kept = others(state.place).filter((other) => !shareBones(other.name, name));
  const next = moved(state, {
    view: "search",
    follow: false,
    with: [...kept, { name, weight: 1, span }].map(otherEntry),
  });
  if (ownParts(next.place).length) return next;
  // Nothing is left for the first example to stand for, so the span takes its place.
  return moved(searchFrom(state, span), { part: [name], with: kept.map(otherEntry) });
}

/** @type {(state: State, name: string) => State} */
export function dropOther(state, name) {
  const kept = others(state.place).filter((other) => other.name !== name);
  return moved(state, { with: kept.map(otherEntry) });
}

/**
 * Giving a span the verdict that it has takes it back. A rejected span leaves the list, and so the selection.
 * @type {(state: State, span: Span, verdict: Verdict) => State}
 */
export function vote(state, span, verdict) {
  const said = verdictOn(state.place, span) === verdict ? "neither" : verdict;
  const next = moved(state, { vote: [...state.place.vote, `${said}:${spanKey(span)}`] });
  if (said !== "no" || !selected(state).length) return next;
  const spans = selected(state).filter((one) => !overlap(trimmed(state, one), span));
  return { ...next, selection: { ...state.selection, spans } };
}

/** @type {(state: State) => State} */
export const undoVote = (state) => moved(state, { vote: state.place.vote.slice(0, -1) });
