// What holds after any run of transitions, which is where features meet.

import assert from "node:assert/strict";
import test from "node:test";

import * as model from "./model.js";

const { after, span } = model;
const SPANS = [span("a"), span("a", 2, 5), span("b@1=c&d#:é"), span("upload:abcdefghijklmnop.0")];
const TIMES = [
  { start: 0, end: 1 },
  { start: 1, end: 3 },
  { start: 2, end: 5 },
];
const PARTS = ["legs", "arms", "upper_body", "left_lower_limb", "path"];
const TAGS = [{}, { keep: [SPANS[0]] }, { keep: [SPANS[1]] }].map(model.known);
const EDITS = [model.tagging(new Map(), "keep", [SPANS[0]]), model.retiming(TAGS[1].tags, SPANS[0], SPANS[1])];

/** For each transition, the values that each of its arguments may have. */
const ARGUMENTS = {
  addFilter: [["age>3", "a=b&c"]],
  arrive: [["#", "#clip=a&vote=yes:b@1-2", "#tag=keep&open=a@1-3"]],
  askInWords: [["walk & wave"]],
  browse: [[{}, { tag: "keep" }, { show: "map" }, { folder: "x/y" }]],
  choosePart: [["body", ...PARTS]],
  chooseSpan: [TIMES],
  close: [],
  colourBy: [["tag"]],
  dropOther: [PARTS],
  edited: [EDITS, TAGS],
  followFrom: [SPANS],
  forget: [EDITS],
  includeNearCopies: [[true, false]],
  learn: [TAGS],
  listPatterns: [["families", "sequences", "graph"]],
  lookAtPart: [["body", "legs"]],
  noteOutage: [[null, "gone"]],
  nudgeSpan: [TIMES],
  open: [SPANS],
  openFamily: [[1]],
  openPattern: [[2]],
  pickFor: [PARTS],
  rank: [[model.listKey(after("#clip=a").place)], [SPANS, [span("a", 1.2, 3.3)]]],
  removeFilter: [["age>3"]],
  reviewAt: [["a", null]],
  reviewDoubts: [[true, false]],
  searchFollowers: [],
  searchFrom: [SPANS],
  searchPose: [[0, 1.5]],
  searchSpan: [],
  select: [[[SPANS[0]], SPANS]],
  selectOnly: [[[], [SPANS[1]]]],
  setCharacter: [[null]],
  setSearchOptions: [[{ mirror: true }, { method: "dtw" }, { all: false }]],
  showView: [model.VIEWS],
  sortBy: [["longest"]],
  toggleLeaf: [["left_leg", "right_arm", "path"]],
  toggleMeasure: [["steps"]],
  togglePlaying: [],
  trim: [TIMES],
  turnTo: [[1, 2]],
  undoTrim: [],
  undoVote: [],
  undone: [EDITS, TAGS],
  unselect: [SPANS],
  upInPatterns: [],
  uploaded: [[[]]],
  useClip: [["a", "b&c"]],
  useForPart: [PARTS, SPANS],
  useUpload: [["abcdefghijklmnop.0"]],
  vote: [SPANS, ["yes", "no"]],
  watchAs: [[null, "loop"]],
  weigh: [PARTS, [0.5, 2]],
};

/** A transition that changed the state that it was given would throw. */
function frozen(value) {
  if (!Object.isFrozen(value)) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

/** Calls `check(now, before, name)` after each step of many random runs. */
function always(check) {
  for (let seed = 1; seed <= 100; seed++) {
    const { pick } = model.chance(seed);
    let state = after("#clip=a");
    for (let count = 0; count < 100; count++) {
      const name = pick(Object.keys(ARGUMENTS));
      const next = after(frozen(state), [name, ...ARGUMENTS[name].map(pick)]);
      assert.ok(check(next, state, name), `seed ${seed}, step ${count}: ${name} to ${model.addressOf(next.place)}`);
      state = next;
    }
  }
}

const isEqual = (one, other) => JSON.stringify(one) === JSON.stringify(other);

test("the runs take in every transition", () => {
  assert.deepEqual(Object.keys(ARGUMENTS).sort(), Object.keys(model.transitions).sort());
});

test("the address holds the whole place", () => {
  always(({ place }) => isEqual(model.placeOf(model.addressOf(place)), place));
});

test("no vote outlives its question", () => {
  always(
    ({ place }, before, name) =>
      name === "arrive" || model.questionKey(place) === model.questionKey(before.place) || !place.vote.length,
  );
});

test("no bone has two examples", () => {
  always(({ place }) => {
    const groups = [model.ownNames(place), ...model.others(place).map(({ name }) => [name])];
    const leaves = groups.flatMap((names) => [...model.leavesOf(names)]);
    return new Set(leaves).size === leaves.length;
  });
});

test("a second example goes only when it is removed, or with a new search", () => {
  const allowed = "arrive askInWords dropOther followFrom searchFrom useClip useForPart useUpload".split(" ");
  always(({ place }, before, name) => allowed.includes(name) || place.with.length === before.place.with.length);
});

test("what is selected was selected in the list that is showing", () => {
  let list = null;
  always((now, before, name) => {
    if (now.selection !== before.selection && name !== "rank") list = model.listKey(before.place);
    return !model.selected(now).length || list === model.listKey(now.place);
  });
});

test("a tagged span has the library's times, outside the viewer", () => {
  always((now) => [...now.tags.values()].flat().every((one) => isEqual(model.trimmed(now, one), one)));
});

test("an unsaved trim is of the open span", () => {
  always((now, before) => !now.draft || (now.place.open !== null && now.place.open === before.place.open));
});
