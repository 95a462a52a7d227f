import assert from "node:assert/strict";
import test from "node:test";

import { after, exampleTimes, isVoteLatest, judged, known, others, ownParts, placeOf, span, tagging } from "./model.js";

const UPLOAD = "abcdefghijklmnop.0";
const voted = after("#clip=take&start=1&end=3", ["vote", span("jump"), "yes"], ["vote", span("run"), "no"]);

for (const step of [
  ["chooseSpan", { start: 4, end: 6 }],
  ["nudgeSpan", { start: 1.1, end: 3 }],
  ["searchPose", 2],
  ["searchFollowers"],
  ["searchFrom", span("other")],
  ["useClip", "other"],
  ["useUpload", UPLOAD],
  ["askInWords", "kick"],
]) {
  test(`${step[0]} starts without votes`, () => assert.deepEqual(after(voted, step).place.vote, []));
}

for (const step of [
  ["choosePart", "legs"],
  ["setSearchOptions", { mirror: true }],
  ["addFilter", "age>3"],
  ["showView", "patterns"],
  ["open", span("jump")],
  ["chooseSpan", { start: 1, end: 3 }],
]) {
  test(`${step[0]} keeps the votes of the same example`, () => {
    assert.deepEqual(judged(after(voted, step).place), { like: ["jump@1-3"], unlike: ["run@1-3"] });
  });
}

test("a later vote on the same stretch replaces the earlier one, and can be undone", () => {
  const changed = after(voted, ["vote", span("jump", 1.2, 3.1), "no"]);
  assert.deepEqual(judged(changed.place), { like: [], unlike: ["run@1-3", "jump@1.2-3.1"] });
  assert.deepEqual(after(changed, ["undoVote"]).place, voted.place);
});

test("the same vote again takes it back", () => {
  assert.deepEqual(judged(after(voted, ["vote", span("jump"), "yes"]).place).like, []);
});

test("undo is for whichever came last, a vote or an edit", () => {
  const edited = after(voted, ["edited", tagging(new Map(), "keep", [span("a")]), known({ keep: [span("a")] })]);
  assert.deepEqual([voted, edited, after(edited, ["vote", span("b"), "no"])].map(isVoteLatest), [true, false, true]);
});

const twoExamples = after("#clip=wave&part=arms", ["useForPart", "legs", span("run")]);

for (const step of [
  ["searchPose", 2],
  ["chooseSpan", { start: 0, end: 1 }],
  ["useUpload", UPLOAD],
  ["choosePart", "body"],
]) {
  test(`${step[0]} keeps the second example`, () => {
    assert.deepEqual(after(twoExamples, step).place.with, ["legs=run@1-3"]);
  });
}

test("a file that is dropped while picking becomes the second example", () => {
  const { place } = after("#clip=wave", ["pickFor", "legs"], ["useForPart", "legs", span(`upload:${UPLOAD}`)]);
  assert.deepEqual([place.view, place.clip, place.pick], ["search", "wave", null]);
  assert.equal(others(place)[0].span.clip, `upload:${UPLOAD}`);
});

test("a weight goes to the example that has the part", () => {
  const { place } = after(twoExamples, ["weigh", "legs", 3], ["weigh", "arms", 2]);
  assert.deepEqual([place.part, place.with], [["arms:2"], ["legs:3=run@1-3"]]);
});

test("the first example stands for what the others leave", () => {
  assert.deepEqual(ownParts(after(twoExamples, ["choosePart", "body"]).place), [{ name: "upper_body", weight: 1 }]);
});

test("a part that another example stands for cannot be clicked", () => {
  assert.equal(after(twoExamples, ["toggleLeaf", "left_leg"]), twoExamples);
});

test("a new example for a part replaces one that shares its bones", () => {
  const { place } = after(twoExamples, ["useForPart", "left_lower_limb", span("kick")]);
  assert.deepEqual(place.with, ["left_lower_limb=kick@1-3"]);
});

test("an example for all that the first one stands for takes its place", () => {
  const { place } = after(twoExamples, ["useForPart", "upper_body", span("punch")]);
  assert.deepEqual([place.clip, place.part, place.with], ["punch", ["upper_body"], ["legs=run@1-3"]]);
});

test("the second example takes the trim that it is given in the viewer", () => {
  const { place } = after(twoExamples, ["open", span("run")], ["trim", { start: 1, end: 2 }], ["close"]);
  assert.deepEqual(place.with, ["legs=run@1-2"]);
});

test("the first click on the body means only that part, and later ones add and remove", () => {
  const clicks = ["left_arm", "head", "left_arm"].map((leaf) => ["toggleLeaf", leaf]);
  const chosen = [1, 2, 3].map((count) => after("#clip=a", ...clicks.slice(0, count)).place.part);
  assert.deepEqual(chosen, [["left_arm"], ["left_arm", "head"], ["head"]]);
});

test("an example's times are the highlight, or those of the address within the take", () => {
  const times = (address) => Object.values(exampleTimes(placeOf(address), { duration: 9, highlight: [2, 5] }));
  assert.deepEqual(["#", "#start=1&end=40", "#start=20&end=30", "#start=x"].map(times), [
    [2, 5],
    [1, 9],
    [0, 9],
    [2, 5],
  ]);
});
