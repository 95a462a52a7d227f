import assert from "node:assert/strict";
import test from "node:test";

import { addressOf, after, FIRST_ENTRY, goesOnBack, historyChange, placeOf, span } from "./model.js";

/** The addresses that Back shows, one after the other, once these steps have been taken. */
function backFrom(address, ...steps) {
  let state = after(address);
  const entries = [{ entry: FIRST_ENTRY, place: state.place }];
  for (const step of steps) {
    const next = after(state, step);
    const change = historyChange(entries.at(-1).entry, step[0], state.place, next.place);
    if (change?.write === "replaceState") entries.pop();
    if (change) entries.push({ entry: change.entry, place: next.place });
    state = next;
  }
  const shown = [];
  for (let left = entries.pop(); entries.length; left = entries.pop()) {
    const reached = entries.at(-1);
    if (!goesOnBack(left.entry, reached.entry, left.place, reached.place)) shown.push(addressOf(reached.place));
  }
  return shown;
}

test("each change of span and of part is a step", () => {
  const steps = [
    ["chooseSpan", { start: 1, end: 2 }],
    ["choosePart", "legs"],
    ["searchPose", 1],
  ];
  assert.deepEqual(backFrom("#clip=a", ...steps), [
    "#clip=a&start=1&end=2&part=legs",
    "#clip=a&start=1&end=2",
    "#clip=a",
  ]);
});

test("folders, pages and patterns are steps", () => {
  assert.deepEqual(
    backFrom(
      "#",
      ["browse", { folder: "f" }],
      ["turnTo", 2],
      ["showView", "patterns"],
      ["openFamily", 3],
      ["openPattern", 7],
    ),
    ["#view=patterns&folder=f&page=2&family=3", "#view=patterns&folder=f&page=2", "#folder=f&page=2", "#folder=f", "#"],
  );
});

test("a run of nudges is one step, and votes are none", () => {
  const nudges = [1, 2, 3].map((end) => ["nudgeSpan", { start: 0, end }]);
  assert.deepEqual(backFrom("#clip=a", ...nudges, ["vote", span("b"), "no"]), ["#clip=a"]);
});

test("Back closes the viewer", () => {
  assert.deepEqual(backFrom("#clip=a", ["open", span("b")], ["watchAs", "loop"]), ["#clip=a"]);
});

test("Back never opens the viewer again, nor seems to do nothing", () => {
  const looks = [["open", span("b")], ["close"], ["open", span("c")]];
  assert.deepEqual(backFrom("#", ["useClip", "a"], ...looks, ["close"]), ["#"]);
  assert.deepEqual(backFrom("#", ["useClip", "a"], ...looks, ["searchFrom", span("c")]), ["#clip=a", "#"]);
});

test("addresses of earlier releases mean what they did", () => {
  assert.equal(placeOf("#clip=a&part=legs:2").view, "search");
  assert.equal(placeOf("#word=jump").view, "search");
  assert.equal(placeOf("#show=map&of=lower_body").of, "legs");
  assert.equal(placeOf("#view=patterns&phrases=true&pattern=2").phrases, true);
});

test("a malformed address is the library", () => {
  assert.equal(addressOf(placeOf("#view=nowhere&start=soon&page=&%")), "#");
});
