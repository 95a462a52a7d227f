// Selecting a whole list, and the bar that shows what is selected.

import { loader } from "../app/api.js";
import { act, current, watch } from "../app/store.js";
import { toast } from "../app/toast.js";
import { listKey, selected, trimmed } from "../model/marks.js";
import { button, byId, element, quiet, setChildren } from "../shared/dom.js";
import { spanText } from "../shared/text.js";
import { askForDownload } from "./downloads.js";
import { askForTag } from "./tagging.js";

const MOST_CHIPS = 40;

/** For a ranking, which has no end. */
export function selectShownButton(section) {
  const spans = () => [...section.querySelectorAll(".card")].map((node) => node.span);
  return button("Select all shown", () => act.select(spans()), { class: "select-all" });
}

/** For a list of `total` spans, shown or not. `fetchPage(offset, options)` gives some of them. */
export function selectAllButton(total, fetchPage) {
  const load = loader((error, retry) => toast(error.message, button("Try again", retry)));

  async function fetchAll(options) {
    const spans = [];
    let page;
    do {
      page = await fetchPage(spans.length, options);
      spans.push(...page);
    } while (page.length && spans.length < total);
    return spans;
  }

  function selectAll() {
    const list = listKey(current().place);
    load(fetchAll, (spans) => list === listKey(current().place) && act.select(spans));
  }

  return total > 0 && button(`Select all ${total.toLocaleString("en")}`, selectAll, { class: "select-all" });
}

export function startSelectionBar() {
  const count = element("b");
  const chips = element("div", { class: "chips" });
  const spans = () => selected(current()).map((span) => trimmed(current(), span));
  byId("selection").append(
    count,
    chips,
    button("Tag…", () => askForTag(spans(), { takesSelection: true })),
    button("Download…", () => askForDownload(spans())),
    button("Clear", () => act.selectOnly([])),
  );

  /** @param {State} state */
  function render(state) {
    const all = selected(state);
    const chip = (span) => {
      const text = `${span.clip}, ${spanText(trimmed(state, span))}`;
      return button(`${text} ✕`, () => act.unselect(span), { class: "chip", "aria-label": `Unselect ${text}` });
    };
    byId("selection").hidden = !all.length;
    count.textContent = `${all.length.toLocaleString("en")} selected`;
    const more = all.length > MOST_CHIPS && quiet(`and ${(all.length - MOST_CHIPS).toLocaleString("en")} more`);
    setChildren(chips, all.slice(-MOST_CHIPS).reverse().map(chip), more);
  }

  watch((state) => [state.selection, listKey(state.place), state.trims, state.tags], render);
}
