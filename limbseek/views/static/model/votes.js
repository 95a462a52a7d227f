// Yes and no. The address lists every vote in order, so undoing one works after a reload too.

import { overlap, parseSpan, spanKey } from "./spans.js";

/**
 * The spans that now have a yes or a no. A later vote on the same stretch replaces an earlier one.
 * @param {Place} place
 */
export function verdicts(place) {
  /** @type {(Span & { verdict: Verdict })[]} */
  let standing = [];
  for (const entry of place.vote) {
    const [, verdict, text] = entry.match(/^(yes|no|neither):(.*)$/s) ?? [];
    if (!verdict) continue;
    const span = parseSpan(text);
    standing = standing.filter((earlier) => !overlap(earlier, span));
    if (verdict === "yes" || verdict === "no") standing.push({ ...span, verdict });
  }
  return standing;
}

/** @type {(place: Place, span: Span) => Verdict | undefined} */
export const verdictOn = (place, span) => verdicts(place).find((one) => overlap(one, span))?.verdict;

/**
 * The votes as the server takes them.
 * @param {Place} place
 */
export function judged(place) {
  /** @param {Verdict} wanted */
  const keysOf = (wanted) =>
    verdicts(place)
      .filter(({ verdict }) => verdict === wanted)
      .map(spanKey);
  return { like: keysOf("yes"), unlike: keysOf("no") };
}

/**
 * Whether Ctrl+Z is for a vote, and not for a change to the library.
 * @param {State} state
 */
export function isVoteLatest({ place, edits }) {
  return place.view === "search" && place.vote.length > 0 && place.vote.at(-1) !== edits.at(-1)?.afterVote;
}
