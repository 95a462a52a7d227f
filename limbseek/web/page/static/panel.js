// An area of cards, with its loading, empty and error states.

import { latestOnly } from "./api.js";
import { button, element, notice } from "./dom.js";

export const PAGE = 24;

export function createPanel(section) {
  const latest = latestOnly();
  const [heading, content] = [element("div", { class: "heading", role: "status" }), element("div")];
  section.append(heading, content);

  function settle(headings, ...nodes) {
    section.setAttribute("aria-busy", false);
    heading.replaceChildren(...headings);
    content.replaceChildren(...nodes);
  }

  function say(title, text, options) {
    latest();
    settle([], notice(title, text, options));
  }

  /** What was shown stays, dimmed, until the next answer. Returns the options for the request. */
  function begin(text) {
    section.setAttribute("aria-busy", true);
    heading.replaceChildren(element("span", { class: "spinner" }), element("h2", {}, `${text}…`));
    content.querySelector(".notice")?.remove();
    return latest();
  }

  function fail(title, error, retry) {
    if (error.name !== "AbortError") say(title, error.message, { error: true, choices: retry ? [button("Try again", retry)] : [] });
  }

  /** `fetchPage(offset, options)` gives up to PAGE items. `view` has title, detail, back, empty, and card(item, rank). */
  async function fill(busyText, fetchPage, view) {
    const grid = element("div", { class: "grid" });
    const more = button("Show more", () => load(latest()), { class: "more" });

    async function load(options) {
      const offset = grid.children.length;
      try {
        const items = await fetchPage(offset, options);
        grid.append(...items.map((item, place) => view.card(item, offset + place + 1)));
        more.hidden = items.length < PAGE;
        if (offset) return;
        const titles = [view.back, element("h2", {}, view.title), element("span", { class: "quiet" }, view.detail(items))];
        settle(titles.filter(Boolean), ...(items.length ? [grid, more] : [notice(...view.empty)]));
        section.scrollTop = 0;
      } catch (error) {
        fail("That did not work", error, () => fill(busyText, fetchPage, view));
      }
    }
    await load(begin(busyText));
  }

  return { say, begin, fail, fill };
}
