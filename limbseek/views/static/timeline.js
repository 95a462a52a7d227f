// A timeline: scrub on the rail, choose a span with the handles, or click an action.

import { animate } from "./clock.js";
import { button, clamp, element, onDrag, spanText } from "./dom.js";
import { playButton } from "./stage.js";

const SHORTEST = 0.2;

/** `onChange` is called with the span while it is dragged, and `onSettle` once it is let go. */
export function createTimeline(clock, onChange, onSettle) {
  const [rail, shade, playhead] = ["rail", "span", "playhead"].map((name) => element("div", { class: name }));
  const [actions, spanLabel, frameLabel] = [element("div"), element("span"), element("span")];
  let range = { start: 0, end: 1, fps: 30 }; // what the rail covers, and the rate that frames are numbered at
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
    for (const entry of Object.entries({ role: "slider", tabindex: 0, "aria-label": label })) node.setAttribute(...entry);
    return node;
  }

  function moveEdge(edge, seconds) {
    const [low, high] = edge === "start" ? [range.start, span.end - SHORTEST] : [span.start + SHORTEST, range.end];
    show({ ...span, [edge]: onFrame(clamp(seconds, low, high)) });
    clock.phase = edge === "start" ? 0 : 1;
    onChange(span);
  }

  const handles = ["start", "end"].map((edge) => {
    const handle = slider(element("div", { class: `handle ${edge}` }), `Span ${edge}`);
    let grabbed = 0;
    onDrag(handle, (event) => {
      if (event.type === "pointerdown") grabbed = secondsAt(event) - span[edge];
      moveEdge(edge, secondsAt(event) - grabbed);
    });
    handle.addEventListener("lostpointercapture", () => onSettle(span));
    onArrows(handle, (step) => moveEdge(edge, span[edge] + step), () => onSettle(span));
    return handle;
  });

  onDrag(slider(rail, "Time"), (event) => scrub(secondsAt(event)));
  onArrows(rail, (step) => scrub(now() + step));
  animate(rail, () => {
    playhead.style.left = share(now() - range.start);
    // Text that changes sixty times a second cannot be read.
    const text = clock.playing ? `${range.fps.toFixed(2) * 1} fps` : `frame ${Math.round(now() * range.fps)} · ${now().toFixed(2)} s`;
    if (frameLabel.textContent === text) return;
    frameLabel.textContent = text;
    rail.setAttribute("aria-valuenow", now().toFixed(2));
  });

  function show(next, covered = range) {
    [span, range] = [{ start: next.start, end: next.end }, covered];
    Object.assign(shade.style, cover(span));
    [span.start, span.end].forEach((seconds, edge) => {
      handles[edge].style.left = share(seconds - range.start);
      handles[edge].setAttribute("aria-valuenow", seconds.toFixed(2));
    });
    for (const node of [rail, ...handles]) {
      node.setAttribute("aria-valuemin", range.start.toFixed(2));
      node.setAttribute("aria-valuemax", range.end.toFixed(2));
    }
    spanLabel.textContent = `Span ${spanText(span)}${range.total ? ` of ${range.total.toFixed(1)} s` : ""}`;
  }

  /** Each action has a start, an end and a text. */
  function showActions(all) {
    const texts = [...new Set(all.map(({ text }) => text))];
    const mark = (action) => {
      const within = { start: Math.max(action.start, range.start), end: Math.min(action.end, range.end) };
      const title = `Select ${action.text}, ${spanText(within)}`;
      const style = { ...cover(within), "--hue": 160 + 77 * texts.indexOf(action.text) };
      return within.end - within.start >= SHORTEST && button(action.text, () => onSettle(within), { class: "segment", title, "aria-label": title, style });
    };
    actions.replaceChildren(...all.map(mark).filter(Boolean));
  }

  const track = element("div", { class: "track" }, rail, shade, playhead, handles, actions);
  const times = element("div", { class: "times quiet" }, spanLabel, frameLabel);
  return { nodes: [element("div", { class: "track-row" }, playButton(clock), track), times], show, showActions, now };
}
