// A hit's card on the served page: it can be opened, selected and judged, by keyboard too.

import { litJoints } from "./anatomy.js";
import { hitCard } from "./cards.js";
import { button, element, spanText } from "./dom.js";
import { select, selection, tagsOn, trimmed } from "./marks.js";
import { spanKey } from "./spans.js";
import { current, useExample } from "./state.js";
import { openViewer } from "./viewer.js";
import { undoVote, verdictOn, vote } from "./votes.js";

/** Gives a card a box to select `span` with, and its tags. `more` is also run whenever the marks change. */
export function makeSelectable(node, span, more) {
  const box = element("input", { type: "checkbox", class: "select", title: "Select (X)", "aria-label": `Select ${span.clip}, ${spanText(span)}` });
  box.addEventListener("change", () => select([span], box.checked));
  const chips = element("div", { class: "chips" });
  node.append(box);
  node.querySelector(".facts").append(chips);
  node.dataset.span = spanKey(span);
  node.span = span;
  node.refresh = () => {
    box.checked = selection.has(spanKey(span));
    chips.replaceChildren(...tagsOn(trimmed(span)).map((name) => element("span", { class: "chip" }, name)));
    more?.();
  };
  node.refresh();
  return node;
}

/** `context` is that of `hitCard`, with `steerable` if yes and no apply. */
export function spanCard(hit, rank, context = {}) {
  function judge(verdict) {
    // The card goes before the answer comes, so that the next key is for the next hit.
    if (verdict === "no") {
      const next = node.nextElementSibling ?? node.previousElementSibling;
      if (node.contains(document.activeElement)) next?.querySelector(".open").focus();
      node.remove();
    }
    vote(trimmed(hit), verdict);
  }

  function searchFrom() {
    const { clip, start, end } = trimmed(hit);
    useExample({ clip, start, end });
  }

  const isLiked = context.steerable && verdictOn(hit) === "yes";
  const verdicts = context.steerable && [
    button("✓ Yes", () => judge("yes"), { class: "yes", title: "More like this (Y)", "aria-pressed": isLiked }),
    button("✕ No", () => judge("no"), { class: "no", title: "Not like this (N)" }),
  ];
  const search = button(verdicts ? "Search" : "Search from this", searchFrom, { "aria-label": "Search from this", title: "Search from this" });
  const extras = [element("div", { class: "actions" }, verdicts, search)];
  const node = hitCard(hit, rank, context, { onOpen: () => openViewer(hit, context), extras });
  return makeSelectable(node, hit, () => {
    const { motion, start, end } = trimmed(hit);
    if (!motion) return;
    node.show({ motion, start, end, lit: litJoints(context.parts ?? ["body"], hit.mirrored), inStep: Boolean(context.example) });
    node.querySelector("small").textContent = `${spanText({ start, end })} · trimmed`;
  });
}

export function selectAllButton(section) {
  const spans = () => [...section.querySelectorAll(".card")].map((node) => node.span).filter(Boolean);
  return button("Select all", () => select(spans()), { title: "Select every card that is shown" });
}

function neighbour(node, key) {
  const cards = [...node.parentNode.children];
  const columns = cards.filter((other) => other.offsetTop === cards[0].offsetTop).length;
  return cards[cards.indexOf(node) + { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[key]];
}

/** A key is for the card that has the focus, or else the one under the pointer. */
export function startCardKeys() {
  addEventListener("keydown", (event) => {
    if (event.altKey || document.querySelector("dialog") || event.target.matches("select, input:not([type=checkbox])")) return;
    const key = event.key.toLowerCase();
    const isShortcut = event.ctrlKey || event.metaKey;
    if (key === (isShortcut ? "z" : "u") && current().view === "search") return undoVote();
    const focused = event.target.closest(".card");
    const node = focused ?? document.querySelector(".card:hover");
    if (!node || isShortcut) return;
    if (focused && event.key.startsWith("Arrow")) {
      event.preventDefault();
      neighbour(node, event.key)?.querySelector(".open")?.focus();
    }
    const control = { y: ".yes", n: ".no", x: ".select" }[key];
    if (control && !event.repeat) node.querySelector(control)?.click();
  });
}
