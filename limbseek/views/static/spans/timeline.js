// A timeline: scrub on the rail, or choose a span with the handles. Lanes below it mark what happens when.

import { call } from "../app/api.js";
import { current } from "../app/store.js";
import { animate } from "../shared/clock.js";
import { button, clamp, element, onDrag, setChildren } from "../shared/dom.js";
import { playButton } from "../shared/stage.js";
import { spanText } from "../shared/text.js";

const SHORTEST = 0.2;

/**
 * @typedef {Times & { text?: string, title: string, hue: number, click?: "select" | "scrub" }} Mark
 * @typedef {{ label?: string, marks: Mark[] }} Lane
 */

/** `onDragged` gets the span while a handle moves, `onChosen` once it is let go or a mark is clicked, and `onNudged` after a key. */
export function createTimeline(clock, { onDragged, onChosen, onNudged = onChosen }) {
  const [rail, shade, playhead] = ["rail", "span", "playhead"].map((name) => element("div", { class: name }));
  const [laneArea, spanLabel, frameLabel] = [element("div"), element("span"), element("span")];
  /** @type {Map<string, Lane[]>} */
  const lanes = new Map([["actions", []]]);
  // What the rail covers, the rate that frames are numbered at, and the recording's length.
  let range = { start: 0, end: 1, fps: 30, total: 1 };
  let span = { start: 0, end: 1 };

  const share = (seconds) => `${(100 * seconds) / (range.end - range.start)}%`;
  const cover = ({ start, end }) => ({ left: share(start - range.start), width: share(end - start) });
  const onFrame = (seconds) => clamp(Math.round(seconds * range.fps) / range.fps, range.start, range.end);
  const secondsAt = ({ clientX }) => {
    const box = rail.getBoundingClientRect();
    return range.start + ((clientX - box.left) / box.width) * (range.end - range.start);
  };
  const now = () => span.start + clock.phase * (span.end - span.start);

  function scrub(seconds) {
    clock.playing = false;
    clock.phase = (onFrame(seconds) - span.start) / (span.end - span.start);
  }

  function onArrows(node, move, done) {
    node.addEventListener("keydown", (event) => {
      const frames = { ",": -1, ".": 1 }[event.key];
      const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -1e9, End: 1e9 }[event.key];
      if (!frames && !steps) return;
      event.preventDefault();
      move(frames ? frames / range.fps : steps * (event.shiftKey ? 1 : 0.1));
      done?.();
    });
  }

  function slider(node, label) {
    for (const entry of Object.entries({ role: "slider", tabindex: 0, "aria-label": label }))
      node.setAttribute(...entry);
    return node;
  }

  function moveEdge(edge, seconds) {
    const [low, high] = edge === "start" ? [range.start, span.end - SHORTEST] : [span.start + SHORTEST, range.end];
    show({ ...span, [edge]: onFrame(clamp(seconds, low, high)) });
    clock.phase = edge === "start" ? 0 : 1;
    onDragged(span);
  }

  const handles = ["start", "end"].map((edge) => {
    const handle = slider(element("div", { class: `handle ${edge}` }), `Span ${edge}`);
    let grabbed = 0;
    let pressedAt = 0;
    let hasMoved = false;
    onDrag(handle, (event) => {
      if (event.type === "pointerdown") {
        grabbed = secondsAt(event) - span[edge];
        pressedAt = event.clientX;
        hasMoved = false;
      }
      // A mere click chooses no new span, which would cost the search its votes.
      hasMoved ||= event.clientX !== pressedAt;
      if (hasMoved) moveEdge(edge, secondsAt(event) - grabbed);
    });
    handle.addEventListener("lostpointercapture", () => hasMoved && onChosen(span));
    onArrows(
      handle,
      (step) => moveEdge(edge, span[edge] + step),
      () => onNudged(span),
    );
    return handle;
  });

  onDrag(slider(rail, "Time"), (event) => scrub(secondsAt(event)));
  onArrows(rail, (step) => scrub(now() + step));
  animate(rail, () => {
    playhead.style.left = share(now() - range.start);
    // Text that changes sixty times a second cannot be read.
    const text = clock.playing
      ? `${Number(range.fps.toFixed(2))} fps`
      : `frame ${Math.round(now() * range.fps)} · ${now().toFixed(2)} s`;
    if (frameLabel.textContent === text) return;
    frameLabel.textContent = text;
    rail.setAttribute("aria-valuenow", now().toFixed(2));
  });

  function show(next, covered = range) {
    const isResized = covered.start !== range.start || covered.end !== range.end;
    span = { start: next.start, end: next.end };
    range = covered;
    if (isResized) drawLanes();
    Object.assign(shade.style, cover(span));
    [span.start, span.end].forEach((seconds, edge) => {
      handles[edge].style.left = share(seconds - range.start);
      handles[edge].setAttribute("aria-valuenow", seconds.toFixed(2));
    });
    for (const node of [rail, ...handles]) {
      node.setAttribute("aria-valuemin", range.start.toFixed(2));
      node.setAttribute("aria-valuemax", range.end.toFixed(2));
    }
    spanLabel.textContent = `Span ${spanText(span)} of ${range.total.toFixed(1)} s`;
  }

  /** @param {Mark} mark */
  function markNode({ start, end, text, title, hue, click }) {
    const within = { start: Math.max(start, range.start), end: Math.min(end, range.end) };
    if (within.end - within.start < (click === "select" ? SHORTEST : 0)) return null;
    const style = { ...cover(within), "--hue": hue };
    const told = `${title}, ${spanText(within)}`;
    if (!click) return element("div", { class: "mark", title: told, style });
    const label = `${click === "select" ? "Select" : "Go to"} ${told}`;
    const onclick = () => (click === "select" ? onChosen(within) : scrub((within.start + within.end) / 2));
    return button(text, onclick, { class: "mark segment", title: label, "aria-label": label, style });
  }

  function drawLanes() {
    /** @param {Lane} lane */
    const laneNode = ({ label, marks }) => element("div", { class: "lane", "data-label": label }, marks.map(markNode));
    setChildren(laneArea, [...lanes.values()].flat().map(laneNode));
  }

  /** @type {(group: string, shown: Lane[]) => void} Replaces the lanes of one group. */
  function showLanes(group, shown) {
    lanes.set(group, shown);
    drawLanes();
  }

  /** Each action has a start, an end and a text. */
  function showActions(actions) {
    const texts = [...new Set(actions.map(({ text }) => text))];
    const marks = actions.map(({ start, end, text }) => ({
      start,
      end,
      text,
      title: text,
      hue: 160 + 77 * texts.indexOf(text),
      click: "select",
    }));
    showLanes("actions", [{ marks }]);
  }

  const track = element("div", { class: "track" }, rail, shade, handles, laneArea, playhead);
  const times = element("div", { class: "times quiet" }, spanLabel, frameLabel);
  return {
    nodes: [element("div", { class: "track-row" }, playButton(clock), track), times],
    show,
    showActions,
    showLanes,
    now,
  };
}

/** What happens in a recording, for `showActions`. A timeline works without, so a failure is not worth a message. */
export async function fetchActions(source) {
  const isBody = !current().library.channels;
  const found = await call(isBody ? "describe" : "segments", source).catch(() => []);
  return isBody
    ? found.filter(({ score }) => score > 0)
    : found.map((segment) => ({ ...segment, text: segment.label }));
}
