// A motion from the server, and its pose at any time.

import { anatomy } from "./anatomy.js";
import { clamp } from "./dom.js";

function unpacked(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Float32Array(bytes.buffer);
}

export class Motion {
  /** `values` are numbers, or the server's base64 of them. `start` is when its first frame comes in its recording. */
  constructor({ joints, frames, fps, duration, values }, start = 0) {
    this.joints = joints;
    this.frames = frames;
    this.fps = fps;
    this.duration = duration;
    this.start = start;
    this.values = typeof values === "string" ? unpacked(values) : values;
    this.width = this.values.length / frames;
    this.bones = joints.flatMap((joint, end) => {
      const start = joints.indexOf(anatomy.parents[joint]);
      return start < 0 ? [] : [{ joint, start, end }];
    });
    this.pose = new Float32Array(this.width);
  }

  /** The array is reused by the next call. */
  at(seconds) {
    const place = clamp((seconds - this.start) * this.fps, 0, this.frames - 1);
    const before = Math.floor(place) * this.width;
    const after = Math.ceil(place) * this.width;
    for (let i = 0; i < this.width; i++) {
      this.pose[i] = this.values[before + i] + (place % 1) * (this.values[after + i] - this.values[before + i]);
    }
    return this.pose;
  }

  /** Points on the floor, as [x, z], below the first joint at even steps from `start` to `end`. */
  pathOver(start, end) {
    const steps = clamp(Math.round((end - start) * 8), 1, 48);
    return Array.from({ length: steps + 1 }, (_, step) => {
      const pose = this.at(start + ((end - start) * step) / steps);
      return [pose[0], pose[2]];
    });
  }

  /** How far the body has turned from facing +Z. */
  headingAt(seconds) {
    const pose = this.at(seconds);
    for (const pair of ["hip", "shoulder"]) {
      const [left, right] = ["left", "right"].map((side) => 3 * this.joints.indexOf(`${side}_${pair}`));
      if (left >= 0 && right >= 0) return Math.atan2(pose[left + 2] - pose[right + 2], pose[left] - pose[right]);
    }
    return 0;
  }
}
