// Ways to watch the open span, other than by itself: over the example, and as a loop.

import { call } from "../app/api.js";
import { exampleSpan } from "../search/take.js";
import { others, ownParts, partEntry } from "../model/examples.js";
import { spanKey } from "../model/spans.js";
import { litJoints } from "../shared/anatomy.js";
import { createClock } from "../shared/clock.js";
import { element } from "../shared/dom.js";
import { Motion } from "../shared/motion.js";
import { overlay } from "../shared/overlay.js";
import { playing, scrubber } from "../shared/stage.js";
import { spanText } from "../shared/text.js";

// Below this, joining a cycle's ends changes its motion visibly.
const FAIR_LOOP = 0.5;

/** A comparison with each of the search's examples, on the parts that it stands for. */
async function fetchComparisons(state, span, options) {
  const first = { span: await exampleSpan(state), parts: ownParts(state.place) };
  const examples = [
    first,
    ...others(state.place)
      .filter(({ name }) => name !== "path")
      .map((other) => ({ span: other.span, parts: [other] })),
  ];
  const compare = (example) =>
    call(
      "compare",
      {
        span: spanKey(span),
        reference: spanKey(example.span),
        part: example.parts.map(partEntry),
        mirror: span.mirrored,
      },
      options,
    );
  return Promise.all(examples.map(compare));
}

function loopView({ start, end, score, poses }) {
  const node = element("figure", { class: "loop" });
  // The last frame is the first one again, so it takes no time.
  const cycle = { start: 0, end: (poses.frames - 1) / poses.fps };
  const clock = createClock(node, cycle.end);
  const scene = { motion: new Motion(poses), lit: litJoints(["body"]), inStep: true, ...cycle };
  const verdict =
    score < FAIR_LOOP
      ? "That is poor: joining them changes the motion. Try a span that repeats."
      : "A clean stride has about 0.9.";
  const caption = `The nearest cycle is ${spanText({ start, end })}, shown in place. Its ends match with a score of ${score.toFixed(2)}. ${verdict}`;
  node.append(
    playing("The loop", scene, { orbit: true, clock }),
    scrubber(clock),
    element("figcaption", { class: "quiet" }, caption),
  );
  return node;
}

/** Each has its `text`, `fetch(state, span, options)`, and the `view` of what that gives. */
export const WAYS = {
  overlay: { text: "Over the example", fetch: fetchComparisons, view: (comparisons) => comparisons.map(overlay) },
  loop: {
    text: "As a loop",
    fetch: (_, span, options) => call("loop", { span: spanKey(span) }, options),
    view: loopView,
  },
};
