// Transitions between views, and within the library, the patterns and the review.

import { placeOf } from "../address.js";
import { moved } from "../state.js";

/** @type {Partial<Place>} */
const ALL_CLIPS = { view: "library", show: null, folder: null, named: null, tag: null, page: null };

/**
 * The address has changed, as by Back. It is the whole truth about the place.
 * @type {(state: State, address: string) => State}
 */
export const arrive = (state, address) => ({ ...state, place: placeOf(address), isReturn: true, draft: null });

/** @type {(state: State, view: View) => State} */
export const showView = (state, view) => moved(state, { view, pick: null }, { isReturn: true });

/** @type {(state: State, what?: Partial<Pick<Place, "show" | "folder" | "named" | "tag" | "where">>) => State} */
export const browse = (state, what = {}) => moved(state, { ...ALL_CLIPS, ...what });

/** @type {(state: State, part: string) => State} */
export const pickFor = (state, part) => moved(state, { ...ALL_CLIPS, pick: part });

/** @type {(state: State, sort: string) => State} */
export const sortBy = (state, sort) => moved(state, { sort, page: null });

/** @type {(state: State, page: number) => State} */
export const turnTo = (state, page) => moved(state, { page: page > 1 ? page : null });

/** @type {(state: State, colour: string) => State} */
export const colourBy = (state, colour) => moved(state, { colour });

/** @type {(state: State, near: boolean) => State} */
export const includeNearCopies = (state, near) => moved(state, { near });

/** @type {(state: State, condition: string) => State} */
export const addFilter = (state, condition) =>
  moved(state, { where: [...new Set([...state.place.where, condition])], page: null });

/** @type {(state: State, condition: string) => State} */
export const removeFilter = (state, condition) =>
  moved(state, { where: state.place.where.filter((one) => one !== condition), page: null });

/** @type {(state: State, part: string) => State} */
export const lookAtPart = (state, part) => moved(state, { of: part === "body" ? null : part });

/** @type {(state: State, kind: string) => State} */
export function listPatterns(state, kind) {
  return moved(state, { phrases: kind === "sequences", graph: kind === "graph", family: null, pattern: null });
}

/** @type {(state: State, family: number) => State} */
export const openFamily = (state, family) => moved(state, { phrases: false, family, pattern: null });

/** @type {(state: State, pattern: number) => State} */
export const openPattern = (state, pattern) => moved(state, { pattern });

/**
 * From a pattern to the list that it was opened in, or from a family to its list.
 * @type {(state: State) => State}
 */
export const upInPatterns = (state) =>
  moved(state, state.place.pattern === null ? { family: null } : { pattern: null }, { isReturn: true });

/** @type {(state: State, doubts: boolean) => State} */
export const reviewDoubts = (state, doubts) => moved(state, { doubts, at: null });

/** @type {(state: State, clip: string | null) => State} */
export const reviewAt = (state, clip) => moved(state, { at: clip });
