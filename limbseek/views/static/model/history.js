// What a transition does to the browser's history. Each new place is a step that Back takes back, but for these.

import { addressOf } from "./address.js";

/** They have an Undo of their own, or only follow a change to the library. */
const NO_STEP = new Set(["vote", "undoVote", "reviewAt", "edited", "undone", "learn"]);
/** A run of one of these, as from a key that is held down, is one step. */
const RUNS = new Set(["nudgeSpan", "weigh"]);

/** @type {HistoryEntry} */
export const FIRST_ENTRY = { index: 0, previous: null, by: null };

/**
 * @param {HistoryEntry} entry The present one.
 * @param {string} transition
 * @param {Place} before
 * @param {Place} after
 * @returns {{ write: "pushState" | "replaceState", entry: HistoryEntry } | null} Null if the address stays.
 */
export function historyChange(entry, transition, before, after) {
  const address = addressOf(before);
  if (address === addressOf(after)) return null;
  // The viewer's entry lasts only while it is open, so Back never opens it again.
  const isViewers = before.open !== null;
  // Closing it leaves an entry with the address of the one before, which the next step can use.
  const isSpare = entry.previous === address;
  const isRun = RUNS.has(transition) && entry.by === transition;
  if (isViewers || isSpare || isRun || NO_STEP.has(transition)) {
    return { write: "replaceState", entry: { ...entry, by: transition } };
  }
  return { write: "pushState", entry: { index: entry.index + 1, previous: address, by: transition } };
}

/**
 * Whether Back has only left a spare entry, which the user would see as nothing happening.
 * @param {HistoryEntry} left
 * @param {HistoryEntry} reached
 * @param {Place} before
 * @param {Place} after
 */
export const goesOnBack = (left, reached, before, after) =>
  reached.index < left.index && addressOf(before) === addressOf(after);
