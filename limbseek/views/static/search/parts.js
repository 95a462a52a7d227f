// Choosing parts: a body to click, presets, and a weight for each part.

import { act, watch } from "../app/store.js";
import { isTaken, others, ownNames, ownParts, searchedNames } from "../model/examples.js";
import { leavesOf, sideOf } from "../shared/anatomy.js";
import { button, byId, element, quiet, setChildren, shape } from "../shared/dom.js";
import { partText } from "../shared/text.js";

const PRESETS = { body: "Whole body", arms: "Arms", legs: "Legs" };

// The figure faces the viewer, so its left is on the right. Each entry is a path and its width.
function outlines() {
  const paths = { head: ["M60 17v3", 25], torso: ["M60 52v34", 30] };
  for (const [side, out] of Object.entries({ right: -1, left: 1 })) {
    const at = (x, y) => `${60 + out * x} ${y}`;
    paths[`${side}_arm`] = [`M${at(24, 46)}L${at(33, 71)}L${at(39, 94)}`, 13];
    paths[`${side}_hand`] = [`M${at(42.5, 109)}L${at(43.5, 114)}`, 13];
    paths[`${side}_leg`] = [`M${at(9, 109)}L${at(12, 140)}L${at(13, 167)}`, 15];
    paths[`${side}_foot`] = [`M${at(13, 183)}L${at(21, 184)}`, 12];
  }
  paths.path = ["M14 204C38 196 66 213 104 203M95 198L104 203L97 211", 6];
  return paths;
}

function limbPath(leaf, outline) {
  const [d, width] = outline;
  const onkeydown = (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    act.toggleLeaf(leaf);
  };
  const control = {
    role: "checkbox",
    tabindex: 0,
    "aria-label": partText(leaf),
    onclick: () => act.toggleLeaf(leaf),
    onkeydown,
  };
  const title = shape("title");
  const path = shape(
    "path",
    { d, "stroke-width": width, class: leaf === "path" ? "floor" : sideOf(leaf), ...control },
    title,
  );
  watch(
    ({ place }) => [place.part, place.with],
    ({ place }) => {
      path.setAttribute("aria-checked", leavesOf(ownNames(place)).has(leaf) || ownNames(place).includes(leaf));
      path.setAttribute("aria-disabled", isTaken(place, leaf));
      title.textContent = isTaken(place, leaf) ? `${partText(leaf)}: another example stands for it` : partText(leaf);
    },
  );
  return path;
}

function presetButton([name, text]) {
  const node = button(text, () => act.choosePart(name));
  watch(
    ({ place }) => [place.part, place.with],
    ({ place }) => {
      node.disabled = [...leavesOf([name])].every((leaf) => isTaken(place, leaf));
      node.setAttribute("aria-pressed", `${!node.disabled && ownNames({ ...place, with: [] }).join() === name}`);
    },
  );
  return node;
}

function weightRow(name) {
  const shown = quiet();
  const showWeight = () => (shown.textContent = `×${slider.value}`);
  const slider = element("input", {
    type: "range",
    min: 0.5,
    max: 5,
    step: 0.5,
    oninput: showWeight,
    onchange: () => act.weigh(name, slider.valueAsNumber),
  });
  const node = element("label", {}, partText(name), slider, shown);
  const weightIn = ({ place }) =>
    [...ownParts(place), ...others(place)].find((part) => part.name === name)?.weight ?? 1;
  watch(
    weightIn,
    (state) => {
      slider.valueAsNumber = weightIn(state);
      showWeight();
    },
    node,
  );
  return node;
}

/** @param {State} state */
function showWeights({ place }) {
  const names = searchedNames(place);
  const hint =
    names[0] in PRESETS
      ? "Or click the body to choose parts."
      : `Only the ${partText(names[0])}. Click more parts to add them.`;
  setChildren(byId("weights"), names.length > 1 ? names.map(weightRow) : element("p", { class: "quiet" }, hint));
}

export function startParts() {
  const limbs = Object.entries(outlines()).map(([leaf, outline]) => limbPath(leaf, outline));
  const letters = [
    shape("text", { x: 14, y: 50, class: "right" }, "R"),
    shape("text", { x: 106, y: 50, class: "left" }, "L"),
    shape("text", { x: 60, y: 224, class: "middle" }, "path"),
  ];
  byId("body-map").append(shape("svg", { class: "body-map", viewBox: "0 0 120 227" }, limbs, letters));
  byId("presets").append(...Object.entries(PRESETS).map(presetButton));
  watch(({ place }) => searchedNames(place), showWeights);
  watch(
    ({ library }) => library.channels,
    ({ library }) => (byId("parts").hidden = library.channels > 0),
  );
}
