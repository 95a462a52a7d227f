// Clocks keep stages in step, and one camera keeps them all facing the same way.

export const camera = { yaw: 0.65, pitch: 0.27 };

/** The clock of every stage that is given no other. */
export const clock = {
  playing: !matchMedia("(prefers-reduced-motion: reduce)").matches,
  elapsed: 0, // for stages that keep their own pace
  phase: 0, // 0 to 1 through the span; beyond that while scrubbing outside it
  duration: 1,
};

const clocks = new Map();

/** A clock that can be paused and scrubbed by itself. It starts as the page's is, and runs while `owner` is in the document. */
export function createClock(owner, duration = 1) {
  const own = { playing: clock.playing, elapsed: 0, phase: 0, duration };
  clocks.set(own, owner);
  return own;
}

export function playAll(isPlaying) {
  for (const one of [clock, ...clocks.keys()]) one.playing = isPlaying;
}

function advance(own, step) {
  if (!own.playing) return;
  own.elapsed += step;
  own.phase = own.phase < 0 || own.phase > 1 ? 0 : (own.phase + step / own.duration) % 1;
}

const drawers = new Map();
const drawnOnce = new WeakSet();
const visible = new Set();
const watcher = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) visible[isIntersecting ? "add" : "delete"](target);
});

/** Calls `draw` for each frame while `node` is on screen, and forgets it once it has left the document. */
export function animate(node, draw) {
  drawers.set(node, draw);
  watcher.observe(node);
}

// Beyond this many stages, or for a while after frames come late, each is drawn every other frame.
// On a usual screen, that is as often as its motion changes.
const MOST_A_FRAME = 32;
const FEW = 8;
const LATE_SECONDS = 1 / 56;
const SPARING_MILLISECONDS = 20_000;
let usualStep = 0;
let sparingUntil = 0;
let before = 0;
let frame = 0;

function tick(now) {
  const step = Math.min(now - before, 100) / 1000;
  before = now;
  // One long pause, as when hits arrive, says nothing of the drawing.
  usualStep += (Math.min(step, 2 * LATE_SECONDS) - usualStep) / 30;
  if (usualStep > LATE_SECONDS) sparingUntil = now + SPARING_MILLISECONDS;
  advance(clock, step);
  for (const [own, owner] of clocks) {
    if (owner.isConnected) advance(own, step);
    else clocks.delete(own);
  }
  const dialog = document.querySelector("dialog"); // what lies behind one is drawn once, and stands still
  requestAnimationFrame(tick);
  const due = [];
  for (const [node, draw] of drawers) {
    if (!node.isConnected) {
      watcher.unobserve(node);
      visible.delete(node);
      drawers.delete(node);
    } else if (visible.has(node) && (!dialog || dialog.contains(node) || !drawnOnce.has(draw))) due.push(draw);
  }
  // Neighbours go together, so that less of the window changes.
  const half = due.length > (now < sparingUntil ? FEW : MOST_A_FRAME) ? due.length >> 1 : null;
  const turn = half === null ? due : frame++ % 2 ? due.slice(half) : due.slice(0, half);
  for (const draw of turn) {
    drawnOnce.add(draw);
    draw();
  }
}

requestAnimationFrame(tick);
