// The example: its stage, its timeline, and what can be done with its span.

import { litJoints } from "./anatomy.js";
import { call, latestOnly, library } from "./api.js";
import { animate, clock } from "./clock.js";
import { button, byId, clamp, nameNodes } from "./dom.js";
import { askForDownload, askForTag } from "./keeping.js";
import { Motion } from "./motion.js";
import { ownNames } from "./others.js";
import { createStage } from "./stage.js";
import { change, current } from "./state.js";
import { createTimeline } from "./timeline.js";

/** A whole long take is seldom what is wanted, so with no span chosen it starts on an action. */
function spanOf({ start, end }, { duration, highlight }) {
  if (start === null && end === null) return { start: highlight[0], end: highlight[1] };
  const span = { start: clamp(start ?? 0, 0, duration), end: clamp(end ?? duration, 0, duration) };
  return span.end > span.start ? span : { start: 0, end: duration };
}

async function actionsOf(source) {
  if (library.channels) return (await call("segments", source)).map((segment) => ({ ...segment, text: segment.label }));
  return (await call("describe", source)).filter(({ score }) => score > 0);
}

export function createExample() {
  const stage = createStage("The example", { orbit: true });
  const timeline = createTimeline(clock, play, (span) => change({ ...span, word: null, pose: null }));
  const latest = latestOnly();
  let take = null;
  let span = null;

  function play(next) {
    span = next;
    const scene = { motion: take.motion, lit: litJoints(ownNames(current())), inStep: true, ...span };
    clock.duration = span.end - span.start;
    stage.show(scene);
    return scene;
  }

  function togglePose() {
    const isPose = current().pose !== null && isOnPose();
    clock.playing = isPose;
    change({ pose: isPose ? null : timeline.now(), with: [] }, { step: true });
  }

  const isOnPose = () => clock.playing || Math.abs(timeline.now() - current().pose) < 0.005;
  const stored = () => [{ clip: current().clip, ...span }];
  const poseButton = button("", togglePose);
  const keepButtons = [button("Tag…", () => askForTag(stored())), button("Download…", () => askForDownload(stored()))];
  animate(poseButton, () => {
    const text = current().pose !== null && isOnPose() ? "Search the span again" : "Search this pose";
    if (poseButton.textContent !== text) poseButton.textContent = text;
  });
  byId("query-stage").append(stage.canvas);
  byId("timeline").append(...timeline.nodes);
  byId("example-actions").append(poseButton, ...keepButtons);

  function clear() {
    latest();
    take = null;
    byId("query").hidden = true;
  }

  /** Shows the state's example, loading it if need be, and gives its span and scene. */
  async function show(state, onLoading) {
    const source = { clip: state.clip, upload: state.upload };
    const key = JSON.stringify(source);
    const options = latest();
    if (key !== take?.key) {
      onLoading();
      const loaded = await call("motion", source, options);
      take = { ...loaded, key, motion: new Motion(loaded.poses) };
      byId("query-name").replaceChildren(...nameNodes(take.name));
      byId("query-name").title = take.source ?? take.name;
      clock.phase = 0;
      timeline.showActions([]);
      // The timeline works without its actions, so a failure here is not worth a message.
      actionsOf(source).then((actions) => take?.key === key && timeline.showActions(actions), () => {});
    }
    byId("query").hidden = false;
    for (const node of keepButtons) node.hidden = state.upload !== null;
    const scene = play(spanOf(state, take));
    timeline.show(span, { start: 0, end: take.duration, total: take.duration, fps: take.source_fps });
    if (state.pose === null) return { span, scene };
    Object.assign(clock, { playing: false, phase: (state.pose - span.start) / (span.end - span.start) });
    return { span, scene: { ...scene, start: state.pose, end: state.pose } };
  }

  return { show, clear };
}
