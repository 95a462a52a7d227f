// Which family follows which: a row for each family, with arrows between the rows.

import { act } from "../app/store.js";
import { hitScene } from "../shared/cards.js";
import { button, element, quiet, shape } from "../shared/dom.js";
import { playing } from "../shared/stage.js";
import { counted, factLine, percent } from "../shared/text.js";

const ROW_HEIGHT = 76;
const WIDTH = 200;
// Weaker arrows would only hide the others.
const LEAST_SHARE = 0.1;
const MOST_NAMED = 3;

/** Arrows leave a row below its middle and arrive above it, and a longer one bends further out. */
function arrow({ before, after, count, share }, nodes) {
  const [from, to] = [before, after].map((number) => nodes.findIndex((node) => node.number === number));
  const [start, end] = [(from + 0.64) * ROW_HEIGHT, (to + 0.36) * ROW_HEIGHT];
  const bend = WIDTH * (0.78 - 1.05 * Math.sqrt((Math.abs(from - to) - 1) / nodes.length));
  const tip = WIDTH - 3;
  return shape(
    "g",
    { class: "arrow", "data-before": before },
    shape("title", {}, `${nodes[from].title}, then ${nodes[to].title}: ${counted(count, "time")}`),
    shape("path", {
      d: `M${WIDTH} ${start}C${bend} ${start} ${bend} ${end} ${tip - 9} ${end}`,
      "stroke-width": 1 + 6 * share,
    }),
    shape("path", { class: "head", d: `M${tip} ${end}l-11 -6v12z` }),
  );
}

export function graphView({ nodes, edges }, part) {
  const strong = edges.filter(({ share }) => share >= LEAST_SHARE).sort((one, other) => other.share - one.share);
  const arrows = strong.map((edge) => arrow(edge, nodes));
  const height = nodes.length * ROW_HEIGHT;
  const drawing = shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${height}`, preserveAspectRatio: "none", height, "aria-hidden": true },
    arrows,
  );

  function light(number) {
    drawing.classList.toggle("has-lit", number !== null);
    for (const one of arrows) one.classList.toggle("lit", one.dataset.before === `${number}`);
  }

  function familyNode({ number, title, count, example }) {
    const titleOf = ({ after }) => nodes.find((node) => node.number === after).title;
    const followers = strong.filter(({ before }) => before === number).slice(0, MOST_NAMED);
    const then =
      followers.length > 0 && `then ${followers.map((edge) => `${titleOf(edge)} (${percent(edge.share)})`).join("; ")}`;
    const text = element(
      "span",
      {},
      element("b", {}, title),
      quiet(factLine(`family ${number}`, counted(count, "time"))),
      quiet(then),
    );
    const pointing = {
      onpointerenter: () => light(number),
      onfocus: () => light(number),
      onpointerleave: () => light(null),
      onblur: () => light(null),
    };
    const attributes = { ...pointing, title: then || null, style: { height: `${ROW_HEIGHT}px` } };
    return button(
      [playing(title, hitScene(example, { parts: [part] })), text],
      () => act.openFamily(number),
      attributes,
    );
  }

  return element("div", { class: "graph" }, drawing, element("div", { class: "nodes" }, nodes.map(familyNode)));
}
