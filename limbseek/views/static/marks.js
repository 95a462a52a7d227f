// What the user has done to spans: tags, trims and the selection. Cards show these, wherever they are.

import { call } from "./api.js";
import { overlap, spanKey } from "./spans.js";

export let tags = new Map(); // each name's spans
export const selection = new Map(); // hits by their keys, before any trim
const trims = new Map();
const listeners = [];

export const watchMarks = (listener) => listeners.push(listener);

export function marksChanged() {
  for (const node of document.querySelectorAll(".card")) node.refresh?.();
  for (const listener of listeners) listener();
}

export async function loadTags() {
  tags = new Map(Object.entries(await call("tags")));
  marksChanged();
}

export const tagsOn = (span) => [...tags].filter(([, spans]) => spans.some((one) => overlap(one, span))).map(([name]) => name);

/** The hit with its trimmed times, and then the `motion` that they lie in. */
export const trimmed = (hit) => ({ ...hit, ...trims.get(spanKey(hit)) });

export function trim(hit, { start, end }, motion) {
  trims.set(spanKey(hit), { start, end, motion });
  marksChanged();
}

export function select(hits, isSelected = true) {
  for (const hit of hits) {
    if (isSelected) selection.set(spanKey(hit), hit);
    else selection.delete(spanKey(hit));
  }
  marksChanged();
}
