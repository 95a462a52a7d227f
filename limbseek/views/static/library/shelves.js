// The lists of folders and tags, with how much of each passes the filter.

import { call, loader } from "../app/api.js";
import { filtering } from "../app/filters.js";
import { act, current, watchView } from "../app/store.js";
import { listKey } from "../model/marks.js";
import { button, byId, element, quiet } from "../shared/dom.js";

/** @typedef {{ clips: number, folders: Map<string, number>, tags: Map<string, number> }} Passing */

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

/** @type {(state: State, passing: Passing | null) => void} */
function drawFolders({ place: { folder, show, tag, named }, library }, passing) {
  // A folder is listed while its parent is open.
  const isListed = (path) => `${folder}/`.startsWith(path.slice(0, path.lastIndexOf("/") + 1));
  const row = ([path, all]) => {
    const names = path.split("/");
    const count = passing ? (passing.folders.get(path) ?? 0) : all;
    return entry(names.at(-1), count, path === folder, { folder: path }, names.length);
  };
  const listed = Object.entries(library.folders).filter(([path]) => isListed(path));
  const inTreeOrder = listed.sort(([one], [other]) =>
    one.replaceAll("/", "\t").localeCompare(other.replaceAll("/", "\t"), "en", { numeric: true }),
  );
  const isAll = [folder, show, tag, named].every((value) => value === null);
  redraw(
    byId("folders"),
    element("h3", {}, "Folders"),
    entry("All clips", (passing ?? library).clips, isAll, {}),
    ...inTreeOrder.map(row),
  );
}

/** @type {(state: State, passing: Passing | null) => void} */
function drawTags({ place, tags, library }, passing) {
  const rows = [...tags].map(([name, spans]) => {
    const count = passing ? (passing.tags.get(name) ?? 0) : spans.length;
    return entry(name, count, name === place.tag, { tag: name });
  });
  const hint = library.can_edit ? "Select hits, and tag them to keep them." : "To tag, start the server with --edit.";
  redraw(byId("tags"), element("h3", {}, "Tags"), ...(rows.length ? rows : [element("p", { class: "quiet" }, hint)]));
}

/** @returns {Promise<Passing | null>} Null with no filter. */
async function fetchPassing(where, options) {
  if (!where.length) return null;
  const { clips, folders, tags } = await call("counts", { where }, options);
  return { clips, folders: new Map(Object.entries(folders)), tags: new Map(Object.entries(tags)) };
}

export function startShelves() {
  let passing = null;

  function draw() {
    drawFolders(current(), passing);
    drawTags(current(), passing);
  }

  function showCounts(counts) {
    if (counts === passing) return;
    passing = counts;
    draw();
  }

  // The list beside these says what is wrong with a filter.
  const load = loader(() => showCounts(null));
  watchView("library", ({ place, library, tags }) => [listKey(place), library, tags], draw);
  watchView("library", filtering, ({ place }) => load((options) => fetchPassing(place.where, options), showCounts));
}
