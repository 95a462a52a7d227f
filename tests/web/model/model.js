// The page's model, with the server's anatomy, and ways to drive it.

import { initialState } from "../../../limbseek/views/static/model/state.js";
import * as transitions from "../../../limbseek/views/static/model/transitions/all.js";
import { anatomy } from "../../../limbseek/views/static/shared/anatomy.js";

export * from "../../../limbseek/views/static/model/address.js";
export * from "../../../limbseek/views/static/model/decisions.js";
export * from "../../../limbseek/views/static/model/edits.js";
export * from "../../../limbseek/views/static/model/examples.js";
export * from "../../../limbseek/views/static/model/history.js";
export * from "../../../limbseek/views/static/model/marks.js";
export * from "../../../limbseek/views/static/model/spans.js";
export * from "../../../limbseek/views/static/model/state.js";
export * from "../../../limbseek/views/static/model/votes.js";
export { leavesOf } from "../../../limbseek/views/static/shared/anatomy.js";
export { transitions };

Object.assign(anatomy, JSON.parse(process.env.LIMBSEEK_ANATOMY));

export const span = (clip, start = 1, end = 3) => ({ clip, start, end });

/** The state after some steps, each written as [transition, ...values]. It may start from an address. */
export function after(from, ...steps) {
  const state = typeof from === "string" ? initialState(from) : from;
  return steps.reduce((now, [name, ...values]) => transitions[name](now, ...values), state);
}

/** What the server would say of a library with these tags. */
export const known = (tags) => ({ tags: new Map(Object.entries(tags)) });

/** Seeded, so that a failure can be repeated. */
export function chance(seed) {
  const next = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  next();
  return { pick: (values) => values[Math.floor(next() * values.length)] };
}
