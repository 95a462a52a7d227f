// The open span: to watch beside or over the example, trim, loop, keep and search from.

import { loader } from "../app/api.js";
import { editAtOnce } from "../app/forms.js";
import { act, current, watch } from "../app/store.js";
import { toast } from "../app/toast.js";
import { retiming } from "../model/edits.js";
import { exampleClip, OTHER_PARTS, ownNames, partsInView } from "../model/examples.js";
import { canUndoTrim, opened, tagsOn } from "../model/marks.js";
import { sourceOf, spanKey } from "../model/spans.js";
import { exampleScene } from "../search/take.js";
import { litJoints } from "../shared/anatomy.js";
import { partBars } from "../shared/cards.js";
import { createClock } from "../shared/clock.js";
import { button, closeButton, element, faultLine, menu, modal, quiet, row, setChildren } from "../shared/dom.js";
import { createStage } from "../shared/stage.js";
import { factLine, partText } from "../shared/text.js";
import { tagChips } from "./cards.js";
import { askForDownload } from "./downloads.js";
import { askForTag } from "./tagging.js";
import { createTrimmer } from "./trimmer.js";
import { WAYS } from "./ways.js";

const spanNow = () => opened(current()).shown;

/** @type {(place: Place) => boolean} */
const hasExample = (place) => place.view === "search" && exampleClip(place) !== null && !place.follow;

const saveTrim = ({ kept, shown }) => editAtOnce(({ tags }) => retiming(tags, kept, shown));

/** @param {State} state */
function searchButtons({ place, library }) {
  const useFor = (part) => act.useForPart(part, spanNow());
  if (place.pick) return button(`Use for the ${partText(place.pick)}`, () => useFor(place.pick), { class: "primary" });
  const searchFrom = button("Search from this", () => act.searchFrom(spanNow()), { class: "primary" });
  if (library.channels) return searchFrom;
  const parts = Object.fromEntries(OTHER_PARTS.map((part) => [part, `the ${partText(part)}`]));
  const asOther =
    exampleClip(place) !== null &&
    menu("Use as another example", { "": "Use as the example for…", ...parts }, "", useFor);
  return [searchFrom, button("What can follow this", () => act.followFrom(spanNow())), asOther];
}

function keepButtons() {
  const tag = () => askForTag([spanNow()], { from: opened(current()).kept });
  return [
    button("Tag…", tag),
    button("Download…", () => askForDownload([spanNow()], { loop: current().place.as === "loop" })),
  ];
}

/** The span's tags, and what can be done with a trim. */
function trimStatus(owner) {
  const node = element("div", { class: "row", role: "status" });
  const render = (state) => {
    if (!opened(state)) return;
    const { kept, shown } = opened(state);
    const save = [
      quiet("The tag is still on the old times."),
      button("Save trim", () => saveTrim({ kept, shown }), { class: "primary" }),
    ];
    setChildren(
      node,
      tagChips(state.tags, state.draft ? kept : shown),
      state.draft && save,
      canUndoTrim(state) && button("Undo trim", () => act.undoTrim()),
    );
  };
  watch(({ tags, trims, draft }) => [tags, trims, draft], render, owner);
  return node;
}

function exampleFigure(clock) {
  const stage = createStage("The example", { orbit: true, clock });
  const caption = element("figcaption", { class: "quiet" }, "The example");
  const load = loader((error, retry) => setChildren(caption, faultLine(error, retry)));
  load(
    () => exampleScene(current()),
    (scene) => {
      caption.textContent = "The example";
      stage.show({ ...scene, lit: litJoints(ownNames(current().place)) });
    },
  );
  return element("figure", {}, stage.canvas, caption);
}

/** The buttons that choose a way to watch, and the area for all but the `usual` one. */
function waysToWatch(usual, owner) {
  const { place, library } = current();
  const offered = library.channels
    ? []
    : [hasExample(place) && ownNames(place).join() !== "path" && "overlay", "loop"].filter(Boolean);
  const texts = [hasExample(place) ? "Side by side" : "As recorded", ...offered.map((way) => WAYS[way].text)];
  const buttons = [null, ...offered].map((way, number) => button(texts[number], () => act.watchAs(way)));
  const area = element("div");
  const load = loader((error, retry) => setChildren(area, faultLine(error, retry)));

  /** @param {State} state */
  function render(state) {
    if (!opened(state)) return;
    const number = offered.indexOf(state.place.as);
    const way = WAYS[offered[number]];
    buttons.forEach((node, own) => node.setAttribute("aria-pressed", `${own === number + 1}`));
    usual.hidden = Boolean(way);
    setChildren(area, way && element("div", { class: "waiting" }, element("span", { class: "spinner" })));
    load(
      async (options) => way?.fetch(state, spanNow(), options),
      (result) => setChildren(area, way?.view(result)),
    );
  }

  watch(
    (state) => [state.place.as, opened(state) && spanKey(opened(state).shown), state.revision.clips],
    render,
    owner,
  );
  return {
    buttons:
      offered.length > 0 &&
      element("div", { class: "segmented ways push", role: "group", "aria-label": "Watch" }, buttons),
    area,
  };
}

/** @param {State} state */
function createViewer(state) {
  const { listed } = opened(state);
  const parts = partsInView(state.place);
  const dialog = modal(listed.clip, { class: "viewer" });
  const clock = createClock(dialog);
  const title = element("h2", {}, listed.clip);
  const origin = element("p", { class: "quiet" }, "Loading…");
  const trimmer = createTrimmer(clock, parts, ({ name, source, label, fields }) => {
    title.textContent = name;
    origin.textContent = factLine(
      source ? `From ${source}` : "Added without a file",
      label,
      ...Object.entries(fields).map((field) => field.join(": ")),
    );
  });
  const isBeside = hasExample(state.place);
  const own = element("figure", {}, trimmer.canvas, isBeside && element("figcaption", { class: "quiet" }, "This hit"));
  const pair = element("div", { class: "pair" }, isBeside && exampleFigure(clock), own);
  const usual = element("div", {}, pair, trimmer.node, listed.part_scores && partBars(listed, parts));
  const ways = waysToWatch(usual, dialog);
  const facts = quiet(
    factLine(listed.score !== undefined && `score ${listed.score.toFixed(2)}`, listed.mirrored && "mirror image"),
  );
  const close = closeButton("Close", { class: "push" });
  const isStored = !sourceOf(listed.clip).upload;
  const actions = element("div", { class: "row actions" }, searchButtons(state), isStored && keepButtons());
  const heading = element("div", { class: "heading" }, title, facts, isStored && ways.buttons, close);
  setChildren(dialog, heading, origin, usual, ways.area, row(trimStatus(dialog)), actions);
  close.focus();
  return dialog;
}

/** The viewer is open just when the address says so. */
export function startViewer() {
  let dialog = null;
  let unsaved = null;

  function onClose({ target }) {
    if (target === dialog) act.close();
  }

  /** @param {State} state */
  function render(state) {
    const closing = dialog;
    dialog = null;
    closing?.close();
    closing?.remove();
    const left = unsaved;
    if (left && state.library.can_edit)
      toast(
        "The trim was not saved.",
        button("Save trim", () => saveTrim(left)),
      );
    if (state.place.open === null) return;
    dialog = createViewer(state);
    dialog.addEventListener("close", onClose);
  }

  watch(({ place }) => place.open, render);
  watch(
    ({ draft, tags }) => [draft, tags],
    (state) => (unsaved = state.draft && !tagsOn(state.tags, spanNow()).length ? opened(state) : null),
  );
}
