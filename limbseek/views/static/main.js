// Starts the served page.

import { startBox } from "./app/box.js";
import { recallCharacter } from "./app/character.js";
import { startFilters } from "./app/filters.js";
import { startHeader, startTheme } from "./app/header.js";
import { learnLibrary, startPolling } from "./app/syncing.js";
import { startUploads } from "./app/uploads.js";
import { startLibrary } from "./library.js";
import { startPatterns } from "./patterns.js";
import { startReview } from "./review.js";
import { startSearch } from "./search.js";
import { button, byId, notice, setChildren } from "./shared/dom.js";
import { startCardKeys } from "./spans/cards.js";
import { startSelectionBar } from "./spans/selection.js";
import { startViewer } from "./spans/viewer.js";

async function start() {
  setChildren(byId("starting"), notice("Opening the library…", ""));
  try {
    await learnLibrary();
  } catch (error) {
    const choices = [button("Try again", start)];
    setChildren(byId("starting"), notice("The library could not be opened", error.message, { error: true, choices }));
    return;
  }
  byId("starting").remove();
  // The header shows a view before that view's list looks for its place.
  startHeader();
  startBox();
  startFilters();
  startUploads();
  startSelectionBar();
  startCardKeys();
  startLibrary();
  startSearch();
  startPatterns();
  startReview();
  startViewer();
  startPolling();
  recallCharacter();
}

startTheme();
start();
