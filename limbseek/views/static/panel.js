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
    for (const node of heading.querySelectorAll(":scope > :not(.row)")) node.remove();
    heading.prepend(element("span", { class: "spinner" }), element("h2", {}, `${text}…`));
    content.querySelector(".notice")?.remove();
    return latest();
  }

  function fail(title, error, retry, choices = []) {
    if (error.name !== "AbortError") say(title, error.message, { error: true, choices: [retry && button("Try again", retry), ...choices] });
  }

  /** `view` has a title, and may have detail, back and tools. */
  function show({ back, title, detail, tools = [] }, ...nodes) {
    const toolbar = element("div", { class: "row push" }, tools);
    settle([back, element("h2", {}, title), element("span", { class: "quiet" }, detail), toolbar].filter(Boolean), ...nodes.flat().filter(Boolean));
  }

  /** Keeps the keyboard's place through `replace`: on the same span if it is still there, or else at the same rank. */
  function keepingFocus(replace) {
    const before = [...content.querySelectorAll(".card")];
    const place = before.findIndex((node) => node.contains(document.activeElement));
    const label = heading.contains(document.activeElement) && document.activeElement.getAttribute("aria-label");
    replace();
    if (label) [...heading.querySelectorAll("[aria-label]")].find((node) => node.ariaLabel === label)?.focus();
    if (place < 0) return;
    const after = [...content.querySelectorAll(".card")];
    const same = after.find((node) => node.dataset.span === before[place].dataset.span);
    (same ?? after[place] ?? after.at(-1))?.querySelector(".open").focus({ preventScroll: true });
  }

  /**
   * `fetchPage(offset, options)` gives up to `view.size` items.
   * `view` has card(item, rank), empty, and frame(items), which gives what `show` takes, with any nodes `above` and `below`.
   */
  async function fill(busyText, fetchPage, view) {
    const grid = element("div", { class: view.layout ?? "grid" });
    const more = button("Show more", () => load(latest()), { class: "more" });
    let loaded = 0;

    async function load(options) {
      const offset = loaded;
      try {
        const items = await fetchPage(offset, options);
        grid.append(...items.map((item, place) => view.card(item, offset + place + 1)));
        loaded += items.length;
        more.hidden = view.isPaged || items.length < (view.size ?? PAGE);
        if (offset) return;
        const frame = view.frame(items);
        keepingFocus(() => show(frame, frame.above ?? [], items.length ? [grid, more] : notice(...view.empty), frame.below));
        if (!view.keepsScroll) section.scrollTop = 0;
      } catch (error) {
        fail("That did not work", error, () => fill(busyText, fetchPage, view), view.onFailure);
      }
    }
    await load(begin(busyText));
  }

  return { section, say, begin, fail, show, fill };
}
