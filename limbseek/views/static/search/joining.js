// One motion carried on by another, to judge the join by eye.

import { Motion } from "../shared/motion.js";

const FPS = 30;
const LEAD_SECONDS = 1;

/** The poses from `start` to `end`, each as a plain list. */
function sampled(motion, start, end) {
  return Array.from({ length: Math.max(Math.round((end - start) * FPS), 1) }, (_, frame) => [
    ...motion.at(start + frame / FPS),
  ]);
}

/**
 * The last second of a span of `first`, and then all of `second`, moved and turned to start where that ends.
 * Nothing is blended. If the two have different joints, it is `second` alone.
 */
export function joined(first, { start, end }, second) {
  if (first.joints.join() !== second.joints.join()) return second;
  const turn = first.headingAt(end) - second.headingAt(0);
  const [toX, , toZ] = first.at(end);
  const [fromX, , fromZ] = second.at(0);
  const followers = sampled(second, 0, second.duration);
  for (const pose of followers) {
    for (let x = 0; x < pose.length; x += 3) {
      const [across, along] = [pose[x] - fromX, pose[x + 2] - fromZ];
      pose[x] = toX + across * Math.cos(turn) - along * Math.sin(turn);
      pose[x + 2] = toZ + across * Math.sin(turn) + along * Math.cos(turn);
    }
  }
  const poses = [...sampled(first, Math.max(start, end - LEAD_SECONDS), end), ...followers];
  return new Motion({
    joints: first.joints,
    frames: poses.length,
    fps: FPS,
    duration: poses.length / FPS,
    values: new Float32Array(poses.flat()),
  });
}
