// Yes and no. The address lists every vote in order, so undoing one works after a reload too.

import { button, element, nameNodes, spanText } from "./dom.js";
import { overlap, parseSpan, spanKey } from "./spans.js";
import { change, current } from "./state.js";

/** The spans that now have a yes or a no. A later vote on the same stretch replaces an earlier one. */
export function verdicts({ vote } = current()) {
  let standing = [];
  for (const entry of vote) {
    const [, verdict, text] = entry.match(/^(yes|no|neither):(.*)$/s) ?? [];
    if (!verdict) continue;
    const span = parseSpan(text);
    standing = standing.filter((earlier) => !overlap(earlier, span));
    if (verdict !== "neither") standing.push({ ...span, verdict });
  }
  return standing;
}

export const verdictOn = (span) => verdicts().find((one) => overlap(one, span))?.verdict;

export function judged(state) {
  const keysOf = (wanted) => verdicts(state).filter(({ verdict }) => verdict === wanted).map(spanKey);
  return { like: keysOf("yes"), unlike: keysOf("no") };
}

/** Giving a span the verdict that it has takes it back. */
export function vote(span, verdict) {
  change({ vote: [...current().vote, `${verdictOn(span) === verdict ? "neither" : verdict}:${spanKey(span)}`] });
}

export function undoVote() {
  if (current().vote.length) change({ vote: current().vote.slice(0, -1) });
}

export function voteStrip(state) {
  const chip = (span) => {
    const label = `Take back ${span.verdict} for ${span.clip}, ${spanText(span)}`;
    const text = [span.verdict === "yes" ? "✓ " : "✕ ", ...nameNodes(span.clip)];
    return button(text, () => vote(span, span.verdict), { class: `chip ${span.verdict}`, title: label, "aria-label": label });
  };
  const undo = button("Undo", undoVote, { title: "Take back the last vote (U)" });
  return state.vote.length > 0 && element("div", { class: "row votes" }, undo, verdicts(state).map(chip));
}
