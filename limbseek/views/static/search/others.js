// The other examples, each for some parts.

import { call, loader } from "../app/api.js";
import { act, watchView } from "../app/store.js";
import { OTHER_PARTS, others } from "../model/examples.js";
import { sourceOf, spanKey } from "../model/spans.js";
import { litJoints } from "../shared/anatomy.js";
import { button, byId, element, menu, nameNodes, setChildren } from "../shared/dom.js";
import { Motion } from "../shared/motion.js";
import { createStage } from "../shared/stage.js";
import { partText, spanText } from "../shared/text.js";

function otherRow({ name, span }, clock) {
  const stage = createStage(span.clip, { clock });
  const caption = element("p", { class: "quiet" }, spanText(span));
  // The search itself says what is wrong with a span.
  const load = loader(() => setChildren(caption, nameNodes(span.clip), " could not be loaded"));
  load(
    (options) => call("motion", { ...sourceOf(span.clip), start: span.start, end: span.end }, options),
    (take) => {
      setChildren(caption, nameNodes(take.name), ` ${spanText(span)}`);
      stage.show({ motion: new Motion(take.poses), lit: litJoints([name]), inStep: true });
    },
  );
  return element(
    "div",
    { class: "other" },
    button(stage.canvas, () => act.open(span), {
      class: "open",
      "aria-label": `Open the example for the ${partText(name)}`,
    }),
    element("div", {}, element("b", {}, `For the ${partText(name)}`), caption),
    button("✕", () => act.dropOther(name), { class: "icon", "aria-label": `Remove the example for ${partText(name)}` }),
  );
}

export function startOthers(clock) {
  const parts = Object.fromEntries(OTHER_PARTS.map((part) => [part, `the ${partText(part)}`]));
  const adder = menu("Add another example", { "": "Add another example for…", ...parts }, "", (part) => {
    adder.value = "";
    act.pickFor(part);
  });
  const rows = element("div");
  byId("others").append(rows, adder);
  watchView(
    "search",
    ({ place, revision }) => [others(place).map(({ name, span }) => [name, spanKey(span)]), revision.clips],
    ({ place, library }) => {
      byId("others").hidden = library.channels > 0;
      setChildren(
        rows,
        others(place).map((other) => otherRow(other, clock)),
      );
    },
  );
}
