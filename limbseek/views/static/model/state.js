// The page's state at its start, and the one function through which its place changes.

import { placeOf } from "./address.js";

/** Changing any of these asks another question, which earlier votes say nothing about. */
const QUESTION = /** @type {const} */ (["clip", "upload", "word", "start", "end", "pose", "follow"]);

/**
 * @param {string} address
 * @param {Partial<State>} [remembered]
 * @returns {State}
 */
export function initialState(address, remembered = {}) {
  return {
    place: placeOf(address),
    isReturn: false,
    library: { name: "", clips: 0, seconds: 0, channels: 0, methods: [], folders: {}, fields: {}, can_edit: false },
    tags: new Map(),
    revision: { library: "", clips: "" },
    selection: { list: "", spans: [] },
    ranking: { list: "", spans: [] },
    trims: {},
    draft: null,
    hit: null,
    edits: [],
    isPlaying: true,
    outage: null,
    uploads: [],
    character: null,
    ...remembered,
  };
}

/** @type {(place: Place) => string} */
export const questionKey = (place) => JSON.stringify(QUESTION.map((name) => place[name]));

/**
 * The state at another place. What holds only for the old place is dropped here, so no transition can forget to.
 * @param {State} state
 * @param {Partial<Place>} changes
 * @returns {State}
 */
export function moved(state, changes, { isReturn = false } = {}) {
  const before = state.place;
  const place = { ...before, open: null, flipped: false, as: null, ...changes };
  if (questionKey(place) !== questionKey(before)) place.vote = [];
  if (place.view !== "library") place.pick = null;
  // Numbers and proposals belong to a part.
  if (place.of !== before.of) Object.assign(place, { family: null, pattern: null, at: null });
  return { ...state, place, isReturn, draft: place.open === before.open ? state.draft : null };
}
