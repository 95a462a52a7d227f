// A search's examples, and which parts each stands for: these arms with those legs.

import { leavesOf, partsOf } from "../shared/anatomy.js";
import { parseSpan, spanKey, uploadName } from "./spans.js";

/** @typedef {{ name: string, weight: number }} Weighted */
/** @typedef {Weighted & { span: Span }} Other */

/** The parts that another example can be given for. */
export const OTHER_PARTS = [
  "legs",
  "arms",
  "upper_body",
  "left_upper_limb",
  "right_upper_limb",
  "left_lower_limb",
  "right_lower_limb",
  "path",
];

/** @type {(entry: string) => Weighted} */
function parsePart(entry) {
  const [name, weight = "1"] = entry.split(":");
  return { name, weight: Number(weight) };
}

/** @type {(part: Weighted) => string} */
export const partEntry = ({ name, weight }) => (weight === 1 ? name : `${name}:${weight}`);

/** @type {(other: Other) => string} */
export const otherEntry = (other) => `${partEntry(other)}=${spanKey(other.span)}`;

/** @type {(one: string, other: string) => boolean} */
export const shareBones = (one, other) =>
  one === other || [...leavesOf([one])].some((leaf) => leavesOf([other]).has(leaf));

/**
 * The first example's clip, in the form that a span has it. Null if there is none.
 * @type {(place: Place) => string | null}
 */
export function exampleClip({ clip, upload, word }) {
  if (word) return null;
  return upload === null ? clip : uploadName(upload);
}

/**
 * A whole long take is seldom what is wanted, so with no span chosen the example is the take's most telling stretch.
 * @type {(place: Place, take: { duration: number, highlight: number[] }) => Times}
 */
export function exampleTimes({ start, end }, { duration, highlight }) {
  if (start === null && end === null) return { start: highlight[0], end: Math.min(highlight[1], duration) };
  const times = { start: Math.max(start ?? 0, 0), end: Math.min(end ?? duration, duration) };
  return times.end > times.start ? times : { start: 0, end: duration };
}

/** @type {(place: Place) => Other[]} */
export function others(place) {
  return place.with.map((entry) => {
    const [part, ...span] = entry.split("=");
    return { ...parsePart(part), span: parseSpan(span.join("=")) };
  });
}

/** @type {(place: Place, part: string) => boolean} */
export const isTaken = (place, part) => others(place).some(({ name }) => shareBones(name, part));

/**
 * What was chosen for the first example, less what the others have taken. Empty if it is simply the whole body.
 * @type {(place: Place) => Weighted[]}
 */
export function ownParts(place) {
  const chosen = place.part.map(parsePart);
  if (!place.with.length) return chosen;
  const taken = leavesOf(others(place).map(({ name }) => name));
  /** @param {Weighted} part */
  const rest = (part) => {
    // Beside another example of the path, even the whole body stays the first one's.
    if (!isTaken(place, part.name)) return [part];
    const free = [...leavesOf([part.name])].filter((leaf) => !taken.has(leaf));
    return partsOf(free).map((name) => ({ ...part, name }));
  };
  const left = chosen.flatMap(rest);
  return left.length ? left : rest(parsePart("body"));
}

/** @param {Place} place */
export function ownNames(place) {
  const names = ownParts(place).map(({ name }) => name);
  return names.length ? names : ["body"];
}

/** @type {(place: Place) => string[]} */
export const searchedNames = (place) => [...ownNames(place), ...others(place).map(({ name }) => name)];

/**
 * The parts that the spans of a place's list are about.
 * @type {(place: Place) => string[]}
 */
export function partsInView(place) {
  if (place.view === "search") return exampleClip(place) === null || place.follow ? ["body"] : searchedNames(place);
  if (place.view === "library" && place.show !== "map") return [place.pick ?? "body"];
  return [place.of ?? "body"];
}
