// Numbers, times and parts in words.

/** A part has this one name everywhere on the page. The others are named as the server names them. */
const PART_TEXTS = new Map([
  ["body", "whole body"],
  ["lower_body", "legs"],
  ["trunk", "torso and head"],
  ["left_upper_limb", "left arm and hand"],
  ["right_upper_limb", "right arm and hand"],
  ["left_lower_limb", "left leg and foot"],
  ["right_lower_limb", "right leg and foot"],
]);

/** @type {(part: string) => string} */
export const partText = (part) => PART_TEXTS.get(part) ?? part.replaceAll("_", " ");

/** @type {(count: number, noun: string, plural?: string) => string} */
export const counted = (count, noun, plural = `${noun}s`) =>
  `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

/** @type {(span: { start: number, end: number }) => string} */
export const spanText = ({ start, end }) => `${start.toFixed(1)} – ${end.toFixed(1)} s`;

/** @type {(share: number) => string} */
export const percent = (share) => `${Math.round(100 * share)}%`;

/**
 * Short facts on one line, without those that are missing.
 * @type {(...facts: unknown[]) => string}
 */
export const factLine = (...facts) => facts.filter(Boolean).join(" · ");
