// Starts the served page.

import { anatomy } from "./anatomy.js";
import { call, library } from "./api.js";
import { startBox } from "./box.js";
import { byId, counted } from "./dom.js";
import { startCardKeys } from "./hits.js";
import { startSelectionBar } from "./keeping.js";
import { startLibrary } from "./library.js";
import { loadTags } from "./marks.js";
import { startOthers } from "./others.js";
import { createPanel } from "./panel.js";
import { startParts } from "./parts.js";
import { startPatterns } from "./patterns.js";
import { startSearch } from "./search.js";
import { change, watch } from "./state.js";
import { startUploads } from "./upload.js";

function startTheme() {
  const root = document.documentElement.dataset;
  root.theme = localStorage.getItem("theme") ?? "system";
  byId("theme").addEventListener("click", () => {
    const isDark = root.theme === "system" ? matchMedia("(prefers-color-scheme: dark)").matches : root.theme === "dark";
    root.theme = isDark ? "light" : "dark";
    localStorage.setItem("theme", root.theme);
  });
}

function startHeader({ name, clips, seconds }) {
  const length = seconds > 5400 ? `${(seconds / 3600).toFixed(1)} h` : `${Math.ceil(seconds / 60)} min`;
  byId("about").textContent = `${name} · ${counted(clips, "clip")} · ${length}`;
  document.title = `${name} · limbseek`;
  for (const view of ["library", "search", "patterns"]) {
    byId(`tab-${view}`).addEventListener("click", () => change({ view, pick: null }, { step: true }));
    watch((state) => {
      byId(`tab-${view}`).setAttribute("aria-pressed", state.view === view);
      byId(`${view}-view`).hidden = state.view !== view;
    });
  }
}

startTheme();
const panel = createPanel(byId("results"));
try {
  const [overview] = await Promise.all([call("library", {}, panel.begin("Opening the library")), loadTags()]);
  Object.assign(library, overview);
  Object.assign(anatomy, library.anatomy);
  byId("parts").hidden = library.channels > 0;
  startHeader(library);
  startBox();
  startSelectionBar();
  startCardKeys();
  startLibrary();
  startParts();
  startOthers();
  startUploads(panel);
  startSearch(panel);
  startPatterns();
} catch (error) {
  panel.fail("The library could not be opened", error, () => location.reload());
}
