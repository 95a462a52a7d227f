// The library as a map: like movement lies together. Hovering plays a span, and a lasso selects.

import { litJoints } from "./anatomy.js";
import { call, latestOnly, library } from "./api.js";
import { animate } from "./clock.js";
import { button, counted, element, menu, nameNodes, onDrag, spanText } from "./dom.js";
import { spanCard } from "./hits.js";
import { select, selection, tagsOn } from "./marks.js";
import { Motion } from "./motion.js";
import { createPanel, PAGE } from "./panel.js";
import { spanKey } from "./spans.js";
import { createStage, palette } from "./stage.js";
import { change } from "./state.js";
import { openViewer } from "./viewer.js";

const PARTS = { body: "Whole body", arms: "Arms", legs: "Legs", left_arm: "Left arm", right_arm: "Right arm", left_leg: "Left leg", right_leg: "Right leg", trunk: "Trunk", path: "Path" };
const COLOURS = ["#3b82f6", "#f2711c", "#22a355", "#e0387c", "#9b59e8", "#d4a800", "#12b0c0", "#a8663a", "#8ab31d", "#e23b3b", "#6470a8", "#ee8fd0"];
const MARGIN = 16;
const REACH = 14; // pixels from which a point is hovered
const RADIUS = 3.5;

function isInside([x, y], outline) {
  let crossings = 0;
  outline.forEach(([fromX, fromY], place) => {
    const [toX, toY] = outline[(place + 1) % outline.length];
    if (fromY > y !== toY > y && x < fromX + ((toX - fromX) * (y - fromY)) / (toY - fromY)) crossings += 1;
  });
  return crossings % 2 === 1;
}

/** Gives each point its colour, and returns the commonest groups as [name, points]. */
function colourBy(points, groupOf) {
  const groups = new Map();
  for (const point of points) {
    const name = groupOf(point);
    if (name) groups.set(name, groups.get(name) ?? []).get(name).push(point);
  }
  const commonest = [...groups].sort((one, other) => other[1].length - one[1].length).slice(0, COLOURS.length);
  commonest.forEach(([, members], place) => members.forEach((point) => (point.colour = COLOURS[place])));
  return commonest;
}

function createPlot(points, { onHover, onOpen, onLasso }) {
  const canvas = element("canvas", { class: "plot", role: "img", "aria-label": `A map of ${counted(points.length, "span")}` });
  const context = canvas.getContext("2d");
  const greyFirst = [...points].sort((one, other) => Boolean(one.colour) - Boolean(other.colour));
  let hovered = null;
  let lasso = [];
  let drawn = "";

  const placeOf = ({ x, y }) => [MARGIN + x * (canvas.clientWidth - 2 * MARGIN), MARGIN + y * (canvas.clientHeight - 2 * MARGIN)];

  function nearest({ offsetX, offsetY }) {
    const distances = points.map(placeOf).map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
    const least = Math.min(...distances);
    return least < REACH ? points[distances.indexOf(least)] : null;
  }

  function circle(point, radius) {
    context.beginPath();
    context.arc(...placeOf(point), radius, 0, 7);
  }

  animate(canvas, () => {
    const colours = palette();
    const wanted = [canvas.clientWidth, canvas.clientHeight, colours.line, points.indexOf(hovered), lasso.length, selection.size, [...selection.keys()].at(-1)].join();
    if (wanted === drawn) return;
    drawn = wanted;
    Object.assign(canvas, { width: canvas.clientWidth * devicePixelRatio, height: canvas.clientHeight * devicePixelRatio });
    context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(context, { strokeStyle: colours.middle, lineWidth: 1.5 });
    for (const point of greyFirst) {
      context.fillStyle = point.colour ?? colours.faint;
      circle(point, point === hovered ? 2 * RADIUS : RADIUS + (point.tag ? 1.5 : 0));
      context.fill();
      if (point === hovered || selection.has(spanKey(point))) context.stroke();
    }
    context.beginPath();
    for (const corner of lasso) context.lineTo(...corner);
    context.closePath();
    context.strokeStyle = colours.accent;
    context.stroke();
  });

  canvas.addEventListener("pointermove", (event) => {
    const point = lasso.length ? null : nearest(event);
    if (point && point !== hovered) onHover(point);
    hovered = point;
  });
  onDrag(canvas, ({ offsetX, offsetY }) => lasso.push([offsetX, offsetY]));
  canvas.addEventListener("pointercancel", () => (lasso = []));
  canvas.addEventListener("pointerup", (event) => {
    const isDrawn = lasso.some(([x, y]) => Math.hypot(x - event.offsetX, y - event.offsetY) > REACH);
    if (isDrawn) onLasso(points.filter((point) => isInside(placeOf(point), lasso)), event.shiftKey);
    else if (nearest(event)) onOpen(nearest(event));
    lasso = [];
  });
  return canvas;
}

