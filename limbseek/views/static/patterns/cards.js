// Patterns, families and sequences as cards, and the form that names them.

import { ask, mayEdit, textBox } from "../app/forms.js";
import { act } from "../app/store.js";
import { makeEdit } from "../app/syncing.js";
import { naming } from "../model/edits.js";
import { card, hitScene } from "../shared/cards.js";
import { button, element, quiet } from "../shared/dom.js";
import { counted, factLine, percent } from "../shared/text.js";

const MOST_ASSOCIATIONS = 3;

const countBadge = (count) =>
  element(
    "span",
    { class: "badge score", title: `It occurs ${counted(count, "time")}` },
    `×${count.toLocaleString("en")}`,
  );

/** `of` is "pattern" or "family", and `given` is the name that it has from a user, if any. */
export function nameButton({ part, number }, of, given) {
  function askForName() {
    if (!mayEdit()) return;
    const box = textBox("Name", { value: given ?? "", required: false });
    const save = () => makeEdit(() => naming({ part, of, number }, given, box.input.value.trim() || null));
    ask(`Name ${of} ${number}`, [box.nodes, quiet("With no name, it is called by what it does.")], "Save", save);
  }
  return button(given ? "Rename…" : "Name…", askForName, { "aria-label": `Name ${of} ${number}` });
}

function countedCard({ part, number, count, example }, kind, title, lines) {
  const node = card({
    scene: hitScene(example, { parts: [part] }),
    title: title || kind,
    lines,
    badges: [countBadge(count)],
    openLabel: `${kind}: show where it occurs`,
    onOpen: () => act.openPattern(number),
  });
  node.dataset.span = kind;
  return node;
}

export const patternKind = ({ still, number }) => `${still ? "Held pose" : "Pattern"} ${number}`;
export const sequenceKind = ({ period, number }) => `${period ? "Cycle" : "Sequence"} ${number}`;

export function patternCard(pattern) {
  const title = pattern.name || pattern.description;
  const lines = [
    factLine(title && patternKind(pattern), `${pattern.duration.toFixed(1)} s`),
    factLine(...Object.keys(pattern.labels)),
  ];
  return countedCard(pattern, patternKind(pattern), title, lines);
}

export function sequenceCard(sequence) {
  const { period, lift, clips, description } = sequence;
  const how = period ? `repeats every ${period} s` : `${Number(lift.toPrecision(2))} times chance`;
  return countedCard(sequence, sequenceKind(sequence), description, [
    factLine(sequenceKind(sequence), counted(clips, "clip")),
    how,
  ]);
}

/** A sequence's families, in order, each of which can be opened. */
export function sequenceSteps({ families, titles }) {
  const step = (number, place) => [
    place > 0 && "→",
    button(titles[place], () => act.openFamily(number), { class: "chip" }),
  ];
  return element("div", { class: "row steps" }, quiet("Its families:"), families.map(step));
}

export const familyTitle = ({ name, number }) => name || `Family ${number}`;

export function familyFacts({ number, name, size, count, clips, patterns, goes_with }) {
  const often = goes_with.slice(0, MOST_ASSOCIATIONS).map(({ text, share }) => `${text} (${percent(share)})`);
  return factLine(
    name && `family ${number}`,
    counted(size, patterns[0].still ? "held pose" : "pattern"),
    `${counted(count, "time")} in ${counted(clips, "clip")}`,
    often.length > 0 && `often in ${often.join(", ")}`,
  );
}

export function familyRow(family) {
  const { number, size, patterns, given_name } = family;
  const all = size > patterns.length && button(`All ${size}`, () => act.openFamily(number));
  return element(
    "div",
    { class: "family" },
    element(
      "div",
      { class: "heading" },
      element("h3", {}, familyTitle(family)),
      quiet(familyFacts(family)),
      nameButton(family, "family", given_name),
      all,
    ),
    element("div", { class: "grid" }, patterns.map(patternCard)),
  );
}
