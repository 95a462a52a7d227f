// Parts, their bones and their sides, as the server describes them.

/** @type {{ parents: Record<string, string>, leaves: Record<string, string[]>, bones: Record<string, string[]> }} */
export const anatomy = { parents: {}, leaves: {}, bones: {} };

/** @type {(name: string) => string} */
export const sideOf = (name) => name.match(/^(left|right)_/)?.[1] ?? "middle";

/** @type {(name: string) => string} */
const otherSide = (name) => name.replace(/^(left|right)_/, (side) => (side === "left_" ? "right_" : "left_"));

/** @type {(parts: string[]) => Set<string>} */
export const leavesOf = (parts) => new Set(parts.flatMap((part) => anatomy.leaves[part] ?? []));

/**
 * The joints at which the parts' bones end, and "path" if that is one of them.
 * @type {(parts: string[], mirrored?: boolean) => Set<string>}
 */
export function litJoints(parts, mirrored = false) {
  const joints = [...leavesOf(parts)].flatMap((leaf) => anatomy.bones[leaf]);
  if (parts.includes("path")) joints.push("path");
  return new Set(mirrored ? joints.map(otherSide) : joints);
}

/**
 * The parts that get a bar: a part of several limbs is shown as those limbs.
 * @type {(parts: string[]) => string[]}
 */
export function barParts(parts) {
  return parts.flatMap((part) => {
    const main = (anatomy.leaves[part] ?? []).filter((leaf) => /torso|_arm|_leg/.test(leaf));
    return main.length > 1 ? main : [part];
  });
}

/**
 * The fewest parts that make up the same leaves.
 * @type {(leaves: string[]) => string[]}
 */
export function partsOf(leaves) {
  const left = new Set(leaves);
  const largestFirst = Object.entries(anatomy.leaves).sort((one, other) => other[1].length - one[1].length);
  const parts = [];
  for (const [part, own] of largestFirst) {
    if (!own.length || !own.every((leaf) => left.has(leaf))) continue;
    own.forEach((leaf) => left.delete(leaf));
    parts.push(part);
  }
  return parts;
}

/** The parts that a menu or a list offers, each before those within it. The legs go by that name alone. */
export function offeredParts() {
  const parts = Object.keys(anatomy.leaves).filter((part) => part !== "legs");
  return parts.map((part) => (part === "lower_body" ? "legs" : part));
}
