// The first example: its stage, its timeline, and what can be done with its span.

import { loader } from "../app/api.js";
import { isKeyboardInUse } from "../app/keyboard.js";
import { act, current, watch } from "../app/store.js";
import { exampleClip, exampleTimes, ownNames } from "../model/examples.js";
import { sourceOf } from "../model/spans.js";
import { litJoints } from "../shared/anatomy.js";
import { animate } from "../shared/clock.js";
import { button, byId, element, nameNodes, setChildren } from "../shared/dom.js";
import { createStage } from "../shared/stage.js";
import { askForDownload } from "../spans/downloads.js";
import { createMeasures } from "../spans/measures.js";
import { askForTag } from "../spans/tagging.js";
import { createTimeline, fetchActions } from "../spans/timeline.js";
import { exampleTake } from "./take.js";

const SAME_MOMENT = 0.005;

/** @type {(state: State) => string | null} */
const shownClip = ({ place }) => (place.view === "search" ? exampleClip(place) : null);

/** A file with several takes gets a menu of them. */
function startTakeMenu() {
  const takes = byId("take");
  takes.addEventListener("change", () => act.useUpload(takes.value));
  watch(
    ({ uploads, place }) => [uploads, place.upload],
    ({ uploads, place }) => {
      setChildren(
        takes,
        uploads.map(({ id, name }) => element("option", { value: id }, name.split(" # ").at(-1))),
      );
      takes.hidden = uploads.length < 2 || !uploads.some(({ id }) => id === place.upload);
      takes.value = place.upload;
    },
  );
}

function actionButtons(clock, timeline, spanNow) {
  const isOnPose = () => {
    const { pose } = current().place;
    return pose !== null && (clock.playing || Math.abs(timeline.now() - pose) < SAME_MOMENT);
  };
  const pose = button("", () => (isOnPose() ? act.searchSpan() : act.searchPose(timeline.now())));
  animate(pose, () => {
    const text = isOnPose() ? "Search the span again" : "Search this pose";
    if (pose.textContent !== text) pose.textContent = text;
  });
  pose.textContent = "Search this pose";
  const follow = button("What can follow", () => (current().place.follow ? act.searchSpan() : act.searchFollowers()));
  const keeping = [
    button("Loop…", () => act.open(spanNow(), "loop")),
    button("Tag…", () => askForTag([spanNow()])),
    button("Download…", () => askForDownload([spanNow()])),
  ];
  watch(
    ({ place, library }) => [place.upload, place.pose, place.follow, library.channels],
    ({ place, library }) => {
      for (const node of keeping) node.hidden = place.upload !== null || place.pose !== null;
      keeping[0].hidden ||= library.channels > 0;
      follow.hidden = library.channels > 0;
      follow.setAttribute("aria-pressed", `${place.follow}`);
      byId("likeness").hidden = place.follow;
    },
  );
  return [pose, follow, keeping];
}

/** `clock` keeps the hits in step with the example. */
export function startExample(clock) {
  const stage = createStage("The example", { orbit: true, clock });
  const timeline = createTimeline(clock, { onDragged: play, onChosen: act.chooseSpan, onNudged: act.nudgeSpan });
  // The list of hits says what is wrong with an example.
  const load = loader(() => (byId("query").hidden = true));
  let take = null;
  let times = null;
  let clockSetFor = null;

  function play(next) {
    times = next;
    clock.duration = times.end - times.start;
    stage.show({ motion: take.motion, lit: litJoints(ownNames(current().place)), inStep: true, ...times });
  }

  function introduce(clip) {
    setChildren(byId("query-name"), nameNodes(take.name));
    byId("query-name").title = take.source ?? take.name;
    if (isKeyboardInUse() && document.activeElement.closest("header, #query") === null) byId("query-name").focus();
    clock.phase = 0;
    timeline.showActions([]);
    const introduced = take;
    fetchActions(sourceOf(clip)).then((actions) => take === introduced && timeline.showActions(actions));
  }

  /** A pause by scrubbing, or at a pose, lasts only until the example or the view changes. */
  function setClock({ place, isPlaying }) {
    const key = JSON.stringify([exampleClip(place), place.pose]);
    if (key === clockSetFor) return;
    clockSetFor = key;
    clock.playing = isPlaying && place.pose === null;
    if (place.pose !== null) clock.phase = (place.pose - times.start) / (times.end - times.start);
  }

  function show(loaded) {
    const state = current();
    byId("query").hidden = !loaded;
    if (!loaded) return;
    const isNew = loaded !== take;
    take = loaded;
    if (isNew) introduce(shownClip(state));
    play(exampleTimes(state.place, take));
    timeline.show(times, { start: 0, end: take.duration, total: take.duration, fps: take.source_fps });
    setClock(state);
  }

  /** @param {State} state */
  function render(state) {
    const isShown = state.place.view === "search";
    if (!isShown) clockSetFor = null;
    load(
      async () => shownClip(state) && exampleTake(state),
      (loaded) => isShown && show(loaded),
    );
  }

  const measures = createMeasures(
    timeline,
    (state) => shownClip(state) && { clip: shownClip(state), parts: ownNames(state.place) },
  );
  setChildren(byId("query-stage"), stage.canvas);
  setChildren(byId("timeline"), timeline.nodes, measures);
  setChildren(
    byId("example-actions"),
    actionButtons(clock, timeline, () => ({ clip: current().place.clip, ...times })),
  );
  startTakeMenu();
  watch((state) => {
    const { view, start, end, pose } = state.place;
    return [view, shownClip(state), start, end, pose, ownNames(state.place), state.revision.clips];
  }, render);
  return { reload: () => render(current()) };
}
