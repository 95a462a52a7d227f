// Choosing parts: a body to click, presets, and a weight for each part.

import { leavesOf, sideOf } from "./anatomy.js";
import { button, byId, element, partText, shape } from "./dom.js";
import { ownNames } from "./others.js";
import { change, current, partNames, watch } from "./state.js";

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

/** A larger part as its leaves. */
function unfolded(entry) {
  const leaves = [...leavesOf([entry.split(":")[0]])];
  return leaves.length > 1 ? leaves : [entry];
}

function toggle(leaf) {
  const state = current();
  const names = partNames(state);
  // From the whole body a click means "only this"; from another preset it adds or removes one part.
  const entries = names.includes("body") ? [] : state.part.flatMap(unfolded);
  const others = entries.filter((entry) => entry.split(":")[0] !== leaf);
  change({ part: others.length < entries.length ? others : [...entries, leaf] });
}

function weightRow(entry, place) {
  const [name, weight = 1] = entry.split(":");
  const shown = element("span", { class: "quiet" }, `×${weight}`);
  const slider = element("input", {
    type: "range",
    min: 0.5,
    max: 5,
    step: 0.5,
    value: weight,
    oninput: () => (shown.textContent = `×${slider.value}`),
    onchange: () => change({ part: current().part.with(place, `${name}:${slider.value}`) }),
  });
  return element("label", {}, partText(name), slider, shown);
}

export function startParts() {
  const limbs = Object.entries(outlines()).map(([leaf, [d, width]]) => {
    const onkeydown = (event) => {
      if (event.key !== " " && event.key !== "Enter") return;
      event.preventDefault();
      toggle(leaf);
    };
    const control = { role: "checkbox", tabindex: 0, "aria-label": partText(leaf), onclick: () => toggle(leaf), onkeydown };
    return [leaf, shape("path", { d, "stroke-width": width, class: leaf === "path" ? "floor" : sideOf(leaf), ...control }, shape("title", {}, partText(leaf)))];
  });
  const letters = [shape("text", { x: 14, y: 50, class: "right" }, "R"), shape("text", { x: 106, y: 50, class: "left" }, "L"), shape("text", { x: 60, y: 224, class: "middle" }, "path")];
  byId("body-map").append(shape("svg", { class: "body-map", viewBox: "0 0 120 227" }, limbs.map(([, path]) => path), letters));

  const presets = Object.entries(PRESETS).map(([name, text]) => [name, button(text, () => change({ part: name === "body" ? [] : [name] }))]);
  byId("presets").append(...presets.map(([, node]) => node));

  let listed = null;
  watch((state) => {
    const names = partNames(state);
    for (const [leaf, path] of limbs) path.setAttribute("aria-checked", leavesOf(ownNames(state)).has(leaf) || names.includes(leaf));
    for (const [name, node] of presets) node.setAttribute("aria-pressed", names.join() === name);
    // Rebuilding a slider that is in use would take the keyboard's focus from it.
    if (listed === names.join() && byId("weights").contains(document.activeElement)) return;
    listed = names.join();
    const hint = names[0] in PRESETS ? "Or click the body to choose parts." : `Only the ${partText(names[0])}. Click more parts to add them.`;
    byId("weights").replaceChildren(...(names.length > 1 ? state.part.map(weightRow) : [element("p", { class: "quiet" }, hint)]));
  });
}
