// The library view: its folders and tags, beside the gallery, the map or the duplicates.

import { library } from "./api.js";
import { button, byId, element } from "./dom.js";
import { showDuplicates, showGallery, showPhrase, showTag } from "./gallery.js";
import { showMap } from "./map.js";
import { tags, watchMarks } from "./marks.js";
import { OTHER_PARTS } from "./others.js";
import { createPanel } from "./panel.js";
import { browse, change, current, watch, watchView } from "./state.js";

const MODES = [
  ["Gallery", null],
  ["Map", "map"],
  ["Duplicates", "duplicates"],
];

function entry(name, count, isCurrent, place, depth = 0) {
  const text = [element("span", {}, name), element("span", { class: "quiet" }, count.toLocaleString("en"))];
  return button(text, () => browse(place), { "aria-current": isCurrent, title: name, style: { "margin-left": `${12 * depth}px` } });
}

/** Keeps the keyboard's place in a list that is drawn again. */
function redraw(list, ...nodes) {
  const title = list.contains(document.activeElement) && document.activeElement.title;
  list.replaceChildren(...nodes);
  if (title) nodes.find((node) => node.title === title)?.focus();
}

function drawFolders({ folder, show, tag, named }) {
  // A folder is listed while its parent is open.
  const isListed = (path) => `${folder}/`.startsWith(path.slice(0, path.lastIndexOf("/") + 1));
  const row = ([path, count]) => entry(path.split("/").at(-1), count, path === folder, { folder: path }, path.split("/").length);
  const listed = Object.entries(library.folders).filter(([path]) => isListed(path));
  const inTreeOrder = listed.sort(([one], [other]) => one.replaceAll("/", "\t").localeCompare(other.replaceAll("/", "\t"), "en", { numeric: true }));
  const isAll = [folder, show, tag, named].every((value) => value === null);
  redraw(byId("folders"), element("h3", {}, "Folders"), entry("All clips", library.clips, isAll, {}), ...inTreeOrder.map(row));
}

function drawTags({ tag }) {
  const rows = [...tags].map(([name, spans]) => entry(name, spans.length, name === tag, { tag: name }));
  const hint = library.can_edit ? "Select hits, and tag them to keep them." : "To tag, start the server with --edit.";
  redraw(byId("tags"), element("h3", {}, "Tags"), ...(rows.length ? rows : [element("p", { class: "quiet" }, hint)]));
}

function startPickingBanner() {
  const text = element("span");
  const cancel = button("Cancel", () => change({ view: "search", pick: null }, { step: true }), { class: "push" });
  const banner = element("div", { class: "row banner" }, text, cancel);
  byId("library").prepend(banner);
  watch(({ pick }) => {
    banner.hidden = !(pick in OTHER_PARTS);
    text.textContent = `Open a clip to use for ${OTHER_PARTS[pick]}, or find one with the box above.`;
  });
}

export function startLibrary() {
  const panel = createPanel(byId("library"));
  const modes = MODES.map(([text, show]) => button(text, () => browse({ show })));
  byId("library-modes").append(...modes);
  startPickingBanner();

  function update(state) {
    const mode = Math.max(MODES.findIndex(([, show]) => show === state.show), 0);
    modes.forEach((node, place) => node.setAttribute("aria-pressed", place === mode));
    drawFolders(state);
    drawTags(state);
    if (state.show === "map") showMap(panel, state);
    else if (state.show === "duplicates") showDuplicates(panel);
    else if (state.show === "phrase") showPhrase(panel, state.named);
    else if (state.tag !== null) showTag(panel, state.tag);
    else showGallery(panel, state);
  }

  let knownTags = tags;
  watchMarks(() => {
    if (tags === knownTags) return;
    knownTags = tags;
    const state = current();
    if (state.tag !== null && !tags.has(state.tag)) change({ tag: null });
    else if (state.tag !== null || (state.show === "map" && state.colour === "tag")) update(state);
    else drawTags(state);
  });
  watchView("library", ["show", "folder", "named", "tag", "sort", "page", "of", "colour"], update);
}
