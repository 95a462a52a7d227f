// Parts, their bones and their sides, as the server describes them.

export const anatomy = { parents: {}, leaves: {}, bones: {} };

export const sideOf = (name) => name.match(/^(left|right)_/)?.[1] ?? "middle";

const otherSide = (name) => name.replace(/^(left|right)_/, (side) => (side === "left_" ? "right_" : "left_"));

export const leavesOf = (parts) => new Set(parts.flatMap((part) => anatomy.leaves[part] ?? []));

/** The joints at which the parts' bones end, and "path" if that is one of them. */
export function litJoints(parts, mirrored = false) {
  const joints = [...leavesOf(parts)].flatMap((leaf) => anatomy.bones[leaf]);
  if (parts.includes("path")) joints.push("path");
  return new Set(mirrored ? joints.map(otherSide) : joints);
}

/** The parts that get a bar: a part of several limbs is shown as those limbs. */
export function barParts(parts) {
  return parts.flatMap((part) => {
    const main = (anatomy.leaves[part] ?? []).filter((leaf) => /torso|_arm|_leg/.test(leaf));
    return main.length > 1 ? main : [part];
  });
}

/** The fewest parts that make up the same leaves. */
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
