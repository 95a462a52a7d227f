// A canvas that plays a span of a motion.

import { animate, camera, clock as pageClock } from "./clock.js";
import { clamp, element, onDrag, quiet } from "./dom.js";
import { drawCurves, drawFigure } from "./drawing.js";

const dark = matchMedia("(prefers-color-scheme: dark)");
const palettes = new Map();

/** A canvas cannot use CSS variables, so they are resolved once for each theme. */
export function palette() {
  const theme = `${document.documentElement.dataset.theme} ${dark.matches}`;
  if (!palettes.has(theme)) {
    const probe = document.body.appendChild(element("i"));
    const resolved = (colour) => {
      probe.style.color = colour;
      return getComputedStyle(probe).color;
    };
    const colours = {
      line: resolved("var(--line)"),
      faint: resolved("var(--faint)"),
      accent: resolved("var(--accent)"),
    };
    colours.stage = resolved("var(--stage)");
    colours.ghost = resolved("var(--good)");
    colours.path = resolved("color-mix(in srgb, var(--accent) 55%, var(--stage))");
    for (const [side, variable] of Object.entries({ left: "--left", right: "--right", middle: "--ink" })) {
      colours[side] = resolved(`var(${variable})`);
      colours[`${side}Dim`] = resolved(`color-mix(in srgb, var(${variable}) 16%, var(--faint))`);
    }
    probe.remove();
    palettes.set(theme, colours);
  }
  return palettes.get(theme);
}

function turnCamera(right, down) {
  camera.yaw += right;
  camera.pitch = clamp(camera.pitch + down, 0.03, 1.3);
}

function makeOrbit(canvas) {
  canvas.classList.add("orbit");
  canvas.tabIndex = 0;
  canvas.title = "Drag, or use the arrow keys, to look around";
  onDrag(canvas, (event) => turnCamera(event.movementX * 0.01, event.movementY * 0.006));
  canvas.addEventListener("keydown", (event) => {
    const turn = { ArrowLeft: [-0.15, 0], ArrowRight: [0.15, 0], ArrowUp: [0, -0.08], ArrowDown: [0, 0.08] }[event.key];
    if (turn) {
      event.preventDefault();
      turnCamera(...turn);
    }
  });
}

/** `show` takes { motion, ghost, lit, start, end, inStep }, or nothing. A span that is not in step keeps its own pace. */
export function createStage(label, { orbit = false, clock = pageClock } = {}) {
  const canvas = element("canvas", { class: "stage", role: "img", "aria-label": label });
  const context = canvas.getContext("2d", { alpha: false }); // with nothing to blend, many are cheaper to show
  let scene = null;
  let drawn = "";
  if (orbit) makeOrbit(canvas);
  canvas.style.opacity = "0"; // it is black until it is first drawn

  animate(canvas, () => {
    const size = { width: canvas.clientWidth, height: canvas.clientHeight };
    const length = scene ? scene.end - scene.start : 1;
    const seconds = scene && scene.start + (scene.inStep ? clock.phase * length : clock.elapsed % (length || 1));
    const colours = palette();
    const wanted = [seconds, size.width, size.height, camera.yaw, camera.pitch, colours.line].join();
    if (wanted === drawn) return;
    drawn = wanted;
    const [width, height] = [size.width, size.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    if (canvas.style.opacity) canvas.style.opacity = "";
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = colours.stage;
    context.fillRect(0, 0, size.width + 1, size.height + 1);
    if (scene?.motion.joints.length) drawFigure(context, size, scene, seconds, camera, colours);
    else if (scene) drawCurves(context, size, scene, seconds, colours);
  });

  function show(next) {
    scene = next && { start: next.motion.start, end: next.motion.start + next.motion.duration, ...next };
    if (scene)
      Object.assign(scene, {
        heading: scene.motion.headingAt(scene.start),
        path: scene.motion.pathOver(scene.start, scene.end),
      });
    drawn = "";
  }
  return { canvas, show };
}

export function playing(label, scene, options) {
  const stage = createStage(label, options);
  stage.show(scene);
  return stage.canvas;
}

export function playButton(clock = pageClock) {
  const toggle = element("button", { class: "icon", onclick: () => (clock.playing = !clock.playing) });
  let shown = null;
  animate(toggle, () => {
    if (shown === clock.playing) return;
    shown = clock.playing;
    toggle.textContent = shown ? "❚❚" : "▶\uFE0E";
    toggle.setAttribute("aria-label", shown ? "Pause" : "Play");
  });
  return toggle;
}

const SLIDER_STEPS = 1000;

/** Play and pause, a slider that scrubs a clock, and its time. */
export function scrubber(clock) {
  const oninput = () => Object.assign(clock, { playing: false, phase: slider.valueAsNumber / SLIDER_STEPS });
  const slider = element("input", { type: "range", max: SLIDER_STEPS, value: 0, "aria-label": "Time", oninput });
  const time = quiet();
  animate(slider, () => {
    slider.valueAsNumber = clock.phase * SLIDER_STEPS;
    time.textContent = `${(clock.phase * clock.duration).toFixed(2)} s`;
  });
  return element("div", { class: "row scrub" }, playButton(clock), slider, time);
}