function createPreview(part) {
  const stage = createStage("The span under the pointer");
  const [name, facts] = [element("b", {}, "Point at a dot to play it"), element("p", { class: "quiet" }, "Click to open it. Draw around dots to select them; Shift adds.")];
  const latest = latestOnly();

  async function play(point) {
    name.replaceChildren(...nameNodes(point.clip));
    facts.textContent = [spanText(point), point.phrase, ...tagsOn(point)].filter(Boolean).join(" · ");
    try {
      const [hit] = await call("spans", { span: spanKey(point), poses: true }, latest());
      stage.show({ motion: new Motion(hit.poses), lit: litJoints([part]) });
    } catch (error) {
      if (error.name !== "AbortError") facts.textContent = error.message;
    }
  }
  return { node: element("div", { class: "preview" }, stage.canvas, name, facts), play };
}

function mapNodes(points, part, isByTag) {
  const context = { parts: [part], unscored: true };
  const preview = createPreview(part);
  const chosenArea = element("div", { class: "chosen" });
  const chosenPanel = createPanel(chosenArea);

  function choose(chosen, isAdded) {
    if (!isAdded) selection.clear();
    select(chosen);
    const keys = [...selection.keys()];
    const fetchPage = (offset, options) => call("spans", { span: keys.slice(offset, offset + PAGE), poses: true }, options);
    const view = { frame: () => ({ title: "Selected", detail: counted(keys.length, "span") }), card: (hit, rank) => spanCard(hit, rank, context) };
    chosenPanel.fill("Loading", fetchPage, { ...view, empty: ["Nothing selected", "Draw around some dots."] });
  }

  const groups = colourBy(points, (point) => (isByTag ? point.tag : point.word));
  const entry = ([name, members], place) => {
    const swatch = element("i", { style: { background: COLOURS[place] } });
    const count = element("span", { class: "quiet" }, `${members.length}`);
    return button([swatch, element("span", {}, name), count], (event) => choose(members, event.shiftKey), { title: `Select ${name}` });
  };
  const noGroups = element("p", { class: "quiet" }, isByTag ? "No span has a tag yet." : "No word fits these spans.");
  const legend = element("div", { class: "list legend", role: "group", "aria-label": "Colours" }, groups.length ? groups.map(entry) : noGroups);
  const plot = createPlot(points, { onHover: preview.play, onOpen: (point) => openViewer(point, context), onLasso: choose });
  return [element("div", { class: "map" }, plot, element("div", {}, preview.node, legend)), chosenArea];
}

export async function showMap(panel, { of, colour }) {
  const part = of in PARTS && !library.channels ? of : "body";
  const isByTag = colour === "tag";
  try {
    const { points, is_sample } = await call("map", { part }, panel.begin("Laying out the map"));
    const shown = points.filter((point) => isByTag || point.tag === null);
    const colourings = { word: library.channels ? "Colour by label" : "Colour by word", tag: "Colour by tag" };
    const tools = [
      !library.channels && menu("Part", PARTS, part, (chosen) => change({ of: chosen }, { step: true })),
      menu("Colour", colourings, isByTag ? "tag" : "word", (chosen) => change({ colour: chosen })),
    ];
    const detail = `${is_sample ? "a sample of " : ""}${counted(shown.length, "span")} · like movement lies together`;
    panel.show({ title: "Map", detail, tools }, mapNodes(shown, part, isByTag));
  } catch (error) {
    panel.fail("The map could not be made", error, () => showMap(panel, { of, colour }));
  }
}
