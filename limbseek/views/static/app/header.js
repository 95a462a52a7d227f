// The header: the views' tabs, Undo, Play, the theme, and word of a server that is gone.

import { addressOf, VIEWS } from "../model/address.js";
import { canUndoTrim } from "../model/marks.js";
import { isVoteLatest } from "../model/votes.js";
import { playAll } from "../shared/clock.js";
import { byId } from "../shared/dom.js";
import { counted } from "../shared/text.js";
import { isTyping, onKey } from "./keyboard.js";
import { act, current, watch } from "./store.js";
import { undoEdit } from "./syncing.js";

const LONGEST_IN_MINUTES = 5400;

export function startTheme() {
  const root = document.documentElement.dataset;
  root.theme = localStorage.getItem("theme") ?? "system";
  byId("theme").addEventListener("click", () => {
    const isDark = root.theme === "system" ? matchMedia("(prefers-color-scheme: dark)").matches : root.theme === "dark";
    root.theme = isDark ? "light" : "dark";
    localStorage.setItem("theme", root.theme);
  });
}

/** @param {State} state */
function showLibrary({ library: { name, clips, seconds } }) {
  const length = seconds > LONGEST_IN_MINUTES ? `${(seconds / 3600).toFixed(1)} h` : `${Math.ceil(seconds / 60)} min`;
  byId("about").textContent = `${name} · ${counted(clips, "clip")} · ${length}`;
  document.title = `${name} · limbseek`;
}

/** @param {State} state */
function showView({ place }) {
  for (const view of VIEWS) {
    byId(`tab-${view}`).setAttribute("aria-pressed", place.view === view);
    byId(`${view}-view`).hidden = place.view !== view;
  }
}

/** @param {State} state */
function showPlaying({ isPlaying }) {
  playAll(isPlaying);
  byId("play").textContent = isPlaying ? "❚❚" : "▶\uFE0E";
  byId("play").title = isPlaying ? "Pause all" : "Play all";
  byId("play").ariaLabel = byId("play").title;
}

/** @param {State} state */
function showUndo({ edits }) {
  byId("undo").hidden = !edits.length;
  byId("undo").title = `Undo: ${edits.at(-1)?.text}`;
}

/** @param {State} state */
function showOutage({ outage }) {
  byId("outage").hidden = outage === null;
  byId("outage").textContent = outage && `${outage} The page keeps trying.`;
}

function undoLatest() {
  const state = current();
  if (canUndoTrim(state)) act.undoTrim();
  else if (isVoteLatest(state) && state.place.open === null) act.undoVote();
  else undoEdit();
}

function startUndoKeys() {
  addEventListener("keydown", (event) => {
    const isShortcut = (event.ctrlKey || event.metaKey) && event.key === "z";
    if (isShortcut && !isTyping(event) && !document.querySelector("dialog.small")) undoLatest();
  });
  // A bare letter is easily pressed by mistake, so it undoes only what bare letters do.
  onKey((key) => {
    const { place, edits } = current();
    if (key === "u" && place.view === "search") act.undoVote();
    if (key === "u" && place.view === "review" && edits.at(-1)?.decides) undoEdit();
  });
}

/** A form is about the place where it was opened. */
function closeForms() {
  for (const dialog of document.querySelectorAll("dialog")) if (!dialog.matches(".viewer")) dialog.close();
}

export function startHeader() {
  // They were off until now, so that no click or key was lost.
  for (const control of document.querySelectorAll("header :disabled")) control.removeAttribute("disabled");
  for (const view of VIEWS) byId(`tab-${view}`).addEventListener("click", () => act.showView(view));
  byId("play").addEventListener("click", () => act.togglePlaying());
  byId("undo").addEventListener("click", () => undoEdit());
  startUndoKeys();
  watch(({ library }) => library, showLibrary);
  watch(({ place }) => place.view, showView);
  watch(({ isPlaying }) => isPlaying, showPlaying);
  watch(({ edits }) => edits, showUndo);
  watch(({ outage }) => outage, showOutage);
  watch(({ place }) => addressOf(place), closeForms);
}
