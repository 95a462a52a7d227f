import assert from "node:assert/strict";
import test from "node:test";

import * as model from "./model.js";

const { chance, parseSpan, span, spanKey } = model;

/** What the server does with a step, on a set of texts such as "keep a@1-3". */
function take(entries, { route, method, json: { name, spans, to, ...times } }) {
  const entry = (tag, one) => `${tag} ${spanKey(one)}`;
  if (route === "tags") {
    for (const text of spans) entries[method === "DELETE" ? "delete" : "add"](entry(name, parseSpan(text)));
  } else if (route === "tags/retime") {
    const from = parseSpan(times.span);
    assert.ok(entries.delete(entry(name, from)));
    entries.add(entry(name, span(from.clip, times.start, times.end)));
  } else {
    for (const old of [...entries].filter((one) => one.startsWith(`${name} `))) {
      entries.delete(old);
      entries.add(to + old.slice(name.length));
    }
  }
}

function tagsOf(entries) {
  const tags = new Map();
  for (const [name, text] of [...entries].map((entry) => entry.split(" "))) {
    tags.set(name, [...(tags.get(name) ?? []), parseSpan(text)]);
  }
  return tags;
}

const SPANS = [span("a", 1, 3), span("a", 1.5, 2.5), span("a", 2, 4), span("b", 1, 3)];
const NAMES = ["x", "y", "z"];

function anyEdit(tags, { pick }) {
  const spans = [pick(SPANS), pick(SPANS)];
  const edits = [model.tagging(tags, pick(NAMES), spans), model.untagging(tags, pick(NAMES), spans)];
  if (tags.size) {
    const [name, tagged] = pick([...tags]);
    const from = pick(tagged);
    edits.push(model.renaming(tags, name, pick(NAMES)), model.retiming(tags, from, { ...spans[0], clip: from.clip }));
  }
  return pick(edits);
}

test("any run of changes to tags can be undone, one by one", () => {
  for (let seed = 1; seed <= 200; seed++) {
    const random = chance(seed);
    const entries = new Set();
    const made = [];
    for (let count = 0; count < 15; count++) {
      const edit = anyEdit(tagsOf(entries), random);
      if (edit.steps.length) made.unshift({ edit, before: new Set(entries) });
      edit.steps.forEach((step) => take(entries, step));
    }
    for (const { edit, before } of made) {
      edit.undo.forEach((step) => take(entries, step));
      assert.deepEqual(entries, before, `seed ${seed}: ${edit.text}`);
    }
  }
});

test("taking a tag off a span leaves it on those that overlap", () => {
  const entries = new Set(SPANS.map((one) => `x ${spanKey(one)}`));
  model.untagging(tagsOf(entries), "x", [SPANS[0]]).steps.forEach((step) => take(entries, step));
  assert.deepEqual(tagsOf(entries).get("x"), SPANS.slice(1));
});

test("a span that mostly overlaps a tagged one would double it", () => {
  assert.deepEqual(model.doubles(new Map([["x", [SPANS[0]]]]), "x", SPANS), [SPANS[1]]);
});

test("many spans are tagged in several calls, with none left out", () => {
  const spans = Array.from({ length: 2500 }, (_, number) => span(`clip${number}`));
  const sizes = model.tagging(new Map(), "x", spans).steps.map(({ json }) => json.spans.length);
  assert.deepEqual(sizes, [1000, 1000, 500]);
});

test("a rejected guess and a confirmed label change no label", () => {
  const fieldsOf = (given) => model.rejecting({ clip: "a", label: "run", given }).steps.map(({ json }) => json.fields);
  assert.deepEqual(fieldsOf(null), [{ a: { rejected_guess: "run" } }]);
  assert.deepEqual(fieldsOf("walk"), [{ a: { confirmed_label: "walk" } }]);
});

test("an accepted label is undone to the one that the clip had", () => {
  const { steps, undo } = model.accepting({ clip: "a", label: "run", given: "walk" }, "jog");
  assert.deepEqual(
    [steps[0].json, undo[0].json],
    [{ labels: { a: "jog" } }, { labels: { a: "walk" }, was: { a: "jog" } }],
  );
});

test("a decision on a pair of duplicates is read back, and leaves other pairs' alone", () => {
  let pair = { first: { clip: "a", fields: {} }, second: { clip: "b", fields: { duplicate_of: "c" } } };
  for (const kept of ["first", "both", "second", null]) {
    const { fields } = model.keeping(pair, kept).steps[0].json;
    const side = (clip) => ({ clip, fields: Object.fromEntries(Object.entries(fields[clip]).filter(([, is]) => is)) });
    pair = { first: side("a"), second: side("b") };
    assert.equal(model.keptOf(pair), kept);
  }
  assert.deepEqual(pair.second.fields, { duplicate_of: "c" });
});
