// The search view: the example, its options, and the hits.

import { hitActions } from "./actions.js";
import { litJoints } from "./anatomy.js";
import { call, latestOnly } from "./api.js";
import { hitCard } from "./cards.js";
import { clock } from "./clock.js";
import { button, byId, clamp, element, partText } from "./dom.js";
import { Motion } from "./motion.js";
import { PAGE } from "./panel.js";
import { createStage } from "./stage.js";
import { change, current, partNames, useExample, watch } from "./state.js";
import { createTimeline } from "./timeline.js";

const DEEPEST = 4 * PAGE;
// A clip longer than this starts with its middle chosen, since a whole take is seldom what is wanted.
const WHOLE_SECONDS = 6;
const FIRST_SPAN_SECONDS = 3;

function spanOf({ start, end }, duration) {
  if (start === null && end === null && duration > WHOLE_SECONDS) {
    return { start: (duration - FIRST_SPAN_SECONDS) / 2, end: (duration + FIRST_SPAN_SECONDS) / 2 };
  }
  const span = { start: clamp(start ?? 0, 0, duration), end: clamp(end ?? duration, 0, duration) };
  return span.end > span.start ? span : { start: 0, end: duration };
}

function startOptions(library) {
  const [method, mirror, oneEach] = ["method", "mirror", "one-each"].map(byId);
  method.append(...library.methods.map((name) => element("option", {}, name)));
  method.addEventListener("change", () => change({ method: method.value === "auto" ? null : method.value }));
  mirror.addEventListener("change", () => change({ mirror: mirror.checked }));
  oneEach.addEventListener("change", () => change({ all: !oneEach.checked }));
  watch((state) => {
    method.value = state.method ?? "auto";
    mirror.checked = state.mirror;
    oneEach.checked = !state.all;
  });
}

export function startSearch(library, panel) {
  const stage = createStage("The example", { orbit: true });
  const timeline = createTimeline(play, (span) => change({ ...span, word: null }));
  const latest = latestOnly();
  let example = null; // { key, name, motion }
  let shown = null;
  byId("query-stage").append(stage.canvas);
  byId("timeline").append(...timeline.nodes);
  startOptions(library);

  function play(span) {
    const scene = { motion: example.motion, lit: litJoints(partNames(current())), inStep: true, ...span };
    clock.duration = span.end - span.start;
    stage.show(scene);
    return scene;
  }

  function present(next) {
    example = next;
    byId("query-name").textContent = byId("query-name").title = next?.name ?? "No example yet";
    byId("query").classList.toggle("idle", !next);
    byId("timeline").inert = !next;
    timeline.showActions([]);
    stage.show(null);
    clock.phase = 0;
  }

  async function loadExample(source, key) {
    const options = latest();
    const { name, poses } = await call("motion", source, options);
    present({ key, name, motion: new Motion(poses) });
    // The timeline works without its actions, so a failure here is not worth a message.
    call("segments", source).then((segments) => example?.key === key && timeline.showActions(segments), () => {});
  }

  function list(route, values, title, context, emptyText) {
    const page = async (offset, options) =>
      offset < DEEPEST ? (await call(route, { ...values, top: offset + PAGE, poses: true }, options)).slice(offset) : [];
    panel.fill("Searching", page, {
      title,
      detail: (hits) => (hits[0]?.score < 0.5 ? "nothing is very close" : "best first"),
      empty: ["No hits", emptyText],
      card: (hit, rank) => hitCard(hit, rank, { ...context, actions: hitActions }),
    });
  }

  function welcome() {
    if (!library.clips) return panel.say("This library is empty", "Add recordings with: limbseek add LIBRARY FOLDER");
    const words = library.channels ? [] : [...byId("keywords").options].map(({ value }) => value);
    const text = "Pick a clip from the list, or drop in a motion file. Then choose a span, and what matters in it.";
    const choices = words.map((word) => button(word, () => useExample({ word })));
    return panel.say("Start with an example", words.length ? `${text} Or look for:` : text, { choices });
  }

  async function update(state) {
    const { view, of, pattern, ...search } = state;
    if (view !== "search" || shown === JSON.stringify(search)) return;
    shown = JSON.stringify(search);
    const source = { clip: state.clip, upload: state.upload };
    const key = (state.clip ?? state.upload) !== null && JSON.stringify(source);
    latest();
    if (!key) present(null);
    else if (key !== example?.key) {
      panel.begin("Loading");
      try {
        await loadExample(source, key);
      } catch (error) {
        if (error.name !== "AbortError") present(null);
        return panel.fail("That example could not be loaded", error);
      }
    }
    const span = example && spanOf(state, example.motion.duration);
    const scene = example && play(span);
    timeline.show(span ?? { start: 0, end: 1 }, example?.motion.duration ?? 1);
    const perClip = state.all ? null : 1;
    if (state.word) {
      list("find", { word: state.word, per_clip: perClip }, `“${state.word}”`, { parts: ["body"] }, "No clip has that movement or label.");
    } else if (example) {
      const parts = partNames(state);
      const values = { ...source, ...span, part: state.part, method: state.method, mirror: state.mirror, per_clip: perClip };
      const title = library.channels ? "Matches" : `Matches for ${parts.map(partText).join(", ")}`;
      list("search", values, title, { parts, example: scene }, "Try other parts, another span, or the method auto.");
    } else welcome();
  }

  watch(update);
}
