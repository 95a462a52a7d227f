// Where the user was in each list: how much of it was loaded, how far it was scrolled, and which card had the focus.

import { isKeyboardInUse } from "./keyboard.js";
import { beforeChange, current, watch } from "./store.js";

/** @typedef {{ count: number, scroll: number, card?: { rank: number, span: string, control: number } }} Position */

const CONTROLS = "button, input, select";
/** @type {Position} */
const TOP = { count: 0, scroll: 0 };

/** For the lists that `section` shows, one at a time, in `view`. */
export function createPositions(section, view) {
  /** @type {Map<string, Position>} */
  const positions = new Map();
  let shown = { key: null, count: 0 };
  let wanted = null;

  const cards = () => [...section.querySelectorAll(".card")];
  // In a narrow window the whole page scrolls.
  const scroller = () => (getComputedStyle(section).overflowY === "visible" ? document.scrollingElement : section);
  const isShowing = () => current().place.view === view;

  /** @returns {Position} */
  function position() {
    const rank = cards().findIndex((node) => node.contains(document.activeElement));
    const node = cards()[rank];
    const card = node && {
      rank,
      span: node.dataset.span,
      control: [...node.querySelectorAll(CONTROLS)].indexOf(document.activeElement),
    };
    return { count: shown.count, scroll: scroller().scrollTop, card };
  }

  /** The focus goes to the same span if it is still there, or else to the same rank. */
  function restore({ scroll, card = undefined }) {
    scroller().scrollTop = scroll;
    if (!card) return;
    const same = card.span && cards().find((node) => node.dataset.span === card.span);
    const node = same || (cards()[card.rank] ?? cards().at(-1));
    const controls = node?.querySelectorAll(CONTROLS) ?? [];
    focus(controls[same ? card.control : 0] ?? controls[0]);
  }

  function focus(node) {
    if (!document.querySelector("dialog")) node?.focus({ preventScroll: !isKeyboardInUse() });
  }

  function startAtTop() {
    // In a narrow window, someone who is at the controls above the list stays there.
    if (scroller() === section || section.getBoundingClientRect().top < 0) scroller().scrollTop = 0;
    const isFocusLost = document.activeElement === document.body || !document.activeElement.checkVisibility();
    if (isFocusLost && isKeyboardInUse()) focus(cards()[0]?.querySelector(CONTROLS));
  }

  const remembered = (key) => (current().isReturn ? positions.get(key) : undefined);

  beforeChange(() => {
    if (isShowing() && wanted === shown.key) positions.set(shown.key, position());
  });
  watch(isShowing, () => {
    if (isShowing()) restore(remembered(shown.key) ?? TOP);
  });

  return {
    /** Says that a list is on its way, and gives how many of its items to load. */
    expect(key) {
      wanted = key;
      return key === shown.key ? shown.count : (remembered(key)?.count ?? 0);
    },

    /** Runs `replace`, which shows `count` items of that list, and then puts the user where they expect to be. */
    show(key, count, replace) {
      const target = key === shown.key && isShowing() ? position() : remembered(key);
      shown = { key, count };
      wanted = key;
      replace();
      if (!isShowing()) return;
      if (target) restore(target);
      else startAtTop();
    },

    isShown: (key) => key === shown.key,
    grow: (count) => (shown.count = count),
  };
}
