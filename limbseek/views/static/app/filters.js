// Filtering clips by their fields.

import { button, byId, element, menu, quiet, setChildren } from "../shared/dom.js";
import { call } from "./api.js";
import { ask, textBox } from "./forms.js";
import { act, current, watch } from "./store.js";

const SIGNS = { "=": "is", "!=": "is not", ">=": "is at least", "<=": "is at most", ">": "is over", "<": "is under" };
const HELP =
  "A field is a fact about a clip. A * stands for any text, and an empty value for clips that lack the field.";

function askForFilter() {
  const { fields, folders, channels } = current().library;
  const values = { ...fields, duration: [], folder: Object.keys(folders), ...(channels ? {} : { flaws: ["0"] }) };
  const names = Object.keys(values);
  const value = textBox("Value", { known: values[names[0]], required: false });
  const field = menu("Field", Object.fromEntries(names.map((name) => [name, name])), names[0], (name) =>
    value.offer(values[name]),
  );
  const sign = menu("Comparison", SIGNS, "=");
  field.autofocus = true;

  async function add(options) {
    const condition = `${field.value}${sign.value}${value.input.value.trim()}`;
    // A condition that cannot be read is explained here, where it can be mended.
    await call("clips", { where: condition, limit: 1 }, options);
    act.addFilter(condition);
  }

  ask(
    "Filter by a field",
    [element("div", { class: "condition" }, field, sign), value.nodes, quiet(HELP)],
    "Filter",
    add,
  );
}

export const filterButton = () => button("Filter…", askForFilter);

/** @type {(state: State) => unknown[]} What a filtered list depends on. Any change to the library may be to a field. */
export const filtering = ({ place, revision }) => [place.where, place.where.length ? revision.library : revision.clips];

export function startFilters() {
  const bar = byId("filters");
  const chip = (condition) =>
    button(`${condition.replace(/^([^=!<>]+)=$/, "$1 is missing")} ✕`, () => act.removeFilter(condition), {
      class: "chip",
      "aria-label": `Remove the filter ${condition}`,
    });
  watch(
    ({ place }) => [place.where, place.view, place.show],
    ({ place }) => {
      const applies = place.view === "search" || (place.view === "library" && place.show !== "duplicates");
      bar.hidden = !applies || !place.where.length;
      setChildren(bar, "Only clips where", place.where.map(chip));
    },
  );
}
