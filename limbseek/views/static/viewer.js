// A span opened with its surroundings, to watch beside the example, trim, keep and search from.

import { litJoints } from "./anatomy.js";
import { call, library } from "./api.js";
import { partBars } from "./cards.js";
import { advance, animate, createClock } from "./clock.js";
import { button, closeButton, element, menu, modal } from "./dom.js";
import { askForDownload, askForTag } from "./keeping.js";
import { tagsOn, trim, trimmed, watchMarks } from "./marks.js";
import { Motion } from "./motion.js";
import { OTHER_PARTS, useForPart } from "./others.js";
import { createStage, playing } from "./stage.js";
import { current, useExample } from "./state.js";
import { createTimeline } from "./timeline.js";

const LEAST_MARGIN = 2; // seconds on each side

let refreshOpenViewer = null;
watchMarks(() => refreshOpenViewer?.());

function searchButtons(spanNow, close) {
  const { clip, upload, pick } = current();
  const useFor = (part) => {
    close();
    useForPart(part, spanNow());
  };
  const searchFrom = () => {
    const { clip, start, end } = spanNow();
    close();
    useExample({ clip, start, end });
  };
  if (pick in OTHER_PARTS) return [button(`Use for ${OTHER_PARTS[pick]}`, () => useFor(pick), { class: "primary" })];
  const hasExample = (clip ?? upload) !== null && !library.channels;
  const asOther = hasExample && menu("Use as another example", { "": "Use as the example for…", ...OTHER_PARTS }, "", useFor);
  return [button("Search from this", searchFrom, { class: "primary" }), asOther];
}

/** `context` is a card's: the parts to light, and the example's scene if there is one. */
export function openViewer(hit, { parts = ["body"], example, unscored } = {}) {
  const clock = createClock();
  const stage = createStage(hit.clip, { orbit: true, clock });
  const timeline = createTimeline(clock, play, settle);
  const [source, tagList] = [element("span", {}, "Loading…"), element("span")];
  const frameInputs = ["First frame", "Last frame"].map((label) => element("input", { type: "number", min: 0, "aria-label": label, onchange: typed }));
  const wider = button("Show more around it", () => load(3 * margin), { class: "push" });
  let span = trimmed(hit);
  let take = null;
  let margin = 0;

  function play({ start, end }) {
    span = { ...span, start, end };
    clock.duration = end - start;
    stage.show({ motion: take.motion, lit: litJoints(parts, hit.mirrored), inStep: true, start, end });
    frameInputs[0].value = Math.round(start * take.source_fps);
    frameInputs[1].value = Math.round(end * take.source_fps) - 1;
  }

  function settle(next) {
    play(next);
    timeline.show(span);
    trim(hit, span, take.motion);
  }

  async function typed() {
    const start = frameInputs[0].valueAsNumber / take.source_fps;
    const end = Math.min((frameInputs[1].valueAsNumber + 1) / take.source_fps, take.duration);
    if (!(start >= 0 && end > start)) return play(span);
    span = { ...span, start, end };
    await load(margin);
    settle(span);
  }

  async function load(seconds) {
    margin = seconds;
    try {
      const around = { clip: hit.clip, start: Math.max(span.start - margin, 0), end: span.end + margin };
      const [loaded, phrases] = await Promise.all([call("motion", around), library.channels ? [] : call("describe", { clip: hit.clip })]);
      take = { ...loaded, motion: new Motion(loaded.poses, loaded.start) };
      const range = { start: Math.min(take.start, span.start), end: Math.min(around.end, take.duration), fps: take.source_fps, total: take.duration };
      timeline.show(span, range);
      timeline.showActions(phrases.filter(({ score }) => score > 0));
      play(span);
      wider.hidden = range.start === 0 && range.end === take.duration;
      source.textContent = take.source ? `From ${take.source}` : "Added without a file";
      controls.inert = false;
    } catch (error) {
      source.textContent = error.message;
    }
  }

  const figure = (caption, canvas) => element("figure", {}, canvas, example && element("figcaption", { class: "quiet" }, caption));
  const frames = element("div", { class: "row quiet" }, element("label", {}, "Frames", frameInputs[0]), element("label", {}, "to", frameInputs[1]), source, wider);
  const controls = element("div", { inert: "" }, timeline.nodes, frames);
  const facts = [!unscored && `score ${hit.score.toFixed(2)}`, hit.mirrored && "mirror image", hit.label].filter(Boolean).join(" · ");
  const dialog = modal(
    hit.clip,
    { class: "viewer" },
    element("div", { class: "heading" }, element("h2", {}, hit.clip), element("span", { class: "quiet" }, facts), closeButton("Close", { class: "push", autofocus: "" })),
    element("div", { class: "pair" }, example && figure("The example", playing("The example", example, { orbit: true, clock })), figure("This hit", stage.canvas)),
    controls,
    hit.part_scores && partBars(hit, parts),
    element(
      "div",
      { class: "row actions" },
      searchButtons(() => span, () => dialog.close()),
      button("Tag…", () => askForTag([span])),
      button("Download…", () => askForDownload([span])),
      tagList,
    ),
  );
  refreshOpenViewer = () => tagList.replaceChildren(...tagsOn(span).map((name) => element("span", { class: "chip" }, name)));
  refreshOpenViewer();
  animate(dialog, (step) => advance(clock, step));
  load(Math.max(LEAST_MARGIN, (span.end - span.start) / 2));
}
