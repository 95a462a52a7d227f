// An area of cards, with its loading, empty and error states.

import { button, element, faultLine, notice, quiet, setChildren } from "../shared/dom.js";
import { loader } from "./api.js";
import { createPositions } from "./positions.js";

export const PAGE = 24;
// What acts on the list that it was made for.
const OF_THE_LIST = ".grid, .map, .votes, .reviewer, .select-all";

/** @typedef {ReturnType<typeof createPanel>} Panel */

/**
 * @typedef {object} Frame What surrounds a list.
 * @property {string} title
 * @property {string} [detail]
 * @property {unknown} [back]
 * @property {unknown[]} [tools]
 * @property {unknown} [above]
 * @property {unknown} [below]
 */

/**
 * @typedef {object} List
 * @property {string} key Names it. A list with the key of the last is that one, brought up to date.
 * @property {string} [busy] What to say while it loads.
 * @property {(offset: number, options: RequestInit) => Promise<any[]>} fetchPage Gives up to `size` items.
 * @property {number} [size]
 * @property {boolean} [isWhole] Whether one page is all of it.
 * @property {(items: any[]) => Frame} frame
 * @property {(item: any, rank: number) => Node} card
 * @property {string[]} empty A title and a text, for when it has no item.
 * @property {string} [layout]
 * @property {(error: any) => unknown[]} [waysOut] Buttons for after a failure.
 */

export function createPanel(section, view) {
  const heading = element("div", { class: "heading", role: "status" });
  const content = element("div");
  const positions = createPositions(section, view);
  let onFault = null;
  const run = loader((error, retry) => onFault(error, retry));
  section.append(heading, content);

  /** A tool that had the focus passes it to its new self. */
  function settle(headings, ...nodes) {
    const focused = document.activeElement;
    const nameOf = (node) => node.ariaLabel ?? node.closest("label, button")?.textContent;
    const name = section.contains(focused) && !focused.closest(".card") && nameOf(focused);
    section.setAttribute("aria-busy", false);
    setChildren(heading, headings);
    setChildren(content, nodes);
    if (name)
      [...section.querySelectorAll("button, input, select")]
        .find((node) => nameOf(node) === name)
        ?.focus({ preventScroll: true });
  }

  /** What was shown stays, dimmed, until the next answer. If that is another list, a vote or a tick would go astray. */
  function begin(key, text) {
    for (const node of section.querySelectorAll(OF_THE_LIST)) node.inert = !positions.isShown(key);
    section.setAttribute("aria-busy", true);
    for (const node of heading.querySelectorAll(":scope > :not(.row)")) node.remove();
    heading.prepend(element("span", { class: "spinner" }), element("h2", {}, `${text}…`));
    content.querySelector(".notice")?.remove();
  }

  /** @type {(frame: Frame, ...nodes: unknown[]) => void} */
  function show({ back, title, detail, tools = [], above, below }, ...nodes) {
    settle(
      [back, element("h2", {}, title), quiet(detail), element("div", { class: "row push" }, tools)],
      above,
      nodes,
      below,
    );
  }

  /** `fetch(options, count)` gives what `render` takes, and `render` calls `show`. */
  function load({ key, busy = "Loading", waysOut = undefined }, fetch, render) {
    const count = positions.expect(key);
    onFault = (error) => {
      const retry = button("Try again", () => load({ key, busy, waysOut }, fetch, render));
      const choices = [waysOut?.(error), retry];
      positions.show(null, 0, () => settle([], notice("That did not work", error.message, { error: true, choices })));
    };
    begin(key, busy);
    run(
      (options) => fetch(options, count),
      (result) => positions.show(key, 0, () => render(result)),
    );
  }

  function say(title, text, choices = []) {
    load(
      { key: title },
      async () => {},
      () => settle([], notice(title, text, { choices })),
    );
  }

  /** @param {List} list */
  function fill(list) {
    const { size = PAGE, fetchPage } = list;
    const grid = element("div", { class: list.layout ?? "grid" });
    const foot = element("div", { class: "more" });
    const loadMore = loader((error, retry) => setChildren(foot, faultLine(error, retry)));
    let loaded = 0;

    async function fetchPages(options, count) {
      const items = [];
      let page;
      do {
        page = await fetchPage(items.length, options);
        items.push(...page);
      } while (page.length === size && items.length < count);
      return { items, isLast: list.isWhole || page.length < size };
    }

    function append({ items, isLast }) {
      const cards = items.map((item, place) => list.card(item, loaded + place + 1));
      const wasFocused = foot.contains(document.activeElement);
      grid.append(...cards);
      loaded += items.length;
      positions.grow(loaded);
      setChildren(foot, !isLast && button("Show more", showMore));
      if (wasFocused) /** @type {Element} */ (cards[0] ?? grid.lastChild).querySelector("button")?.focus();
    }

    function showMore() {
      loadMore(
        (options) => fetchPage(loaded, options),
        (items) => grid.isConnected && append({ items, isLast: items.length < size }),
      );
    }

    load(list, fetchPages, (pages) => {
      append(pages);
      show(list.frame(pages.items), pages.items.length ? [grid, foot] : notice(list.empty[0], list.empty[1]));
    });
  }

  return { section, say, show, load, fill };
}
