// A recording's repetitions, steps and flaws: as lanes of its timeline, and as tables.

import { call, download, loader } from "../app/api.js";
import { act, current, watch } from "../app/store.js";
import { toast } from "../app/toast.js";
import { sourceOf } from "../model/spans.js";
import { button, checkbox, closeButton, element, faultLine, modal, quiet, row, setChildren } from "../shared/dom.js";
import { counted, factLine, partText } from "../shared/text.js";

const HUES = { left: 214, right: 20, repetition: 250, flaw: 0 };
const MOST_ROWS = 500;

function median(values) {
  const sorted = values.filter((value) => value != null).sort((one, other) => one - other);
  return sorted.length ? (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 : null;
}

function stepLane(rows, side) {
  // A contact that began or ended outside the recording, or in a gap, is drawn at its one known moment.
  const contacts = rows.filter((step) => step.side === side && (step.strike ?? step.off) != null);
  const marks = contacts.map(({ strike, off }) => ({
    start: strike ?? off,
    end: off ?? strike,
    title: `The ${side} foot is down`,
    hue: HUES[side],
  }));
  return { label: side, marks };
}

const KINDS = {
  repetitions: {
    text: "Repetitions",
    lanes: (rows) => [
      {
        label: "reps",
        marks: rows.map(({ start, end, number }) => ({
          start,
          end,
          text: `${number}`,
          title: `repetition ${number}`,
          hue: HUES.repetition,
          click: "select",
        })),
      },
    ],
    summary: (rows, parts) =>
      rows.length
        ? factLine(counted(rows.length, "repetition"), `median ${median(rows.map((one) => one.duration)).toFixed(2)} s`)
        : `Nothing repeats in the ${parts.map(partText).join(", ")}`,
  },
  steps: {
    text: "Steps",
    needsBody: true,
    lanes: (rows) => [stepLane(rows, "left"), stepLane(rows, "right")],
    summary: (rows) => {
      const cadence = median(rows.map((step) => step.cadence));
      return rows.length
        ? factLine(counted(rows.length, "foot contact"), cadence && `${cadence.toFixed(0)} steps a minute`)
        : "No steps";
    },
  },
  flaws: {
    text: "Flaws",
    needsBody: true,
    lanes: (rows) => [
      {
        label: "flaws",
        marks: rows.map(({ start, end, kind, text }) => ({
          start,
          end,
          text: kind,
          title: text,
          hue: HUES.flaw,
          click: "scrub",
        })),
      },
    ],
    summary: (rows) =>
      rows.length
        ? `${counted(rows.length, "flaw")}: ${[...new Set(rows.map(({ kind }) => kind))].join(", ")}`
        : "No flaws",
  },
};

const cellText = (value) => (typeof value === "number" ? `${Number(value.toFixed(3))}` : `${value ?? ""}`);

function showTable(title, { columns, rows }, save) {
  const line = (tag, texts) =>
    element(
      "tr",
      {},
      texts.map((text) => element(tag, {}, text)),
    );
  const shown = columns.filter((column) => column !== "clip");
  const body = rows.slice(0, MOST_ROWS).map((record) =>
    line(
      "td",
      shown.map((column) => cellText(record[column])),
    ),
  );
  const table = element(
    "table",
    {},
    element(
      "thead",
      {},
      line(
        "th",
        shown.map((column) => column.replaceAll("_", " ")),
      ),
    ),
    element("tbody", {}, body),
  );
  const detail = factLine(rows.length > MOST_ROWS && `the first ${MOST_ROWS} rows`, "seconds, metres and degrees");
  modal(
    title,
    {},
    element(
      "div",
      { class: "heading" },
      element("h2", {}, title),
      quiet(detail),
      button("Download CSV", save, { class: "push" }),
      closeButton(),
    ),
    element("div", { class: "table", tabindex: 0 }, table),
  );
}

function createMeasure(kind, timeline) {
  const { text, lanes, summary } = KINDS[kind];
  const toggle = checkbox(text, false, () => act.toggleMeasure(kind));
  const result = element("div");
  const load = loader((error, retry) => setChildren(result, faultLine(error, retry)));
  let asked = null;

  function show(table, values, parts) {
    const save = () => download("measure.csv", values).catch((error) => toast(error.message));
    const actions = [
      button("Table", () => showTable(text, table, save), { "aria-label": `Show the table of ${kind}` }),
      button("CSV", save, { "aria-label": `Download the table of ${kind}` }),
    ];
    timeline.showLanes(kind, table.rows.length ? lanes(table.rows) : []);
    setChildren(result, row(quiet(summary(table.rows, parts)), table.rows.length > 0 && actions));
  }

  /** @type {(state: State, subject: { clip: string, parts: string[] } | null) => void} */
  function update({ place, revision }, subject) {
    const isOn = place.measure.includes(kind);
    toggle.querySelector("input").checked = isOn;
    const values = isOn &&
      subject && { ...sourceOf(subject.clip), kind, part: kind === "repetitions" ? subject.parts : [] };
    const key = JSON.stringify([values, revision.clips]);
    if (key === asked) return;
    asked = key;
    timeline.showLanes(kind, []);
    setChildren(result, values && quiet("Measuring…"));
    load(
      async (options) => values && call("measure", values, options),
      (table) => table && show(table, values, subject.parts),
    );
  }

  return { toggle, result, update };
}

/**
 * The switches and results that go below a timeline.
 * @param {(state: State) => { clip: string, parts: string[] } | null} subjectOf The recording, and the parts that may repeat.
 */
export function createMeasures(timeline, subjectOf) {
  const kinds = Object.keys(KINDS).filter((kind) => !(KINDS[kind].needsBody && current().library.channels));
  const measures = kinds.map((kind) => createMeasure(kind, timeline));
  const node = element(
    "div",
    { class: "measures" },
    row(measures.map(({ toggle }) => toggle)),
    measures.map(({ result }) => result),
  );
  watch(
    (state) => [state.place.measure, state.revision.clips, JSON.stringify(subjectOf(state))],
    (state) => measures.forEach(({ update }) => update(state, subjectOf(state))),
    node,
  );
  return node;
}
