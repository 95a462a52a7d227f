// A motion as a card in a grid, and how a hit's parts scored.

import { barParts, litJoints, sideOf } from "./anatomy.js";
import { element, nameNodes } from "./dom.js";
import { Motion } from "./motion.js";
import { createStage } from "./stage.js";
import { partText, spanText } from "./text.js";

const WEAK_SCORE = 0.5;
// A part is named on a card if it scores this much less than the others do on average.
const TELLING_GAP = 0.12;

const scoredParts = (hit, parts) =>
  [...new Set([...barParts(parts), "path"])].filter((part) => part in hit.part_scores);

export function partBars(hit, parts) {
  const rows = scoredParts(hit, parts);
  const bar = (part) => {
    const score = hit.part_scores[part];
    const colour = { left: "--left", right: "--right", middle: "--quiet" }[sideOf(part)];
    const style = { "--share": `${100 * score}%`, "--colour": `var(${colour})` };
    const meter = { role: "meter", "aria-label": partText(part), "aria-valuenow": Math.round(100 * score) };
    return element(
      "div",
      {},
      element("span", {}, partText(part)),
      element("span", {}, score.toFixed(2)),
      element("div", { class: "bar", style, ...meter }),
    );
  };
  return rows.length > 1 && element("div", { class: "bars" }, rows.map(bar));
}

/** The part that matches clearly worst, if one does. */
function differenceText(hit, parts) {
  const [worst, ...others] = scoredParts(hit, parts).sort(
    (one, other) => hit.part_scores[one] - hit.part_scores[other],
  );
  const usual = others.reduce((sum, part) => sum + hit.part_scores[part], 0) / others.length;
  return usual - hit.part_scores[worst] >= TELLING_GAP && `differs in ${partText(worst)}`;
}

/** The node also has `show(scene)`, to play something else. */
export function card({
  scene,
  title,
  lines,
  badges = [],
  onOpen = null,
  openLabel = "",
  extras = [],
  clock = undefined,
}) {
  const { canvas, show } = createStage(title, { clock });
  show(scene);
  const node = element(
    "article",
    { class: "card" },
    onOpen ? element("button", { class: "open", "aria-label": openLabel, onclick: onOpen }, canvas, badges) : canvas,
    element(
      "div",
      { class: "facts" },
      element("b", { title }, nameNodes(title)),
      lines.filter(Boolean).map((text) => element("small", { title: text }, text)),
    ),
    extras,
  );
  return Object.assign(node, { show });
}

export const hitScene = (hit, { parts = ["body"], inStep = false } = {}) => ({
  motion: new Motion(hit.poses),
  lit: litJoints(parts, hit.mirrored),
  inStep,
});

/** `context` is { parts, unscored, inStep, clock }. A hit that is `inStep` takes as long as the example does. */
export function hitCard(hit, rank, context, { onOpen, extras = [] }) {
  const { parts = ["body"], unscored } = context;
  const notes = [hit.copy && "copy", hit.mirrored && "mirrored"].filter(Boolean).join(", ");
  const score = {
    class: hit.score < WEAK_SCORE ? "badge score weak" : "badge score",
    title: `Hit ${rank}. A score of 1 is the best.`,
  };
  return card({
    scene: hitScene(hit, context),
    title: hit.clip,
    lines: [spanText(hit), hit.label, differenceText(hit, parts), !unscored && hit.why && `by ${hit.why}`],
    badges: [
      !unscored && element("span", score, hit.score.toFixed(2)),
      notes && element("span", { class: "badge note" }, notes),
    ],
    openLabel: `Open ${hit.clip}, ${spanText(hit)}`,
    onOpen,
    extras,
    clock: context.clock,
  });
}
