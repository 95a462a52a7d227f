// Every transition, by name. Each takes a state and gives the next, and changes nothing itself.

export * from "./browsing.js";
export * from "./marking.js";
export * from "./searching.js";

/** @type {(state: State) => State} */
export const togglePlaying = (state) => ({ ...state, isPlaying: !state.isPlaying });

/** @type {(state: State, outage: string | null) => State} */
export const noteOutage = (state, outage) => (outage === state.outage ? state : { ...state, outage });

/** @type {(state: State, uploads: State["uploads"]) => State} */
export const uploaded = (state, uploads) => ({ ...state, uploads });

/** @type {(state: State, character: File | null) => State} */
export const setCharacter = (state, character) => ({ ...state, character });
