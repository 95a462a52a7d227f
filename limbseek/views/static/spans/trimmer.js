// The open span with its surroundings, to trim by the handles or by its source's frame numbers.

import { call, loader } from "../app/api.js";
import { act, current, watch } from "../app/store.js";
import { opened } from "../model/marks.js";
import { sourceOf, spanKey } from "../model/spans.js";
import { litJoints } from "../shared/anatomy.js";
import { button, element, faultLine, setChildren } from "../shared/dom.js";
import { Motion } from "../shared/motion.js";
import { createStage } from "../shared/stage.js";
import { createMeasures } from "./measures.js";
import { createTimeline, fetchActions } from "./timeline.js";

const LEAST_MARGIN = 2; // seconds on each side

/** What is typed stays as it is typed, even while it is no span yet: the other box may be about to change. */
function createFrameBoxes(onTyped) {
  const boxes = ["First frame", "Last frame"].map((label) =>
    element("input", { type: "number", min: 0, step: 1, "aria-label": label, onchange: typed }),
  );
  const hint = element("span", { class: "fault", role: "status" });
  let take = null;
  let shown = null;

  const framesOf = ({ start, end }) => [Math.round(start * take.source_fps), Math.round(end * take.source_fps) - 1];

  function problemWith(first, last) {
    const [, final] = framesOf({ start: 0, end: take.duration });
    if (![first, last].every((frame) => Number.isInteger(frame) && frame >= 0 && frame <= final))
      return `The clip has frames 0 to ${final}.`;
    return last < first ? "The last frame must come after the first." : "";
  }

  function typed() {
    const [first, last] = boxes.map((box) => box.valueAsNumber);
    hint.textContent = problemWith(first, last);
    if (hint.textContent) return;
    shown = [first, last].join();
    onTyped({ start: first / take.source_fps, end: Math.min((last + 1) / take.source_fps, take.duration) });
  }

  /** The boxes are written only when the span has changed by some other means. */
  function show(span, loaded) {
    take = loaded;
    const frames = framesOf(span);
    if (frames.join() === shown) return;
    shown = frames.join();
    frames.forEach((frame, place) => (boxes[place].valueAsNumber = frame));
    hint.textContent = "";
  }

  return { nodes: [element("label", {}, "Frames", boxes[0]), element("label", {}, "to", boxes[1]), hint], show };
}

/** `onLoaded` gets what the server says of the recording. */
export function createTrimmer(clock, parts, onLoaded) {
  const { listed } = opened(current());
  const stage = createStage(listed.clip, { orbit: true, clock });
  const timeline = createTimeline(clock, { onDragged: play, onChosen: act.trim });
  const boxes = createFrameBoxes(act.trim);
  const status = element("div");
  const load = loader((error, retry) => setChildren(status, faultLine(error, retry)));
  const wider = button("Show more around it", () => loadAround(3 * margin), { class: "push" });
  const measures = createMeasures(timeline, () => ({ clip: listed.clip, parts }));
  const controls = element(
    "div",
    { inert: "" },
    timeline.nodes,
    element("div", { class: "row quiet" }, boxes.nodes, wider),
    measures,
  );
  const node = element("div", {}, status, controls);
  const spanNow = () => opened(current())?.shown ?? listed;
  let margin = Math.max(LEAST_MARGIN, (listed.end - listed.start) / 2);
  let take = null;

  function play({ start, end }) {
    clock.duration = end - start;
    stage.show({ motion: take.motion, lit: litJoints(parts, listed.mirrored), inStep: true, start, end });
    boxes.show({ start, end }, take);
  }

  function show() {
    const span = spanNow();
    if (take) boxes.show(span, take);
    if (!take || span.start < take.range.start || Math.min(span.end, take.duration) > take.range.end)
      return loadAround(margin);
    timeline.show(span, take.range);
    play(span);
  }

  function loadAround(seconds) {
    margin = seconds;
    const around = { start: Math.max(spanNow().start - margin, 0), end: spanNow().end + margin };
    load(
      (options) => call("motion", { ...sourceOf(listed.clip), ...around }, options),
      (loaded) => {
        const range = {
          start: Math.min(loaded.start, around.start),
          end: Math.min(around.end, loaded.duration),
          fps: loaded.source_fps,
          total: loaded.duration,
        };
        take = { ...loaded, range, motion: new Motion(loaded.poses, loaded.start) };
        wider.hidden = range.start === 0 && range.end === take.duration;
        controls.inert = false;
        status.replaceChildren();
        onLoaded(take);
        fetchActions(sourceOf(listed.clip)).then(timeline.showActions);
        show();
      },
    );
  }

  watch((state) => [spanKey(spanNow()), state.revision.clips], show, node);
  return { canvas: stage.canvas, node };
}
