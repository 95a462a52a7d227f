// The library as a map: like movement lies together. Hovering plays a span, and a lasso selects.

import { call, loader } from "../app/api.js";
import { partMenu, partOf } from "../app/choices.js";
import { filterButton } from "../app/filters.js";
import { PAGE } from "../app/panel.js";
import { act, current, watch } from "../app/store.js";
import { listKey, selected, tagsOn } from "../model/marks.js";
import { parseSpan, spanKey } from "../model/spans.js";
import { litJoints } from "../shared/anatomy.js";
import { button, element, faultLine, menu, nameNodes, quiet, setChildren } from "../shared/dom.js";
import { Motion } from "../shared/motion.js";
import { createStage } from "../shared/stage.js";
import { counted, factLine, spanText } from "../shared/text.js";
import { listed, spanCard } from "../spans/cards.js";
import { createPlot } from "./plot.js";

/** @import { Panel } from "../app/panel.js" */

const COLOURS = [
  "#3b82f6",
  "#f2711c",
  "#22a355",
  "#e0387c",
  "#9b59e8",
  "#d4a800",
  "#12b0c0",
  "#a8663a",
  "#8ab31d",
  "#e23b3b",
  "#6470a8",
  "#ee8fd0",
];

/** Gives each point its colour, and returns the commonest groups as [name, points]. */
function colourBy(points, groupOf) {
  const groups = new Map();
  for (const point of points) {
    const name = groupOf(point);
    if (name)
      groups
        .set(name, groups.get(name) ?? [])
        .get(name)
        .push(point);
  }
  const commonest = [...groups].sort((one, other) => other[1].length - one[1].length).slice(0, COLOURS.length);
  commonest.forEach(([, members], place) => members.forEach((point) => (point.colour = COLOURS[place])));
  return commonest;
}

function createPreview(part) {
  const stage = createStage("The span under the pointer");
  const name = element("b", {}, "Point at a dot to play it");
  const facts = element("p", { class: "quiet" }, "Click to open it. Draw around dots to select them; Shift adds.");
  const load = loader((error) => (facts.textContent = error.message));

  function play(point) {
    setChildren(name, nameNodes(point.clip));
    facts.textContent = factLine(spanText(point), point.phrase, ...tagsOn(current().tags, point));
    load(
      (options) => call("spans", { span: spanKey(point), poses: true }, options),
      ([hit]) => stage.show({ motion: new Motion(hit.poses), lit: litJoints([part]) }),
    );
  }
  return { node: element("div", { class: "preview" }, stage.canvas, name, facts), play };
}

/** The selection as cards. A card stays as long as its span is selected, so the focus is not lost. */
function selectedCards() {
  const [heading, grid, foot] = ["heading", "grid", "more"].map((name) => element("div", { class: name }));
  const node = element("div", { class: "chosen" }, heading, grid, foot);
  const load = loader((error, retry) => setChildren(foot, faultLine(error, retry)));
  const cards = () => /** @type {HTMLElement[]} */ ([...grid.children]);
  let wanted = PAGE;

  function showMore() {
    wanted += PAGE;
    render(current());
  }

  /** @param {State} state */
  function render(state) {
    const all = selected(state).map(spanKey);
    const keys = all.slice(0, wanted);
    for (const card of cards()) if (!keys.includes(card.dataset.span)) card.remove();
    setChildren(heading, all.length > 0 && [element("h2", {}, "Selected"), quiet(counted(all.length, "span"))]);
    setChildren(foot, all.length > wanted && button("Show more", showMore));
    const missing = keys.filter((key) => !cards().some((card) => card.dataset.span === key));
    load(
      async (options) => (missing.length ? call("spans", { span: missing, poses: true }, options) : []),
      // The server may have cut an end at its clip's, so each card takes the times that were asked for.
      (hits) =>
        grid.append(
          ...hits.map((hit, place) =>
            spanCard({ ...hit, ...parseSpan(missing[place]) }, place + 1, { unscored: true }),
          ),
        ),
    );
  }

  watch(selected, render, node);
  return node;
}

function mapNodes(points, part, isByTag) {
  const preview = createPreview(part);
  const choose = (chosen, isAdded) => (isAdded ? act.select : act.selectOnly)(chosen.map((point) => listed(point)));
  const groups = colourBy(points, (point) => (isByTag ? point.tag : point.word));
  const entry = ([name, members], place) => {
    const swatch = element("i", { style: { background: COLOURS[place] } });
    return button(
      [swatch, element("span", {}, name), quiet(`${members.length}`)],
      (event) => choose(members, event.shiftKey),
      { title: `Select ${name}` },
    );
  };
  const noGroups = element("p", { class: "quiet" }, isByTag ? "No span has a tag yet." : "No word fits these spans.");
  const legend = element(
    "div",
    { class: "list legend", role: "group", "aria-label": "Colours" },
    groups.length ? groups.map(entry) : noGroups,
  );
  const plot = createPlot(points, {
    onHover: preview.play,
    onOpen: (point) => act.open(listed(point)),
    onLasso: choose,
  });
  return [element("div", { class: "map" }, plot, element("div", {}, preview.node, legend)), selectedCards()];
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
export function showMap(panel, state) {
  const { place, library } = state;
  const part = partOf(state);
  const isByTag = place.colour === "tag";
  panel.load(
    { key: listKey(place), busy: "Laying out the map" },
    (options) => call("map", { part, where: place.where }, options),
    ({ points, is_sample }) => {
      const shown = points.filter((point) => isByTag || point.tag === null);
      const colourings = { word: library.channels ? "Colour by label" : "Colour by word", tag: "Colour by tag" };
      const tools = [
        partMenu(state),
        menu("Colour", colourings, isByTag ? "tag" : "word", act.colourBy),
        filterButton(),
      ];
      const detail = `${is_sample ? "a sample of " : ""}${counted(shown.length, "span")} · like movement lies together`;
      panel.show({ title: "Map", detail, tools }, mapNodes(shown, part, isByTag));
    },
  );
}
