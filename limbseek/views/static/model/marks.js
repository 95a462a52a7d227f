// What the user has done to spans: tags, trims and the selection.

import { isSame, overlap, parseSpan, spanKey } from "./spans.js";
import { questionKey } from "./state.js";

/**
 * Names the list that a place shows. Its order, its page, its votes and its number of hits per clip do not make it another.
 * @param {Place} place
 */
export function listKey(place) {
  const named = {
    search: [questionKey(place), place.part, place.with, place.method, place.mirror, place.where],
    library:
      place.show === "map"
        ? ["map", place.of, place.where]
        : [place.show, place.folder, place.named, place.tag, place.near, place.where],
    patterns: [place.of, place.phrases, place.graph, place.family, place.pattern],
    review: [place.of, place.doubts],
  };
  return JSON.stringify([place.view, named[place.view]]);
}

/** @type {Listed[]} */
const NONE = [];

/**
 * A selection counts only in the list that it was made in, so nothing is tagged or downloaded from elsewhere.
 * @type {(state: State) => Listed[]}
 */
export const selected = ({ selection, place }) => (selection.list === listKey(place) ? selection.spans : NONE);

/**
 * The tagged spans that share most of a span, or of themselves, with it. `isExact` marks those that are that span.
 * @param {Tags} tags
 * @param {Span} span
 */
export function tagsNear(tags, span) {
  return [...tags].flatMap(([name, spans]) =>
    spans.filter((one) => overlap(one, span)).map((one) => ({ name, span: one, isExact: isSame(one, span) })),
  );
}

/** @type {(tags: Tags, name: string, span: Span) => boolean} */
export const hasTag = (tags, name, span) => (tags.get(name) ?? []).some((one) => isSame(one, span));

/** @type {(tags: Tags, span: Span) => string[]} */
export const tagsOn = (tags, span) => [...tags.keys()].filter((name) => hasTag(tags, name, span));

/**
 * A span with its trims. A tagged span is never shown with other times than the library has for it.
 * @template {Span} T
 * @param {State} state
 * @param {T} span
 * @returns {T}
 */
export function trimmed({ trims, tags }, span) {
  const followed = new Set();
  let now = span;
  while (trims[spanKey(now)] && !followed.has(spanKey(now)) && !tagsOn(tags, now).length) {
    followed.add(spanKey(now));
    now = { ...now, ...trims[spanKey(now)] };
  }
  return now;
}

/**
 * The viewer's span: as it was `listed`, as it is `kept` after trims, and as it is `shown` with an unsaved one.
 * @param {State} state
 */
export function opened(state) {
  const { open, flipped } = state.place;
  if (open === null) return null;
  /** @type {Listed} */
  const listed = state.hit && spanKey(state.hit) === open ? state.hit : { ...parseSpan(open), mirrored: flipped };
  const kept = trimmed(state, listed);
  return { listed, kept, shown: { ...kept, ...state.draft } };
}

/**
 * Whether the open span has a trim that only the page knows of. A saved one is undone as an edit.
 * @param {State} state
 */
export function canUndoTrim(state) {
  const span = opened(state);
  if (!span) return false;
  return state.draft !== null || (!isSame(span.kept, span.listed) && !tagsOn(state.tags, span.kept).length);
}
