// The review: guessed labels and doubted labels, one clip at a time, by keyboard.

import { call, loader } from "./app/api.js";
import { modeButton, partMenu, partOf } from "./app/choices.js";
import { ask, editAtOnce, mayEdit, textBox } from "./app/forms.js";
import { isKeyboardInUse, onKey } from "./app/keyboard.js";
import { createPanel } from "./app/panel.js";
import { act, current, watch, watchView } from "./app/store.js";
import { makeEdit, undoEdit } from "./app/syncing.js";
import { accepting, decisionOn, rejecting } from "./model/decisions.js";
import { listKey } from "./model/marks.js";
import { litJoints } from "./shared/anatomy.js";
import { card, hitScene } from "./shared/cards.js";
import { createClock } from "./shared/clock.js";
import { button, byId, element, faultLine, notice, setChildren } from "./shared/dom.js";
import { Motion } from "./shared/motion.js";
import { playing, scrubber } from "./shared/stage.js";
import { counted, factLine } from "./shared/text.js";
import { listed } from "./spans/cards.js";

const KINDS = {
  guesses: {
    text: "Guesses",
    title: "Guessed labels",
    help: "A guess is a label for a clip that has none, taken from the labelled clips most like it. It becomes a label only when you say yes.",
    none: "Every clip has a label, or is like no labelled clip.",
  },
  doubts: {
    text: "Doubts",
    title: "Doubted labels",
    help: "A label is doubted when the other labelled clips would give that clip another.",
    none: "No label looks wrong.",
  },
};

/** @type {(place: Place) => string} */
const kindOf = ({ doubts }) => (doubts ? "doubts" : "guesses");

/** The button is also pressed by its key. */
const keyButton = (key, text, onclick, attributes = {}) =>
  button([text, element("kbd", {}, key.replace("arrowleft", "←").replace("arrowright", "→").toUpperCase())], onclick, {
    "data-key": key,
    ...attributes,
  });

/** @type {(proposal: Proposal, edit: Edit) => Plan} */
const planFor = (proposal, edit) => async (state) => {
  if (decisionOn(state, proposal)) return null;
  // The list stays as it was made, so another tab may have labelled the clip since.
  const [{ label }] = await call("spans", { span: proposal.clip });
  if (label === proposal.given) return edit;
  throw new Error(`${proposal.clip} now has ${label ? `the label “${label}”` : "no label"}. Skip it, or look again.`);
};

function askForLabel(proposal, onDone) {
  if (!mayEdit()) return;
  const box = textBox("Label", { known: current().library.fields.label });
  const save = () => makeEdit(planFor(proposal, accepting(proposal, box.input.value.trim()))).then(onDone);
  ask(`Label ${proposal.clip}`, box.nodes, "Label", save);
}

function decisionButtons(proposal, goOn, comeBack) {
  const decided = decisionOn(current(), proposal);
  if (decided) return [element("b", {}, decided.text), button("Undo", () => undoEdit(decided))];
  // The next clip comes at once, so that the next key is for it. A second click on the last one decides nothing.
  const decide = (edit) => (event) => event.detail < 2 && editAtOnce(planFor(proposal, edit), comeBack) && goOn();
  return [
    keyButton("y", "Yes", decide(accepting(proposal, proposal.label)), { class: "primary" }),
    keyButton("n", proposal.given === null ? "No" : `No, keep “${proposal.given}”`, decide(rejecting(proposal))),
    keyButton("e", "Another label…", () => askForLabel(proposal, goOn)),
  ];
}

function question({ clip, label, given, score }) {
  const ground =
    given === null
      ? `Its score is ${score.toFixed(2)}, which estimates the chance that it is right.`
      : `It is labelled “${given}”, but this is likelier by ${score.toFixed(2)} on a scale of 0 to 1.`;
  return [element("h3", {}, `Is ${clip} “${label}”?`), element("p", { class: "quiet" }, ground)];
}

function evidence(proposal, take, likes, part) {
  const figure = element("figure");
  const clock = createClock(figure, take.duration);
  const scene = { motion: new Motion(take.poses), lit: litJoints([part]), inStep: true };
  figure.append(
    playing(proposal.clip, scene, { orbit: true, clock }),
    scrubber(clock),
    element("figcaption", { class: "quiet" }, take.source),
  );
  const likeCard = (hit) =>
    card({
      scene: hitScene(hit, { parts: [part] }),
      title: hit.clip,
      lines: [],
      openLabel: `Open ${hit.clip}`,
      onOpen: () => act.open(listed(hit)),
    });
  const like =
    likes.length > 0 &&
    element(
      "div",
      {},
      element("h3", {}, `The nearest clips labelled “${proposal.label}”`),
      element("div", { class: "grid" }, likes.map(likeCard)),
    );
  return [figure, like];
}

