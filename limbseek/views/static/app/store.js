// Holds the one state. Views read it, and change it only by named transitions; the address and the history follow.

import { addressOf } from "../model/address.js";
import { FIRST_ENTRY, goesOnBack, historyChange } from "../model/history.js";
import { initialState } from "../model/state.js";
import * as transitions from "../model/transitions/all.js";
import { clock } from "../shared/clock.js";

// A tab keeps its trims through a reload.
let state = initialState(location.hash, {
  trims: JSON.parse(sessionStorage.getItem("trims") ?? "{}"),
  isPlaying: clock.playing,
});
/** @type {HistoryEntry} */
let entry = history.state ?? FIRST_ENTRY;
const watchers = new Set();
const lastLooks = [];

export const current = () => state;

function become(next) {
  for (const look of lastLooks) look();
  state = next;
  for (const watcher of [...watchers]) watcher();
}

function dispatch(name, ...values) {
  const next = transitions[name](state, ...values);
  if (next === state) return;
  const change = historyChange(entry, name, state.place, next.place);
  if (change) {
    entry = change.entry;
    history[change.write](entry, "", addressOf(next.place));
  }
  become(next);
}

/** @typedef {typeof transitions} Transitions */
/** @type {{ [Name in keyof Transitions]: Transitions[Name] extends (state: State, ...values: infer Values) => State ? (...values: Values) => void : never }} */
export const act = /** @type {any} */ (
  Object.fromEntries(Object.keys(transitions).map((name) => [name, dispatch.bind(null, name)]))
);

/** Lists are compared by what they hold, since an address gives new ones each time that it is read. */
function isSame(one, other) {
  if (!Array.isArray(one) || !Array.isArray(other)) return one === other;
  return one.length === other.length && one.every((value, place) => isSame(value, other[place]));
}

/**
 * Calls `render` now, and whenever what `select` gives has changed. With an `owner`, until that leaves the document.
 * @param {(state: State) => unknown} select
 * @param {(state: State) => unknown} render
 * @param {Node} [owner]
 */
export function watch(select, render, owner) {
  let seen = select(state);
  const watcher = () => {
    if (owner && !owner.isConnected) return watchers.delete(watcher);
    const values = select(state);
    if (isSame(values, seen)) return;
    seen = values;
    render(state);
  };
  watchers.add(watcher);
  render(state);
}

/**
 * The same while `view` is showing. What changes meanwhile is rendered when it shows again.
 * @param {View} view
 * @param {(state: State) => unknown[]} select
 * @param {(state: State) => unknown} render
 */
export function watchView(view, select, render) {
  let latest = null;
  watch(
    (now) => (latest = now.place.view === view ? select(now) : latest),
    (now) => latest && render(now),
  );
}

/** Calls `look` just before each change, while the page still shows the old state. */
export const beforeChange = (look) => lastLooks.push(look);

history.scrollRestoration = "manual"; // each list keeps its own place
addEventListener("popstate", () => {
  const left = entry;
  // An address that was typed or linked to has no entry of ours yet.
  entry = history.state ?? { index: left.index + 1, previous: addressOf(state.place), by: null };
  history.replaceState(entry, "");
  const next = transitions.arrive(state, location.hash);
  if (goesOnBack(left, entry, state.place, next.place)) history.back();
  else become(next);
});
history.replaceState(entry, "");
watch(
  ({ trims }) => trims,
  ({ trims }) => sessionStorage.setItem("trims", JSON.stringify(trims)),
);
