// The one box: a phrase, a clip's name or a tag, with suggestions.

import { button, byId, element, quiet } from "../shared/dom.js";
import { call, latestOnly } from "./api.js";
import { act, current, watch } from "./store.js";

const TAG_PREFIX = "tag:";
// One word with a digit or an underscore, as in 35_0, describes no movement.
const PART_OF_A_NAME = /^\S*[\d_]\S*$/;
const KINDS = { word: "phrase", tag: "tag", clip: "clip", named: "every clip named so" };

function go({ kind, text }) {
  const tag = text.slice(TAG_PREFIX.length).trim();
  const { place, tags } = current();
  // While another example is being picked, the search that it is for must stay.
  const isPicking = place.pick !== null;
  if (text.startsWith(TAG_PREFIX) && (kind === "tag" || tags.has(tag))) act.browse({ tag });
  else if (kind === "named" || (isPicking && kind === "clip")) act.browse({ named: text });
  else if (isPicking) act.browse({ show: "phrase", named: text });
  else if (kind === "clip") act.useClip(text);
  else act.askInWords(text);
}

const isInNames = (text) =>
  call("clips", { q: text, limit: 1 }).then(
    ({ total }) => total > 0,
    () => false,
  );

/** Buttons for the words that the server suggests after a typo. */
export const typoButtons = (error) =>
  (error.suggestions ?? []).map((text) => button(text, () => go({ kind: "word", text }), { class: "primary" }));

/** @param {State} state */
function textOf({ place: { view, word, tag, named } }) {
  const browsed = tag === null ? named : TAG_PREFIX + tag;
  return { search: word, library: browsed }[view] ?? "";
}

export function startBox() {
  const [box, list] = ["box", "suggestions"].map(byId);
  const latest = latestOnly();
  let suggestions = [];
  let active = -1;
  if (current().library.channels) box.placeholder = "Type a name, a label or a tag";

  function draw() {
    const row = (suggestion, place) => {
      const option = {
        id: `suggestion-${place}`,
        role: "option",
        "aria-selected": place === active,
        onclick: () => choose(suggestion),
      };
      return element("li", option, element("span", {}, suggestion.text), quiet(KINDS[suggestion.kind]));
    };
    list.replaceChildren(...suggestions.map(row));
    list.hidden = !suggestions.length;
    list.children[active]?.scrollIntoView({ block: "nearest" });
    box.setAttribute("aria-expanded", !list.hidden);
    box.setAttribute("aria-activedescendant", active < 0 ? "" : `suggestion-${active}`);
  }

  function offer(next) {
    [suggestions, active] = [next, -1];
    draw();
  }

  function close() {
    latest();
    offer([]);
  }

  function choose(suggestion) {
    close();
    go(suggestion);
  }

  async function suggest() {
    const text = box.value.trimStart();
    // The box works without suggestions, so a failure here is not worth a message.
    const found = await call("suggest", { text }, latest()).catch(() => null);
    if (!found) return;
    const hasClips = found.filter(({ kind }) => kind === "clip").length > 1;
    offer(hasClips ? [...found, { kind: "named", text: text.trim() }] : found);
  }

  box.addEventListener("input", suggest);
  box.addEventListener("click", suggest);
  box.addEventListener("blur", close);
  list.addEventListener("pointerdown", (event) => event.preventDefault()); // keeps the focus in the box
  box.addEventListener("keydown", (event) => {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    if (!way || !suggestions.length) return;
    event.preventDefault();
    active = (Math.max(active, way < 0 ? 0 : -1) + way + suggestions.length) % suggestions.length;
    draw();
  });
  byId("box-form").addEventListener("submit", async (event) => {
    event.preventDefault();
    const text = box.value.trim();
    if (active >= 0) choose(suggestions[active]);
    else if (text) choose({ kind: PART_OF_A_NAME.test(text) && (await isInNames(text)) ? "named" : "word", text });
  });
  watch(
    (state) => [state.place.view, state.place.clip, textOf(state)],
    (state) => (box.value = textOf(state)),
  );
}
