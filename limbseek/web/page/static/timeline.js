// The example's timeline: scrub on the rail, choose a span with the handles, or click an action.

import { animate, clock } from "./clock.js";
import { button, clamp, element, onDrag, spanText } from "./dom.js";
import { playButton } from "./stage.js";

const SHORTEST = 0.2;

/** `onChange` is called with the span while it is dragged, and `onSettle` once it is let go. */
export function createTimeline(onChange, onSettle) {
  const [rail, shade, playhead] = ["rail", "span", "playhead"].map((name) => element("div", { class: name }));
  const [actions, spanLabel, totalLabel] = [element("div"), element("span"), element("span")];
  let duration = 1;
  let span = { start: 0, end: 1 };

  const percent = (seconds) => `${(100 * seconds) / duration}%`;
  const cover = ({ start, end }) => ({ left: percent(start), width: percent(end - start) });
  const secondsAt = ({ clientX }) => {
    const box = rail.getBoundingClientRect();
    return clamp((clientX - box.left) / box.width, 0, 1) * duration;
  };
  const now = () => span.start + clock.phase * (span.end - span.start);

  function scrub(seconds) {
    clock.playing = false;
    clock.phase = (clamp(seconds, 0, duration) - span.start) / (span.end - span.start);
  }

  function onArrows(node, move, done) {
    node.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -1e9, End: 1e9 }[event.key];
      if (!step) return;
      event.preventDefault();
      move(step * (event.shiftKey ? 1 : 0.1));
      done?.();
    });
  }

  function slider(node, label) {
    for (const entry of Object.entries({ role: "slider", tabindex: 0, "aria-label": label, "aria-valuemin": 0 })) {
      node.setAttribute(...entry);
    }
    return node;
  }

  const handles = ["start", "end"].map((edge) => {
    const handle = slider(element("div", { class: `handle ${edge}` }), `Span ${edge}`);
    const moveTo = (seconds) => {
      const [low, high] = edge === "start" ? [0, span.end - SHORTEST] : [span.start + SHORTEST, duration];
      show({ ...span, [edge]: clamp(clamp(seconds, low, high), 0, duration) });
      clock.phase = edge === "start" ? 0 : 1;
      onChange(span);
    };
    let grabbed = 0;
    onDrag(handle, (event) => {
      if (event.type === "pointerdown") grabbed = secondsAt(event) - span[edge];
      moveTo(secondsAt(event) - grabbed);
    });
    handle.addEventListener("lostpointercapture", () => onSettle(span));
    onArrows(handle, (step) => moveTo(span[edge] + step), () => onSettle(span));
    return handle;
  });

  onDrag(slider(rail, "Time"), (event) => scrub(secondsAt(event)));
  onArrows(rail, (step) => scrub(now() + step));
  animate(rail, () => {
    playhead.style.left = percent(now());
    if (!clock.playing) rail.setAttribute("aria-valuenow", now().toFixed(1));
  });

  function show(next, total = duration) {
    [span, duration] = [next, total];
    Object.assign(shade.style, cover(span));
    [span.start, span.end].forEach((seconds, edge) => {
      handles[edge].style.left = percent(seconds);
      handles[edge].setAttribute("aria-valuenow", seconds.toFixed(2));
    });
    for (const node of [rail, ...handles]) node.setAttribute("aria-valuemax", duration.toFixed(2));
    spanLabel.textContent = `Span ${spanText(span)}`;
    totalLabel.textContent = `of ${duration.toFixed(1)} s`;
  }

  function showActions(segments) {
    const labels = [...new Set(segments.map(({ label }) => label))];
    const mark = ({ start, end, label }) => {
      const title = `Select action ${label}, ${spanText({ start, end })}`;
      const style = { ...cover({ start, end }), "--hue": 160 + 77 * labels.indexOf(label) };
      return button(label, () => onSettle({ start, end }), { class: "segment", title, "aria-label": title, style });
    };
    actions.replaceChildren(...segments.map(mark));
  }

  const track = element("div", { class: "track" }, rail, shade, playhead, handles, actions);
  const times = element("div", { class: "times quiet" }, spanLabel, totalLabel);
  return { nodes: [element("div", { class: "track-row" }, playButton(), track), times], show, showActions };
}
