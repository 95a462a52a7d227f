// The patterns view: each part's typical movements, and where each occurs.

import { hitActions } from "./actions.js";
import { anatomy, litJoints } from "./anatomy.js";
import { call } from "./api.js";
import { card, hitCard } from "./cards.js";
import { button, byId, counted, element, partText } from "./dom.js";
import { Motion } from "./motion.js";
import { PAGE, createPanel } from "./panel.js";
import { change, watch } from "./state.js";

function patternCard({ part, number, family, count, duration, example, labels }) {
  const open = () => change({ pattern: number }, { step: true });
  return card({
    scene: { motion: new Motion(example.poses), lit: litJoints([part]) },
    title: `Pattern ${number}`,
    lines: [`family ${family} · ${duration.toFixed(1)} s`, Object.keys(labels).join(" · ") || example.clip],
    badges: [element("span", { class: "badge score" }, `×${count}`)],
    openLabel: `Pattern ${number}: show where it occurs`,
    onOpen: open,
    extras: [element("div", { class: "actions" }, button(counted(count, "occurrence"), open))],
  });
}

export function startPatterns(library) {
  const panel = createPanel(byId("patterns"));
  const names = library.channels ? ["body"] : Object.keys(anatomy.leaves).filter((part) => part !== "arms" && part !== "legs");
  // A part is indented by how many larger parts hold it.
  const depth = (part) => names.filter((other) => other !== part && anatomy.leaves[part].every((leaf) => anatomy.leaves[other].includes(leaf))).length;
  const nameOf = (part) => (library.channels ? "all channels" : partText(part));
  const buttons = names.map((part) =>
    button(nameOf(part), () => change({ of: part, pattern: null }, { step: true }), { style: { "margin-left": `${10 * depth(part)}px` } }),
  );
  byId("pattern-parts").append(...buttons);

  let shown = null;
  watch(({ view, of, pattern }) => {
    const part = of ?? "body";
    if (view !== "patterns" || shown === `${part} ${pattern}`) return;
    shown = `${part} ${pattern}`;
    buttons.forEach((node, place) => node.setAttribute("aria-pressed", names[place] === part));
    const pageOf = (route) => (offset, options) => call(route, { part, number: pattern, offset, top: PAGE, poses: true }, options);
    if (pattern === null) {
      panel.fill("Loading", pageOf("patterns"), {
        title: `Typical movements: ${nameOf(part)}`,
        detail: () => "commonest first",
        empty: ["No patterns", "No clip in this library has that part."],
        card: patternCard,
      });
    } else {
      panel.fill("Loading", pageOf("occurrences"), {
        back: button("← All patterns", () => change({ pattern: null }, { step: true })),
        title: `Pattern ${pattern}: ${nameOf(part)}`,
        detail: () => "most typical first",
        empty: ["No occurrences", "The clips that had this pattern were removed."],
        card: (hit, rank) => hitCard(hit, rank, { parts: [part], actions: hitActions }),
      });
    }
  });
}
