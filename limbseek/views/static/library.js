// The library view: its folders and tags, beside the gallery, the map or the duplicates.

import { modeButton } from "./app/choices.js";
import { filtering } from "./app/filters.js";
import { createPanel } from "./app/panel.js";
import { act, watch, watchView } from "./app/store.js";
import { showDuplicates } from "./library/duplicates.js";
import { showGallery, showPhrase, showTag } from "./library/gallery.js";
import { showMap } from "./library/map.js";
import { startShelves } from "./library/shelves.js";
import { listKey } from "./model/marks.js";
import { button, byId, element } from "./shared/dom.js";
import { partText } from "./shared/text.js";

/** @import { Panel } from "./app/panel.js" */

const MODES = { Gallery: null, Map: "map", Duplicates: "duplicates" };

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
  startShelves();
  watchView("library", listedFrom, (state) => showList(panel, state));
}
