// The library view: its folders and tags, beside the gallery, the map or the duplicates.

import { modeButton } from "./app/choices.js";
import { filtering } from "./app/filters.js";
import { createPanel } from "./app/panel.js";
import { act, watch, watchView } from "./app/store.js";
import { showDuplicates } from "./library/duplicates.js";
import { showGallery, showPhrase, showTag } from "./library/gallery.js";
import { showMap } from "./library/map.js";
import { listKey } from "./model/marks.js";
import { button, byId, element, quiet } from "./shared/dom.js";
import { partText } from "./shared/text.js";

/** @import { Panel } from "./app/panel.js" */

const MODES = { Gallery: null, Map: "map", Duplicates: "duplicates" };

function entry(name, count, isCurrent, what, depth = 0) {
  const text = [element("span", {}, name), quiet(count.toLocaleString("en"))];
  return button(text, () => act.browse(what), {
    "aria-current": isCurrent,
    title: what.folder ?? name,
    style: { "margin-left": `${12 * depth}px` },
  });
}

/** Keeps the keyboard's place in a list that is drawn again. */
function redraw(list, ...nodes) {
  const title = list.contains(document.activeElement) && document.activeElement.getAttribute("title");
  list.replaceChildren(...nodes);
  if (title) nodes.find((node) => node.title === title)?.focus();
}

/** @param {State} state */
function drawFolders({ place: { folder, show, tag, named }, library }) {
  // A folder is listed while its parent is open.
  const isListed = (path) => `${folder}/`.startsWith(path.slice(0, path.lastIndexOf("/") + 1));
  const row = ([path, count]) =>
    entry(path.split("/").at(-1), count, path === folder, { folder: path }, path.split("/").length);
  const listed = Object.entries(library.folders).filter(([path]) => isListed(path));
  const inTreeOrder = listed.sort(([one], [other]) =>
    one.replaceAll("/", "\t").localeCompare(other.replaceAll("/", "\t"), "en", { numeric: true }),
  );
  const isAll = [folder, show, tag, named].every((value) => value === null);
  redraw(
    byId("folders"),
    element("h3", {}, "Folders"),
    entry("All clips", library.clips, isAll, {}),
    ...inTreeOrder.map(row),
  );
}

/** @param {State} state */
function drawTags({ place, tags, library }) {
  const rows = [...tags].map(([name, spans]) => entry(name, spans.length, name === place.tag, { tag: name }));
  const hint = library.can_edit ? "Select hits, and tag them to keep them." : "To tag, start the server with --edit.";
  redraw(byId("tags"), element("h3", {}, "Tags"), ...(rows.length ? rows : [element("p", { class: "quiet" }, hint)]));
}

function startPickingBanner() {
  const text = element("span");
  const banner = element(
    "div",
    { class: "row banner" },
    text,
    button("Cancel", () => act.showView("search"), { class: "push" }),
  );
  byId("library").prepend(banner);
  watch(
    ({ place }) => place.pick,
    ({ place: { pick } }) => {
      banner.hidden = pick === null;
      text.textContent =
        pick && `Open a clip to use for the ${partText(pick)}, find one with the box above, or drop a file.`;
    },
  );
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
function showList(panel, state) {
  const { show, tag } = state.place;
  if (show === "map") showMap(panel, state);
  else if (show === "duplicates") showDuplicates(panel, state);
  else if (show === "phrase") showPhrase(panel, state);
  else if (tag !== null) showTag(panel, state);
  else showGallery(panel, state);
}

/** @param {State} state */
function listedFrom(state) {
  const { place, revision } = state;
  const showsMarks =
    place.tag !== null || place.show === "duplicates" || (place.show === "map" && place.colour === "tag");
  return [
    listKey(place),
    place.sort,
    place.page,
    place.colour,
    place.pick,
    filtering(state),
    showsMarks && revision.library,
  ];
}

export function startLibrary() {
  const panel = createPanel(byId("library"), "library");
  const modeOf = ({ place }) => (Object.values(MODES).includes(place.show) ? place.show : null);
  const modes = Object.entries(MODES).map(([text, show]) =>
    modeButton(
      text,
      (state) => modeOf(state) === show,
      () => act.browse({ show }),
    ),
  );
  byId("library-modes").append(...modes);
  startPickingBanner();
  watchView("library", ({ place, library }) => [listKey(place), library], drawFolders);
  watchView("library", ({ place, tags }) => [place.tag, tags], drawTags);
  watchView("library", listedFrom, (state) => showList(panel, state));
}
