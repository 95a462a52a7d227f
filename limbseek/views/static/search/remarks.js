// What stands above a search's hits: how its words were read, the server's notes, and the votes.

import { act } from "../app/store.js";
import { verdicts } from "../model/votes.js";
import { button, element, nameNodes, quiet } from "../shared/dom.js";
import { spanText } from "../shared/text.js";

function wordingLine({ actions, used, ignored }) {
  const chips = (words, kind = "") => words.map((word) => element("span", { class: `chip ${kind}` }, word));
  return element(
    "p",
    { class: "row wording" },
    actions ? ["Read as", element("b", {}, actions)] : "Looked for in names, labels and tags",
    quiet("from"),
    chips(used),
    ignored.length > 0 && [quiet("ignoring"), chips(ignored, "ignored")],
  );
}

/** @param {Place} place */
function voteStrip(place) {
  const chip = (span) => {
    const label = `Take back ${span.verdict} for ${span.clip}, ${spanText(span)}`;
    const text = [span.verdict === "yes" ? "✓ " : "✕ ", nameNodes(span.clip)];
    return button(text, () => act.vote(span, span.verdict), {
      class: `chip ${span.verdict}`,
      title: label,
      "aria-label": label,
    });
  };
  const undo = button("Undo", () => act.undoVote(), { title: "Take back the last vote (U)" });
  return place.vote.length > 0 && element("div", { class: "row votes" }, undo, verdicts(place).map(chip));
}

export const remarks = (place, { wording, notes }) => [
  wording && wordingLine(wording),
  notes.map((note) => element("p", { class: "fault" }, note)),
  voteStrip(place),
];
