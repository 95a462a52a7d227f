// A hit as a card in a grid, and opened beside the example.

import { barParts, litJoints, sideOf } from "./anatomy.js";
import { button, element, partText, spanText } from "./dom.js";
import { Motion } from "./motion.js";
import { playButton, playing } from "./stage.js";

const WEAK_SCORE = 0.5;

function bars(hit, parts) {
  const rows = barParts(parts).filter((part) => part in hit.part_scores);
  const bar = (part) => {
    const score = hit.part_scores[part];
    const colour = { left: "--left", right: "--right", middle: "--quiet" }[sideOf(part)];
    const style = { "--share": `${100 * score}%`, "--colour": `var(${colour})` };
    const meter = { role: "meter", "aria-label": partText(part), "aria-valuenow": Math.round(100 * score) };
    return [element("span", {}, partText(part)), element("div", { class: "bar", title: score.toFixed(2), style, ...meter })];
  };
  return rows.length > 0 && element("div", { class: "bars" }, rows.flatMap(bar));
}

function openBeside(hit, scene, { example, parts, actions }) {
  const figure = (caption, shown) =>
    element("figure", {}, playing(caption, shown, { orbit: true }), element("figcaption", { class: "quiet" }, caption));
  const dialog = element(
    "dialog",
    { "aria-label": hit.clip, onclose: () => dialog.remove() },
    element(
      "div",
      { class: "heading" },
      playButton(),
      element("h2", {}, hit.clip),
      element("span", { class: "quiet" }, `score ${hit.score.toFixed(2)}`),
      button("Close", () => dialog.close(), { class: "push", autofocus: "" }),
    ),
    element(
      "div",
      { class: "pair" },
      example && figure("The example", example),
      figure([spanText(hit), hit.label, hit.mirrored && "mirror image"].filter(Boolean).join(" · "), scene),
    ),
    bars(hit, parts),
    actions && element("div", { class: "actions", onclick: () => dialog.close() }, actions(hit, scene.motion)),
  );
  document.body.append(dialog);
  dialog.showModal();
}

export function card({ scene, title, lines, badges, onOpen, openLabel, extras = [] }) {
  const stage = playing(title, scene);
  return element(
    "article",
    { class: "card" },
    onOpen ? element("button", { class: "open", "aria-label": openLabel, onclick: onOpen }, stage, badges) : stage,
    element(
      "div",
      { class: "facts" },
      element("b", { title }, title),
      lines.filter(Boolean).map((text) => element("small", { title: text }, text)),
    ),
    extras,
  );
}

/** `context` is { parts, example, actions }: the example's scene if there is one, and a hit's buttons. */
export function hitCard(hit, rank, context) {
  const { parts, example, actions } = context;
  const scene = { motion: new Motion(hit.poses), lit: litJoints(parts, hit.mirrored), inStep: Boolean(example) };
  const score = { class: hit.score < WEAK_SCORE ? "badge score weak" : "badge score", title: "Score: 1 is a copy" };
  return card({
    scene,
    title: hit.clip,
    lines: [[spanText(hit), hit.label].filter(Boolean).join(" · ")],
    badges: [
      element("span", { class: "badge note" }, `${rank}${hit.mirrored ? " · mirrored" : ""}`),
      element("span", score, hit.score.toFixed(2)),
    ],
    openLabel: `Open ${hit.clip}, ${spanText(hit)}`,
    onOpen: () => openBeside(hit, scene, context),
    extras: [scene.motion.joints.length > 0 && bars(hit, parts), actions && element("div", { class: "actions" }, actions(hit, scene.motion))],
  });
}
