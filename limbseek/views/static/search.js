// The search view: the hits of an example or a phrase.

import { call, library, request } from "./api.js";
import { button, byId, checkbox, element, partText } from "./dom.js";
import { createExample } from "./example.js";
import { selectAllButton, spanCard } from "./hits.js";
import { otherParts, ownNames, ownParts } from "./others.js";
import { PAGE } from "./panel.js";
import { browse, change, useExample, watch, watchView } from "./state.js";
import { judged, undoVote, voteStrip } from "./votes.js";

const DEEPEST = 4 * PAGE;
const QUESTION = ["clip", "upload", "word", "start", "end", "pose", "part", "with", "method", "mirror", "all"];
const SAMPLE_PHRASES = ["walk backwards", "jump", "wave the right hand", "sit down then stand up", "kick with the left leg"];

function startOptions() {
  const [method, mirror] = ["method", "mirror"].map(byId);
  method.append(...library.methods.map((name) => element("option", {}, name)));
  method.addEventListener("change", () => change({ method: method.value === "auto" ? null : method.value }));
  mirror.addEventListener("change", () => change({ mirror: mirror.checked }));
  watch((state) => {
    method.value = state.method ?? "auto";
    mirror.checked = state.mirror;
  });
}

function wordingLine({ actions, used, ignored }) {
  const chips = (words, kind) => words.map((word) => element("span", { class: `chip ${kind}` }, word));
  return element(
    "p",
    { class: "row wording" },
    actions ? ["Read as", element("b", {}, actions)] : "Looked for in names, labels and tags",
    element("span", { class: "quiet" }, "from"),
    chips(used, ""),
    ignored.length > 0 && [element("span", { class: "quiet" }, "ignoring"), ...chips(ignored, "ignored")],
  );
}

export function startSearch(panel) {
  const example = createExample();
  let lastQuestion = null;
  startOptions();

  /** `fetchPage` gives { hits, notes, wording }. */
  function list(state, fetchPage, title, context, emptyText) {
    const question = JSON.stringify(QUESTION.map((name) => state[name]));
    let answer = null;
    const page = async (offset, options) => (offset < DEEPEST ? (answer = await fetchPage(offset, options)).hits : []);
    const frame = (hits) => ({
      title,
      detail: hits[0]?.score < 0.5 && !state.vote.length ? "nothing is very close" : "best first",
      tools: [checkbox("One hit per clip", !state.all, (isOn) => change({ all: !isOn })), selectAllButton(panel.section)],
      above: [answer.wording && wordingLine(answer.wording), ...answer.notes.map((note) => element("p", { class: "fault" }, note)), voteStrip(state)],
    });
    panel.fill("Searching", page, {
      frame,
      empty: ["No hits", emptyText],
      card: (hit, rank) => spanCard(hit, rank, { ...context, steerable: true }),
      keepsScroll: question === lastQuestion,
      onFailure: [state.vote.length > 0 && button("Undo the last vote", undoVote)],
    });
    lastQuestion = question;
  }

  const common = (state) => ({ ...judged(state), per_clip: state.all ? null : 1, poses: true });

  function byPhrase(state) {
    const page = (offset, options) => call("ask", { text: state.word, ...common(state), offset, limit: PAGE }, options);
    list(state, page, `“${state.word}”`, {}, "No clip has that movement, name or label.");
  }

  function byExample(state, { span, scene }) {
    const { clip, upload, pose, method, mirror } = state;
    const values = { clip, upload, ...span, pose, part: ownParts(state), with: state.with, method, mirror, ...common(state) };
    async function page(offset, options) {
      const response = await request("search", { ...values, offset, top: offset + PAGE }, options);
      return { hits: await response.json(), notes: JSON.parse(response.headers.get("X-Limbseek-Notes")) };
    }
    const parts = [...ownNames(state), ...otherParts(state)];
    const kind = pose === null ? "Matches" : "Poses";
    const title = library.channels ? kind : `${kind} for ${parts.map(partText).join(", ")}`;
    list(state, page, title, { parts, example: scene }, "Try other parts, another span, or the method auto.");
  }

  function welcome() {
    const phrases = library.channels ? [] : SAMPLE_PHRASES.map((word) => button(word, () => useExample({ word })));
    const choices = [button("Pick from the library", () => browse({}), { class: "primary" }), ...phrases];
    panel.say("Start with an example", "Pick a clip, drop in a motion file, or say what you want in the box above.", { choices });
  }

  watchView("search", [...QUESTION, "vote"], async (state) => {
    if (state.word || (state.clip ?? state.upload) === null) {
      example.clear();
      return state.word ? byPhrase(state) : welcome();
    }
    try {
      byExample(state, await example.show(state, () => panel.begin("Loading")));
    } catch (error) {
      if (error.name !== "AbortError") example.clear();
      panel.fail("That example could not be loaded", error);
    }
  });
}