function reviewer(proposals, part) {
  const [progress, asked, controls, pictures] = ["quiet", "question", "row", "evidence"].map((name) =>
    element("div", { class: name }),
  );
  const node = element(
    "div",
    { class: "reviewer" },
    progress,
    element("div", { role: "status" }, asked),
    controls,
    pictures,
  );
  const load = loader((error, retry) => setChildren(pictures, faultLine(error, retry)));
  const rankIn = ({ place }) =>
    Math.max(
      proposals.findIndex(({ clip }) => clip === place.at),
      0,
    );
  const goTo = (rank) => proposals[rank] && act.reviewAt(proposals[rank].clip);

  /** @param {State} state */
  function showControls(state) {
    const rank = rankIn(state);
    const decided = proposals.filter((proposal) => decisionOn(state, proposal)).length;
    const step = (key, text, to) => keyButton(key, text, () => goTo(to), { disabled: proposals[to] ? null : "" });
    const focusedKey = controls.contains(document.activeElement) && document.activeElement.getAttribute("data-key");
    progress.textContent = factLine(
      `${rank + 1} of ${proposals.length}`,
      `${decided} decided`,
      decided === proposals.length && "that is all",
    );
    setChildren(asked, question(proposals[rank]));
    const moves = element(
      "div",
      { class: "row push" },
      step("arrowleft", "Back", rank - 1),
      step("arrowright", "Skip", rank + 1),
    );
    setChildren(
      controls,
      decisionButtons(
        proposals[rank],
        () => goTo(rank + 1),
        () => goTo(Math.min(rank, rankIn(current()))),
      ),
      moves,
    );
    if (focusedKey) /** @type {HTMLElement} */ (controls.querySelector(`[data-key=${focusedKey}]`))?.focus();
  }

  /** @param {State} state */
  function showPictures(state) {
    const proposal = proposals[rankIn(state)];
    // The last clip must not be seen under the next one's question.
    pictures.replaceChildren();
    load(
      (options) =>
        Promise.all([
          call("motion", { clip: proposal.clip, start: 0 }, options),
          call("spans", { span: proposal.like, poses: true }, options),
        ]),
      ([take, likes]) => setChildren(pictures, evidence(proposal, take, likes, part)),
    );
  }

  watch((state) => [rankIn(state), state.edits], showControls, node);
  watch(rankIn, showPictures, node);
  return node;
}

/** The list stays as it is while labels change, so that the user's place in it holds. */
function showProposals(panel, state) {
  const kind = kindOf(state.place);
  const { title, help, none } = KINDS[kind];
  const part = partOf(state);

  function again() {
    act.reviewAt(null);
    showProposals(panel, current());
  }

  panel.load(
    { key: listKey(state.place), busy: "Comparing the clips" },
    (options) => call(kind, { part: part === "body" ? null : part }, options),
    ({ proposals, are_kept }) => {
      const detail = factLine(
        counted(proposals.length, "clip"),
        "surest first",
        are_kept && "as “limbseek classify --keep” stored them",
      );
      const tools = [button("Look again", again, { title: "Make the list again, from the labels as they are now" })];
      const body = proposals.length ? reviewer(proposals, part) : notice("Nothing to review", none);
      panel.show({ title, detail, tools, above: element("p", { class: "quiet help" }, help) }, body);
    },
  );
}

export function startReview() {
  const panel = createPanel(byId("review"), "review");
  const kinds = Object.entries(KINDS).map(([kind, { text }]) =>
    modeButton(
      text,
      ({ place }) => kindOf(place) === kind,
      () => act.reviewDoubts(kind === "doubts"),
    ),
  );
  const parts = element("label", { class: "options" });
  setChildren(
    byId("review-choices"),
    element("div", { class: "segmented", role: "group", "aria-label": "Show" }, kinds),
    parts,
  );
  watchView(
    "review",
    (state) => [partOf(state), state.library.channels],
    (state) => {
      const hadFocus = parts.contains(document.activeElement);
      setChildren(parts, !state.library.channels && ["Judge by", partMenu(state)]);
      // Left in the menu, the focus would take the keys that decide.
      if (hadFocus && isKeyboardInUse()) parts.querySelector("select").focus();
    },
  );
  watch(
    ({ place }) => place.view === "review" && listKey(place),
    (state) => state.place.view === "review" && showProposals(panel, state),
  );
  onKey((key, event) => {
    const isOnSlider = key.startsWith("arrow") && event.target.type === "range";
    if (current().place.view !== "review" || isOnSlider || byId("review").ariaBusy === "true") return;
    const control = [...byId("review").querySelectorAll("[data-key]")].find((node) => node.dataset.key === key);
    if (!control || (event.repeat && !key.startsWith("arrow"))) return;
    event.preventDefault();
    control.click();
  });
}
