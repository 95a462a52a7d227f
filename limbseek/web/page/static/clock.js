// One clock and one camera for every stage, which keeps hits in step with the example and facing its way.

export const camera = { yaw: 0.65, pitch: 0.2 };

export const clock = {
  playing: !matchMedia("(prefers-reduced-motion: reduce)").matches,
  elapsed: 0, // for stages that keep their own pace
  phase: 0, // 0 to 1 through the example's span; beyond that while scrubbing outside it
  duration: 1,
};

const drawers = new Map();
const visible = new Set();
const watcher = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) visible[isIntersecting ? "add" : "delete"](target);
});

/** Calls `draw` every frame while `node` is on screen, and forgets it once it has left the document. */
export function animate(node, draw) {
  drawers.set(node, draw);
  watcher.observe(node);
}

let before = 0;

function tick(now) {
  const step = Math.min(now - before, 100) / 1000;
  before = now;
  if (clock.playing) {
    clock.elapsed += step;
    clock.phase = clock.phase < 0 || clock.phase > 1 ? 0 : (clock.phase + step / clock.duration) % 1;
  }
  requestAnimationFrame(tick);
  for (const [node, draw] of drawers) {
    if (!node.isConnected) {
      watcher.unobserve(node);
      visible.delete(node);
      drawers.delete(node);
    } else if (visible.has(node)) draw();
  }
}

requestAnimationFrame(tick);
