// A span's card on the served page: it can be opened, selected and judged, by keyboard too.

import { call, loader } from "../app/api.js";
import { isKeyboardInUse, onKey } from "../app/keyboard.js";
import { act, current, watch } from "../app/store.js";
import { partsInView } from "../model/examples.js";
import { selected, tagsNear, trimmed } from "../model/marks.js";
import { spanKey } from "../model/spans.js";
import { verdictOn } from "../model/votes.js";
import { hitCard, hitScene } from "../shared/cards.js";
import { button, element, setChildren } from "../shared/dom.js";
import { partText, spanText } from "../shared/text.js";

/** What the model keeps of a hit. Without `isScored`, the server's score is only a placeholder. */
export function listed({ clip, start, end, score, mirrored, part_scores }, isScored = false) {
  return isScored ? { clip, start, end, score, mirrored, part_scores } : { clip, start, end };
}

/** A chip for each tag on a span. It is hollow if the tag is on other times, which overlap the span. */
export function tagChips(tags, span) {
  const near = tagsNear(tags, span);
  return [...new Set(near.map(({ name }) => name))].map((name) => {
    const own = near.filter((one) => one.name === name);
    const isExact = own.some((one) => one.isExact);
    const title = isExact ? null : `The tag is on ${own.map((one) => spanText(one.span)).join(" and ")}`;
    return element("span", { class: isExact ? "chip" : "chip near", title }, name);
  });
}

/** Gives a card a box to select `span` with, and its tags. */
export function makeSelectable(node, span) {
  const key = spanKey(span);
  const box = element("input", {
    type: "checkbox",
    class: "select",
    title: "Select (X)",
    "aria-label": `Select ${span.clip}, ${spanText(span)}`,
  });
  box.addEventListener("change", () => (box.checked ? act.select([span]) : act.unselect(span)));
  const chips = element("div", { class: "chips" });
  node.append(box);
  node.querySelector(".facts").append(chips);
  node.dataset.span = key;
  node.span = span;
  watch(
    selected,
    (state) => (box.checked = selected(state).some((one) => one.clip === span.clip && spanKey(one) === key)),
    node,
  );
  watch(
    ({ tags, trims }) => [tags, trims],
    (state) => setChildren(chips, tagChips(state.tags, trimmed(state, span))),
    node,
  );
  return node;
}

/** The card plays its span as that is trimmed. */
function followTrims(node, hit, context) {
  const times = node.querySelector("small");
  const load = loader(() => (times.textContent += " (the picture is not)"));
  let shown = spanKey(hit);
  const render = (state) => {
    const span = trimmed(state, hit);
    if (spanKey(span) === shown) return;
    shown = spanKey(span);
    const isTrimmed = shown !== spanKey(hit);
    times.textContent = isTrimmed ? `${spanText(span)} · trimmed` : spanText(hit);
    load(
      async (options) =>
        isTrimmed ? (await call("spans", { span: shown, poses: true }, options))[0].poses : hit.poses,
      (poses) => node.show(hitScene({ ...hit, poses }, context)),
    );
  };
  watch(({ tags, trims }) => [tags, trims], render, node);
}

function voteButtons(hit, cardOf) {
  function judge(event, verdict) {
    // After a No the next hit slides under the pointer, and the second click of a double one is not meant for it.
    if (event.detail > 1) return;
    const node = cardOf();
    // The card goes before the answer comes, so that the next key is for the next hit.
    if (verdict === "no") {
      const next = node.nextElementSibling ?? node.previousElementSibling;
      if (node.contains(document.activeElement)) next?.querySelector(".open").focus();
      node.remove();
    }
    act.vote(trimmed(current(), hit), verdict);
  }
  const isLiked = verdictOn(current().place, hit) === "yes";
  return [
    button("✓ Yes", (event) => judge(event, "yes"), {
      class: "yes",
      title: "More like this (Y)",
      "aria-pressed": isLiked,
    }),
    button("✕ No", (event) => judge(event, "no"), { class: "no", title: "Not like this (N)" }),
  ];
}

/** Makes a span the example: for the part that one is being picked for, or else for a new search. */
function useButton(span, isShort) {
  const { pick } = current().place;
  if (pick) return button(`Use for the ${partText(pick)}`, () => act.useForPart(pick, trimmed(current(), span)));
  const text = "Search from this";
  return button(isShort ? "Search" : text, () => act.searchFrom(trimmed(current(), span)), {
    "aria-label": text,
    title: text,
  });
}

/**
 * @param {any} hit
 * @param {number} rank
 * @param {{ steerable?: boolean, unscored?: boolean, inStep?: boolean, clock?: object }} [options] As for `hitCard`.
 *   Yes and no apply if it is `steerable`.
 */
export function spanCard(hit, rank, options = {}) {
  const context = { parts: partsInView(current().place), ...options };
  const span = listed(hit, !context.unscored);
  const verdicts = context.steerable && voteButtons(hit, () => node);
  const extras = [element("div", { class: "actions" }, verdicts, useButton(span, context.steerable))];
  const node = hitCard(hit, rank, context, { onOpen: () => act.open(span), extras });
  followTrims(node, hit, context);
  return makeSelectable(node, span);
}

function neighbour(node, key) {
  const cards = [...node.parentNode.children];
  const columns = cards.filter((other) => other.offsetTop === cards[0].offsetTop).length;
  return cards[cards.indexOf(node) + { arrowleft: -1, arrowright: 1, arrowup: -columns, arrowdown: columns }[key]];
}

/** A key is for the card that has the focus or the one under the pointer, by which was moved last. */
export function startCardKeys() {
  onKey((key, event) => {
    const focused = event.target.closest(".card");
    const hovered = document.querySelector(".card:hover");
    if (focused && key.startsWith("arrow") && event.target.type !== "range") {
      event.preventDefault();
      neighbour(focused, key)?.querySelector(".open")?.focus();
    }
    const node = isKeyboardInUse() ? (focused ?? hovered) : (hovered ?? focused);
    const control = { y: ".yes", n: ".no", x: ".select" }[key];
    if (control && !event.repeat && !node?.closest("[inert]")) node?.querySelector(control)?.click();
  });
}
