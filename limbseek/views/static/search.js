// The search view: the hits of an example or a phrase, or what can follow an example.

import { call, request } from "./app/api.js";
import { typoButtons } from "./app/box.js";
import { filterButton, filtering } from "./app/filters.js";
import { createPanel, PAGE } from "./app/panel.js";
import { act, watch, watchView } from "./app/store.js";
import { exampleClip, exampleTimes, ownParts, partEntry, searchedNames } from "./model/examples.js";
import { listKey } from "./model/marks.js";
import { sourceOf, spanKey } from "./model/spans.js";
import { judged } from "./model/votes.js";
import { startExample } from "./search/example.js";
import { joined } from "./search/joining.js";
import { startOthers } from "./search/others.js";
import { startParts } from "./search/parts.js";
import { remarks } from "./search/remarks.js";
import { exampleSpan, exampleTake } from "./search/take.js";
import { hitScene } from "./shared/cards.js";
import { createClock } from "./shared/clock.js";
import { button, byId, checkbox, element, setChildren } from "./shared/dom.js";
import { partText } from "./shared/text.js";
import { listed, spanCard } from "./spans/cards.js";
import { selectShownButton } from "./spans/selection.js";

/** @import { Panel } from "./app/panel.js" */

const DEEPEST = 4 * PAGE;
const CLOSE_SCORE = 0.5;
const SAMPLE_PHRASES = [
  "walk backwards",
  "jump",
  "wave the right hand",
  "sit down then stand up",
  "kick with the left leg",
];

/** @type {(place: Place) => object} */
const commonValues = (place) => ({ ...judged(place), where: place.where, per_clip: place.all ? null : 1, poses: true });

/** @param {State} state */
function byPhrase({ place }) {
  return {
    title: `“${place.word}”`,
    fetchAnswer: (offset, options) =>
      call("ask", { text: place.word, ...commonValues(place), offset, limit: PAGE }, options),
    card: (hit, rank) => spanCard(hit, rank, { steerable: true }),
    advice: "No clip has that movement, name or label.",
  };
}

/** @param {State} state */
function byExample(state, clock) {
  const { place, library } = state;
  const { pose, method, mirror } = place;

  async function fetchAnswer(offset, options) {
    const example = { ...sourceOf(exampleClip(place)), ...exampleTimes(place, await exampleTake(state)), pose };
    const values = {
      ...example,
      part: ownParts(place).map(partEntry),
      with: place.with,
      method,
      mirror,
      ...commonValues(place),
    };
    const response = await request("search", { ...values, offset, top: offset + PAGE }, options);
    return { hits: await response.json(), notes: JSON.parse(response.headers.get("X-Limbseek-Notes")) };
  }

  const kind = pose === null ? "Matches" : "Poses";
  return {
    title: library.channels ? kind : `${kind} for ${searchedNames(place).map(partText).join(", ")}`,
    fetchAnswer,
    card: (hit, rank) => spanCard(hit, rank, { steerable: true, inStep: true, clock }),
    advice: "Try other parts, another span, or the method auto.",
  };
}

/** @param {State} state */
function byFollowing(state) {
  let lead = null;

  async function fetchAnswer(offset, options) {
    lead = { take: await exampleTake(state), span: await exampleSpan(state) };
    const values = { span: spanKey(lead.span), where: state.place.where, offset, top: offset + PAGE, poses: true };
    return { hits: await call("transitions", values, options), notes: [] };
  }

  function card(hit, rank) {
    const node = spanCard(hit, rank);
    const scene = hitScene(hit);
    node.show({ ...scene, motion: joined(lead.take.motion, lead.span, scene.motion) });
    return node;
  }

  const detail = "each plays the span's last second, then its own; smoothest join first";
  return { title: "What can follow", detail, fetchAnswer, card, advice: "Try a span that ends elsewhere." };
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
function showHits(panel, state, { title, detail = null, fetchAnswer, card, advice }, onAnswer) {
  const { place } = state;
  let answer = null;

  async function fetchPage(offset, options) {
    if (offset >= DEEPEST) return [];
    answer = await fetchAnswer(offset, options);
    act.rank(
      listKey(place),
      answer.hits.map((hit) => listed(hit, true)),
    );
    return answer.hits;
  }

  function frame(hits) {
    onAnswer();
    const onePerClip =
      !place.follow && checkbox("One hit per clip", !place.all, (isOn) => act.setSearchOptions({ all: !isOn }));
    return {
      title,
      detail: detail ?? (hits[0]?.score < CLOSE_SCORE && !place.vote.length ? "nothing is very close" : "best first"),
      tools: [onePerClip, filterButton(), hits.length > 0 && selectShownButton(panel.section)],
      above: remarks(place, answer),
    };
  }

  const waysOut = (error) => [
    typoButtons(error),
    error.status === 400 && history.state.index > 0 && button("Go back", () => history.back()),
    place.vote.length > 0 && button("Undo the last vote", () => act.undoVote()),
  ];
  const empty = ["No hits", place.where.length ? `The filter may leave too few clips. ${advice}` : advice];
  panel.fill({ key: listKey(place), busy: "Searching", fetchPage, frame, card, empty, waysOut });
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
function welcome(panel, { library }) {
  const phrases = library.channels ? [] : SAMPLE_PHRASES.map((word) => button(word, () => act.askInWords(word)));
  const choices = [button("Pick from the library", () => act.browse(), { class: "primary" }), ...phrases];
  panel.say(
    "Start with an example",
    "Pick a clip, drop in a motion file, or say what you want in the box above.",
    choices,
  );
}

function startOptions() {
  const [method, mirror] = ["method", "mirror"].map(byId);
  method.addEventListener("change", () =>
    act.setSearchOptions({ method: method.value === "auto" ? null : method.value }),
  );
  mirror.addEventListener("change", () => act.setSearchOptions({ mirror: mirror.checked }));
  watch(
    ({ place, library }) => [place.method, place.mirror, library.methods],
    ({ place, library }) => {
      setChildren(
        method,
        library.methods.map((name) => element("option", {}, name)),
      );
      method.value = place.method ?? "auto";
      mirror.checked = place.mirror;
    },
  );
}

export function startSearch() {
  const panel = createPanel(byId("results"), "search");
  const clock = createClock(byId("query"));
  const example = startExample(clock);
  // An example that failed to load comes back with its hits, when the user tries again.
  const onAnswer = () => byId("query").hidden && example.reload();
  startParts();
  startOthers(clock);
  startOptions();
  watchView(
    "search",
    (state) => [listKey(state.place), state.place.vote, state.place.all, filtering(state)],
    (state) => {
      const { place } = state;
      if (place.word) showHits(panel, state, byPhrase(state), onAnswer);
      else if (exampleClip(place) === null) welcome(panel, state);
      else showHits(panel, state, place.follow ? byFollowing(state) : byExample(state, clock), onAnswer);
    },
  );
}
