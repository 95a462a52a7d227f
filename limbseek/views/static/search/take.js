// The recording of the first example. It is fetched once for all that show it or search with it.

import { call } from "../app/api.js";
import { exampleClip, exampleTimes } from "../model/examples.js";
import { sourceOf } from "../model/spans.js";
import { Motion } from "../shared/motion.js";

let latest = { key: null, take: null };

/** @param {State} state */
export function exampleTake({ place, revision }) {
  const key = JSON.stringify([exampleClip(place), revision.clips]);
  if (key !== latest.key) {
    const take = call("motion", sourceOf(exampleClip(place))).then((loaded) => ({
      ...loaded,
      motion: new Motion(loaded.poses),
    }));
    latest = { key, take };
    take.catch(() => (latest = latest.take === take ? { key: null, take: null } : latest));
  }
  return latest.take;
}

/** @type {(state: State) => Promise<Span>} What is searched: the span, or a pose's one frame. */
export async function exampleSpan(state) {
  const { place } = state;
  const take = await exampleTake(state);
  const times =
    place.pose === null ? exampleTimes(place, take) : { start: place.pose, end: place.pose + 1 / take.poses.fps };
  return { clip: exampleClip(place), ...times };
}

/** @param {State} state */
export async function exampleScene(state) {
  const { motion } = await exampleTake(state);
  return { motion, inStep: true, ...(await exampleSpan(state)) };
}
