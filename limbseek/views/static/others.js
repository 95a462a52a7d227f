// Other examples, each for some parts: these arms with those legs.

import { leavesOf, litJoints, partsOf } from "./anatomy.js";
import { call, latestOnly, library } from "./api.js";
import { button, byId, element, menu, nameNodes, partText, spanText } from "./dom.js";
import { Motion } from "./motion.js";
import { parseSpan, spanKey } from "./spans.js";
import { playing } from "./stage.js";
import { browse, change, current, partNames, watchView } from "./state.js";

export const OTHER_PARTS = {
  legs: "the legs",
  arms: "the arms",
  upper_body: "the upper body",
  left_upper_limb: "the left arm",
  right_upper_limb: "the right arm",
  left_lower_limb: "the left leg",
  right_lower_limb: "the right leg",
  path: "the path",
};

const partOf = (entry) => entry.split("=")[0];
const spanOf = (entry) => entry.slice(entry.indexOf("=") + 1);
const share = (one, other) => one === other || [...leavesOf([one])].some((leaf) => leavesOf([other]).has(leaf));

export const otherParts = (state) => state.with.map(partOf);

/** The first example's entries of NAME or NAME:WEIGHT: what was chosen for it, less what the others have taken. */
export function ownParts(state) {
  if (!state.with.length) return state.part;
  const taken = otherParts(state);
  const rest = (entry) => {
    const [name, ...weight] = entry.split(":");
    // Beside another example of the path, even the whole body stays the first one's.
    if (!taken.some((part) => share(part, name))) return [entry];
    const free = [...leavesOf([name])].filter((leaf) => !leavesOf(taken).has(leaf));
    return partsOf(free).map((part) => [part, ...weight].join(":"));
  };
  const chosen = state.part.flatMap(rest);
  return chosen.length ? chosen : rest("body");
}

export const ownNames = (state) => partNames({ part: ownParts(state) });

export function useForPart(part, span) {
  const kept = current().with.filter((entry) => !share(partOf(entry), part));
  change({ view: "search", pick: null, pose: null, with: [...kept, `${part}=${spanKey(span)}`] }, { step: true });
}

export function startOthers() {
  const latest = latestOnly();
  const choices = { "": "Add another example for…", ...OTHER_PARTS };
  const adder = menu("Add another example", choices, "", (pick) => {
    adder.value = "";
    browse({ pick });
  });
  const rows = element("div");
  byId("others").append(rows, adder);
  byId("others").hidden = library.channels > 0;

  function row(entry, hit) {
    const part = partOf(entry);
    const span = parseSpan(spanOf(entry));
    const drop = () => change({ with: current().with.filter((other) => other !== entry) }, { step: true });
    return element(
      "div",
      { class: "other" },
      hit ? playing(span.clip, { motion: new Motion(hit.poses), lit: litJoints([part]), inStep: true }) : element("div"),
      element("div", {}, element("b", {}, `For ${OTHER_PARTS[part] ?? partText(part)}`), element("p", { class: "quiet" }, nameNodes(span.clip), ` ${spanText(span)}`)),
      button("✕", drop, { class: "icon", "aria-label": `Remove the example for ${partText(part)}` }),
    );
  }

  watchView("search", ["with"], async (state) => {
    const options = latest();
    rows.replaceChildren(...state.with.map((entry) => row(entry)));
    if (!state.with.length) return;
    // The search itself says what is wrong with a span.
    const hits = await call("spans", { span: state.with.map(spanOf), poses: true }, options).catch(() => null);
    if (hits) rows.replaceChildren(...state.with.map((entry, place) => row(entry, hits[place])));
  });
}
