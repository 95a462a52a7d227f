// Decisions on proposed labels and on duplicates. They are kept as labels and fields: a tag would be learned from.

import { labelling, settingFields } from "./edits.js";

/** @typedef {{ clip: string, fields: Record<string, unknown> }} Side */
/** @typedef {{ first: Side, second: Side }} Pair */
/** @typedef {"first" | "second" | "both"} Kept */

export const DUPLICATE_OF = "duplicate_of";
const KEPT_BESIDE = "kept_beside";

/**
 * The edit that has decided on a proposal, if one has.
 * @type {(state: State, proposal: Proposal) => Edit | undefined}
 */
export function decisionOn({ edits }, { clip, label, given }) {
  return edits.findLast(({ decides }) => decides?.clip === clip && decides.label === label && decides.given === given);
}

/**
 * Gives a proposal's clip a label: the proposed one, or another.
 * @type {(proposal: Proposal, label: string) => Edit}
 */
export const accepting = (proposal, label) => ({
  ...labelling(proposal.clip, proposal.given, label),
  decides: proposal,
});

/**
 * The clip stays as it is, with a field that keeps the proposal from coming up again.
 * @type {(proposal: Proposal) => Edit}
 */
export function rejecting(proposal) {
  const { clip, label, given } = proposal;
  const edit =
    given === null
      ? settingFields(`Rejected “${label}” for ${clip}`, [{ clip, name: "rejected_guess", before: null, after: label }])
      : settingFields(`Kept “${given}” for ${clip}`, [{ clip, name: "confirmed_label", before: null, after: given }]);
  return { ...edit, decides: proposal };
}

/**
 * A clip may be in several pairs, so its field has a line for each other clip.
 * @type {(side: Side, field: string) => string[]}
 */
const namesIn = (side, field) => (field in side.fields ? String(side.fields[field]).split("\n") : []);

/**
 * Which of two duplicates the user chose to keep, if they have chosen.
 * @type {(pair: Pair) => Kept | null}
 */
export function keptOf({ first, second }) {
  if (namesIn(second, DUPLICATE_OF).includes(first.clip)) return "first";
  if (namesIn(first, DUPLICATE_OF).includes(second.clip)) return "second";
  return namesIn(second, KEPT_BESIDE).includes(first.clip) ? "both" : null;
}

/**
 * With null, the pair is undecided again.
 * @type {(pair: Pair, kept: Kept | null) => Edit}
 */
export function keeping({ first, second }, kept) {
  /** @type {(side: Side, name: string, other: Side, isSo: boolean) => Parameters<typeof settingFields>[1][0]} */
  const change = (side, name, other, isSo) => {
    const rest = namesIn(side, name).filter((clip) => clip !== other.clip);
    const after = (isSo ? [...rest, other.clip] : rest).join("\n");
    return { clip: side.clip, name, before: side.fields[name] ?? null, after: after || null };
  };
  const texts = {
    first: `Marked ${second.clip} as a duplicate of ${first.clip}`,
    second: `Marked ${first.clip} as a duplicate of ${second.clip}`,
    both: `Kept both ${first.clip} and ${second.clip}`,
  };
  return settingFields(kept ? texts[kept] : `Left ${first.clip} and ${second.clip} undecided`, [
    change(second, DUPLICATE_OF, first, kept === "first"),
    change(first, DUPLICATE_OF, second, kept === "second"),
    change(second, KEPT_BESIDE, first, kept === "both"),
  ]);
}
