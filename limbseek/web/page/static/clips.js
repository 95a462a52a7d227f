// The list of clips. It is fetched a page at a time as it scrolls, so any number of them stays quick.

import { call, latestOnly } from "./api.js";
import { byId, counted, element } from "./dom.js";
import { current, useExample, watch } from "./state.js";

export function startClipList() {
  const [list, filter, count] = ["clips", "filter", "clip-count"].map(byId);
  const latest = latestOnly();
  let total = 0;
  let listed = 0;
  let loading = false;

  function mark() {
    const buttons = [...list.querySelectorAll("button")];
    const name = current().clip;
    const chosen = buttons.find((button) => button.value === name);
    for (const button of buttons) {
      button.setAttribute("aria-current", button === chosen);
      button.tabIndex = button === (chosen ?? buttons[0]) ? 0 : -1; // one stop for Tab; arrows move within
    }
  }

  function row({ name, duration, label }) {
    const parts = [
      element("span", {}, name),
      element("span", { class: "quiet" }, `${duration.toFixed(1)} s`),
      label && element("span", { class: "quiet label" }, label),
    ];
    return element("li", {}, element("button", { value: name, title: name, onclick: () => useExample({ clip: name }) }, parts));
  }

  async function load(offset) {
    loading = true;
    try {
      const page = await call("clips", { q: filter.value, offset }, latest());
      list[offset ? "append" : "replaceChildren"](element("ul", {}, page.clips.map(row)));
      [total, listed] = [page.total, offset + page.clips.length];
      count.textContent = total || !filter.value ? counted(total, "clip") : "No clip has those words.";
      mark();
    } catch (error) {
      if (error.name === "AbortError") return;
      count.textContent = error.message;
    }
    loading = false;
  }

  filter.addEventListener("input", () => load(0));
  list.addEventListener("scroll", () => {
    const nearEnd = list.scrollTop + 3 * list.clientHeight > list.scrollHeight;
    if (nearEnd && !loading && listed < total) load(listed);
  });
  list.addEventListener("keydown", (event) => {
    const way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!way) return;
    event.preventDefault();
    const buttons = [...list.querySelectorAll("button")];
    buttons[buttons.indexOf(event.target) + way]?.focus();
  });
  watch(mark);
  load(0);
}
