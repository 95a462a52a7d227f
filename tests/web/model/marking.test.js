import assert from "node:assert/strict";
import test from "node:test";

import { after, known, listKey, opened, renaming, retiming, selected, span, tagging, trimmed } from "./model.js";

const [first, second] = [span("a"), span("b")];
const ticked = after("#clip=take", ["select", [first, second, first]]);

test("a span is selected once", () => assert.deepEqual(selected(ticked), [first, second]));

for (const step of [["choosePart", "legs"], ["askInWords", "kick"], ["addFilter", "age>3"], ["browse"]]) {
  test(`after ${step[0]}, no span of the old list is selected`, () => {
    assert.deepEqual(selected(after(ticked, step)), []);
    assert.deepEqual(selected(after(ticked, step, ["select", [span("c")]])), [span("c")]);
  });
}

test("a selection lasts through pages, orders and the viewer", () => {
  const state = after("#", ["select", [first]], ["turnTo", 2], ["sortBy", "longest"], ["open", second], ["close"]);
  assert.deepEqual(selected(state), [first]);
});

test("the map of another part is another list", () => {
  assert.deepEqual(selected(after("#show=map", ["select", [first]], ["lookAtPart", "legs"])), []);
});

test("tagging the selection uses it up, and tagging the open span does not", () => {
  const edit = tagging(new Map(), "keep", [first]);
  const tags = known({ keep: [first] });
  assert.deepEqual(selected(after(ticked, ["edited", { ...edit, takesSelection: true }, tags])), []);
  assert.deepEqual(selected(after(ticked, ["edited", edit, tags])), [first, second]);
});

test("a rejected hit is no longer selected", () => {
  assert.deepEqual(selected(after(ticked, ["vote", first, "no"])), [second]);
});

test("a span that loses its tag elsewhere is no longer selected in that tag's list", () => {
  const state = after("#tag=keep", ["select", [first, second]], ["learn", known({ keep: [second] })]);
  assert.deepEqual(selected(state), [second]);
});

test("an untagged span is trimmed at once, and again from its trim", () => {
  const state = after("#", ["open", first], ["trim", { start: 0, end: 3 }], ["trim", { start: 0, end: 2 }], ["close"]);
  assert.deepEqual(trimmed(state, first), span("a", 0, 2));
  assert.deepEqual(trimmed(after(state, ["open", first], ["undoTrim"]), first), first);
});

const drafted = after(
  "#tag=keep",
  ["learn", known({ keep: [first] })],
  ["open", first],
  ["trim", { start: 0, end: 2 }],
);
const moving = retiming(drafted.tags, first, span("a", 0, 2));
const saved = after(drafted, ["edited", moving, known({ keep: [span("a", 0, 2)] })]);

test("a tagged span's trim shows only in the viewer until it is saved", () => {
  assert.deepEqual(opened(drafted).shown, span("a", 0, 2));
  assert.deepEqual(trimmed(drafted, first), first);
  assert.equal(after(drafted, ["close"]).draft, null);
});

test("a saved trim moves the open span, and its undo moves it back", () => {
  assert.deepEqual([opened(saved).kept, saved.draft], [span("a", 0, 2), null]);
  const undone = after(saved, ["undone", saved.edits[0], known({ keep: [first] })]);
  assert.deepEqual([opened(undone).kept, undone.edits], [first, []]);
});

test("a renamed tag's list stays open, and comes back with an undo", () => {
  const renamed = after(saved, ["edited", renaming(saved.tags, "keep", "best"), known({ best: [first] })]);
  assert.equal(renamed.place.tag, "best");
  assert.equal(after(renamed, ["undone", renamed.edits.at(-1), known({ keep: [first] })]).place.tag, "keep");
});

test("an edit that changes nothing is not offered for undo", () => {
  assert.deepEqual(after(drafted, ["edited", tagging(drafted.tags, "keep", [first]), {}]).edits, []);
});

test("a hit whose ends a vote has shifted keeps its tick and its trim", () => {
  const list = listKey(ticked.place);
  const marked = after(
    ticked,
    ["rank", list, [first, second]],
    ["open", first],
    ["trim", { start: 1, end: 2 }],
    ["close"],
  );
  const shifted = span("a", 1.2, 3.4);
  const state = after(marked, ["vote", span("c"), "yes"], ["rank", list, [shifted]], ["select", [shifted]]);
  assert.deepEqual(selected(state), [shifted, second]);
  assert.deepEqual(trimmed(state, shifted), span("a", 1, 2));
});

test("another search's hit takes no trim from this one's", () => {
  const marked = after(
    ticked,
    ["rank", listKey(ticked.place), [first]],
    ["open", first],
    ["trim", { start: 1, end: 2 }],
  );
  const other = span("a", 1.2, 3.4);
  assert.deepEqual(trimmed(after(marked, ["rank", "another list", [other]]), other), other);
});
