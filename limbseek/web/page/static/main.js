// Starts the served page.

import { anatomy } from "./anatomy.js";
import { call } from "./api.js";
import { startClipList } from "./clips.js";
import { byId, counted } from "./dom.js";
import { createPanel } from "./panel.js";
import { startParts } from "./parts.js";
import { startPatterns } from "./patterns.js";
import { startSearch } from "./search.js";
import { change, useExample, watch } from "./state.js";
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

function startHeader({ name, clips, seconds, channels }) {
  const length = seconds > 5400 ? `${(seconds / 3600).toFixed(1)} h` : `${Math.ceil(seconds / 60)} min`;
  byId("about").textContent = `${name} · ${counted(clips, "clip")} · ${length}`;
  document.title = `${name} · limbseek`;
  if (channels) {
    byId("keywords").replaceChildren();
    byId("keyword").placeholder = "Find by label";
  }
  byId("keyword-form").addEventListener("submit", (event) => {
    event.preventDefault();
    if (byId("keyword").value.trim()) useExample({ word: byId("keyword").value.trim() });
  });
  for (const view of ["search", "patterns"]) {
    byId(`tab-${view}`).addEventListener("click", () => change({ view }, { step: true }));
    watch((state) => {
      byId(`tab-${view}`).setAttribute("aria-pressed", state.view === view);
      byId(`${view}-view`).hidden = state.view !== view;
    });
  }
  watch(({ word }) => (byId("keyword").value = word ?? ""));
}

startTheme();
const panel = createPanel(byId("results"));
try {
  const library = await call("library", {}, panel.begin("Opening the library"));
  Object.assign(anatomy, library.anatomy);
  byId("parts").hidden = library.channels > 0;
  startHeader(library);
  startClipList();
  startParts();
  startUploads(panel);
  startSearch(library, panel);
  startPatterns(library);
} catch (error) {
  panel.fail("The library could not be opened", error, () => location.reload());
}
