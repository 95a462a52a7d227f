// The library as moving thumbnails, a tag's spans, and duplicates side by side.

import { call, library } from "./api.js";
import { card, hitScene } from "./cards.js";
import { button, counted, element, menu, nameNodes, spanText } from "./dom.js";
import { makeSelectable, selectAllButton, spanCard } from "./hits.js";
import { askForTagDownload } from "./keeping.js";
import { PAGE } from "./panel.js";
import { playing } from "./stage.js";
import { change, current, useExample } from "./state.js";
import { openViewer } from "./viewer.js";

// A page at a time keeps the document small, however many clips there are.
const GALLERY_PAGE = 48;
const ORDERS = { name: "By name", newest: "Newest first", added: "Oldest first", longest: "Longest first", shortest: "Shortest first" };

function clipCard({ name, duration, label, phrases, highlight }) {
  const open = () => (current().pick === null ? useExample({ clip: name }) : openViewer(highlight, { unscored: true }));
  const node = card({
    scene: hitScene(highlight),
    title: name,
    lines: [phrases.join(" · "), label],
    badges: [element("span", { class: "badge score weak" }, `${duration.toFixed(1)} s`)],
    openLabel: `Use ${name} as the example`,
    onOpen: open,
  });
  node.classList.add("clip");
  return makeSelectable(node, { clip: name, start: 0, end: duration });
}

function pager(page, pages) {
  const turn = (to) => change({ page: to > 1 ? to : null }, { step: true });
  const step = (text, to) => button(text, () => turn(to), { disabled: to < 1 || to > pages ? "" : null });
  const onchange = ({ target }) => target.reportValidity() && turn(target.valueAsNumber);
  const number = element("input", { type: "number", required: "", min: 1, max: pages, value: page, "aria-label": "Page", onchange });
  return pages > 1 && element("div", { class: "row pager" }, step("← Previous", page - 1), number, `of ${pages}`, step("Next →", page + 1));
}

export function showGallery(panel, { folder, named, sort, page }) {
  if (!library.clips) return panel.say("This library is empty", "Add recordings with: limbseek add LIBRARY FOLDER");
  const number = Math.max(Math.round(page ?? 1), 1);
  const values = { folder, q: named, sort: sort ?? "name", offset: (number - 1) * GALLERY_PAGE, limit: GALLERY_PAGE, poses: true };
  let total = 0;

  async function fetchPage(_, options) {
    const answer = await call("clips", values, options);
    total = answer.total;
    return answer.clips;
  }

  const frame = () => ({
    title: named === null ? (folder ?? "All clips") : `Named “${named}”`,
    detail: `${counted(total, "clip")} · click one to search from it`,
    tools: [menu("Order", ORDERS, values.sort, (order) => change({ sort: order, page: null }))],
    below: pager(number, Math.ceil(total / GALLERY_PAGE)),
  });
  return panel.fill("Loading", fetchPage, { frame, isPaged: true, card: clipCard, empty: ["No clips", "Nothing here has that name or label."] });
}

export function showTag(panel, tag) {
  let total = 0;

  async function fetchPage(offset, options) {
    const answer = await call("ask", { text: `tag:${tag}`, offset, limit: PAGE, poses: true }, options);
    total = answer.total;
    return answer.hits;
  }

  const tools = [selectAllButton(panel.section), button("Download all…", () => askForTagDownload(tag))];
  const frame = () => ({ title: `Tagged “${tag}”`, detail: counted(total, "span"), tools });
  panel.fill("Loading", fetchPage, { frame, card: (hit, rank) => spanCard(hit, rank, { unscored: true }), empty: ["No spans", ""] });
}

/** A phrase's hits, to pick another example from without leaving the search that it is for. */
export function showPhrase(panel, text) {
  const fetchPage = async (offset, options) => (await call("ask", { text, offset, limit: PAGE, per_clip: 1, poses: true }, options)).hits;
  const frame = () => ({ title: `“${text}”`, detail: "best first" });
  panel.fill("Searching", fetchPage, { frame, card: spanCard, empty: ["No hits", "No clip has that movement, name or label."] });
}

function pairCard({ first, second, mirrored }) {
  // One length keeps the two in step.
  const end = Math.min(first.poses.duration, second.poses.duration);
  const side = (hit) => {
    const open = { class: "open", "aria-label": `Open ${hit.clip}, ${spanText(hit)}`, onclick: () => openViewer(hit, { unscored: true }) };
    const note = hit === second && mirrored && element("span", { class: "badge note" }, "mirrored");
    const facts = element("div", { class: "facts" }, element("b", { title: hit.clip }, nameNodes(hit.clip)), element("small", {}, spanText(hit)));
    return element("div", {}, element("button", open, playing(hit.clip, { ...hitScene(hit), end }), note), facts);
  };
  return element("article", { class: "card twins" }, side(first), side(second));
}

export function showDuplicates(panel) {
  const size = PAGE / 2;
  let total = 0;

  async function fetchPage(offset, options) {
    const answer = await call("duplicates", { offset, limit: size, poses: true }, options);
    total = answer.total;
    return answer.pairs;
  }

  const frame = () => ({ title: "Duplicates", detail: `${counted(total, "pair")} · the same take on another rig, at another rate, trimmed or mirrored` });
  panel.fill("Comparing every clip", fetchPage, { frame, size, layout: "grid wide", card: pairCard, empty: ["No duplicates", "No take is here twice."] });
}
