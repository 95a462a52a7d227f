// The library as moving thumbnails, and a tag's spans.

import { call } from "../app/api.js";
import { typoButtons } from "../app/box.js";
import { filterButton } from "../app/filters.js";
import { PAGE } from "../app/panel.js";
import { act, current } from "../app/store.js";
import { toast } from "../app/toast.js";
import { listKey } from "../model/marks.js";
import { card, hitScene } from "../shared/cards.js";
import { button, element, menu } from "../shared/dom.js";
import { counted } from "../shared/text.js";
import { listed, makeSelectable, spanCard } from "../spans/cards.js";
import { askForDownload } from "../spans/downloads.js";
import { selectAllButton } from "../spans/selection.js";
import { askForNewName } from "../spans/tagging.js";

/** @import { Panel } from "../app/panel.js" */

// A page at a time keeps the document small, however many clips there are.
const GALLERY_PAGE = 48;
const MOST_NAMES_A_CALL = 1000;
const ORDERS = {
  name: "By name",
  newest: "Newest first",
  added: "Oldest first",
  longest: "Longest first",
  shortest: "Shortest first",
};

const wholeClip = ({ name, duration }) => ({ clip: name, start: 0, end: duration });

function clipCard(clip) {
  const { name, duration, label, phrases, highlight } = clip;
  const node = card({
    scene: hitScene(highlight),
    title: name,
    lines: [phrases.join(" · "), label],
    badges: [element("span", { class: "badge score weak" }, `${duration.toFixed(1)} s`)],
    openLabel: `Use ${name} as the example`,
    onOpen: () => (current().place.pick === null ? act.useClip(name) : act.open(listed(highlight))),
  });
  node.classList.add("clip");
  return makeSelectable(node, wholeClip(clip));
}

function pager(page, pages) {
  const step = (text, to) => button(text, () => act.turnTo(to), { disabled: to < 1 || to > pages ? "" : null });
  const onchange = ({ target }) => target.reportValidity() && act.turnTo(target.valueAsNumber);
  const number = element("input", {
    type: "number",
    required: "",
    min: 1,
    max: pages,
    value: page,
    "aria-label": "Page",
    onchange,
  });
  return (
    Math.max(page, pages) > 1 &&
    element(
      "div",
      { class: "row pager" },
      step("← Previous", page - 1),
      number,
      `of ${pages}`,
      step("Next →", page + 1),
    )
  );
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
export function showGallery(panel, { place, library }) {
  if (!library.clips) return panel.say("This library is empty", "Add recordings with: limbseek add LIBRARY FOLDER");
  const { folder, named, where } = place;
  const page = Math.max(Math.round(place.page ?? 1), 1);
  const values = { folder, q: named, where, sort: place.sort ?? "name" };
  let total = 0;

  async function fetchPage(_, options) {
    const answer = await call(
      "clips",
      { ...values, offset: (page - 1) * GALLERY_PAGE, limit: GALLERY_PAGE, poses: true },
      options,
    );
    total = answer.total;
    return answer.clips;
  }

  const fetchSpans = async (offset, options) =>
    (await call("clips", { ...values, offset, limit: MOST_NAMES_A_CALL }, options)).clips.map(wholeClip);
  const frame = () => ({
    title: named === null ? (folder ?? "All clips") : `Named “${named}”`,
    detail: `${counted(total, "clip")} · click one to search from it`,
    tools: [menu("Order", ORDERS, values.sort, act.sortBy), filterButton(), selectAllButton(total, fetchSpans)],
    below: pager(page, Math.ceil(total / GALLERY_PAGE)),
  });
  const empty = ["No clips", where.length ? "No clip here passes the filter." : "Nothing here has that name or label."];
  panel.fill({
    key: `${listKey(place)} ${values.sort} ${page}`,
    fetchPage,
    frame,
    isWhole: true,
    card: clipCard,
    empty,
  });
}

/** The tag's spans whose clips pass the filter. */
async function fetchTagged({ tag, where }, options) {
  const tags = where.length ? new Map(Object.entries(await call("tags", { where }, options))) : current().tags;
  return tags.get(tag) ?? [];
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
export function showTag(panel, { place, tags }) {
  const { tag, where } = place;
  if (!tags.has(tag))
    return panel.say(`No span is tagged “${tag}”`, "A tag lasts only while a span has it.", [
      button("All clips", () => act.browse()),
    ]);
  let total = 0;

  async function fetchPage(offset, options) {
    const answer = await call("ask", { text: `tag:${tag}`, where, offset, limit: PAGE, poses: true }, options);
    total = answer.total;
    return answer.hits;
  }

  const downloadAll = () =>
    fetchTagged(place).then(
      (spans) => askForDownload(spans, where.length ? {} : { tag }),
      (error) => toast(error.message),
    );
  const frame = () => ({
    title: `Tagged “${tag}”`,
    detail: counted(total, "span"),
    tools: [
      button("Rename…", () => askForNewName(tag)),
      filterButton(),
      selectAllButton(total, async (offset, options) => (await fetchTagged(place, options)).slice(offset)),
      total > 0 && button("Download all…", downloadAll),
    ],
  });
  const spanOfTag = (hit, rank) => spanCard(hit, rank, { unscored: true });
  panel.fill({
    key: listKey(place),
    fetchPage,
    frame,
    card: spanOfTag,
    empty: ["No spans", "No span with this tag passes the filter."],
  });
}

/**
 * A phrase's hits, to pick another example from without leaving the search that it is for.
 * @param {Panel} panel
 * @param {State} state
 */
export function showPhrase(panel, { place }) {
  const values = { text: place.named, where: place.where, limit: PAGE, per_clip: 1, poses: true };
  panel.fill({
    key: listKey(place),
    busy: "Searching",
    fetchPage: async (offset, options) => (await call("ask", { ...values, offset }, options)).hits,
    frame: () => ({ title: `“${place.named}”`, detail: "best first" }),
    card: spanCard,
    empty: ["No hits", "No clip has that movement, name or label."],
    waysOut: typoButtons,
  });
}
