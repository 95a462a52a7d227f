// The patterns view: each part's typical movements by family, the sequences and the graph that they form, and where each occurs.

import { call } from "./app/api.js";
import { modeButton, partOf } from "./app/choices.js";
import { createPanel, PAGE } from "./app/panel.js";
import { act, watch, watchView } from "./app/store.js";
import { listKey } from "./model/marks.js";
import {
  familyFacts,
  familyRow,
  familyTitle,
  nameButton,
  patternCard,
  patternKind,
  sequenceCard,
  sequenceKind,
  sequenceSteps,
} from "./patterns/cards.js";
import { graphView } from "./patterns/graph.js";
import { anatomy, offeredParts } from "./shared/anatomy.js";
import { button, byId, element, notice, setChildren } from "./shared/dom.js";
import { counted, factLine, partText } from "./shared/text.js";
import { listed, spanCard } from "./spans/cards.js";
import { selectAllButton } from "./spans/selection.js";

/** @import { Panel } from "./app/panel.js" */

const FAMILIES_A_PAGE = 6;
const MOST_A_CALL = 100;
const KINDS = { families: "Families", sequences: "Sequences", graph: "Graph" };
const HELP = {
  families:
    "A pattern is a short movement, or a held pose, that this part makes again and again. Like patterns form a family. The number after × says how many times a pattern occurs in the library: click the pattern to see them all.",
  sequences:
    "A sequence is families that follow each other more often than by chance, such as a jump and its landing. “5 times chance” means five times as often. A cycle repeats, as walking does. The number after × says how many times it occurs in the library.",
  graph:
    "An arrow leads from a family of movements to one that comes directly after it, in at least a tenth of its changes. A thicker arrow is a larger share. Point at a family to light its arrows, or click it to see its patterns.",
};
/** @type {[string, string]} */
const EMPTY = ["Nothing recurs", "No clip in this library repeats a movement of that part."];

// Each arm has patterns of its own, and the two together have none.
const patternParts = () => offeredParts().filter((part) => part !== "arms");

/** @type {(place: Place) => string} */
const kindOf = ({ phrases, graph }) => (phrases ? "sequences" : graph ? "graph" : "families");

const help = (kind) => element("p", { class: "quiet help" }, HELP[kind]);

/**
 * @param {Panel} panel
 * @param {State} state
 */
function showPatterns(panel, state) {
  const { place, library } = state;
  const key = listKey(place);
  const part = partOf(state, patternParts());
  const titled = (title) => `${title}: ${library.channels ? "all channels" : partText(part)}`;
  const back = (text) => button(`← ${text}`, () => act.upInPatterns());
  const pages =
    (route, values, top = PAGE) =>
    (offset, options) =>
      call(route, { part, offset, top, poses: true, ...values }, options);

  function showOccurrences() {
    const values = { number: place.pattern, of: place.phrases ? "phrase" : "pattern" };
    // Sequences are numbered by their order.
    const fetchSequence = (options) => call("phrases", { part, offset: place.pattern - 1, top: 1 }, options);
    const fetchPattern = (options) => call("patterns", { part, number: place.pattern }, options);
    let found = null;

    async function fetchPage(offset, options) {
      const hits = await pages("occurrences", values)(offset, options);
      if (!offset) [found] = await (place.phrases ? fetchSequence(options) : fetchPattern(options));
      return hits;
    }

    const fetchSpans = async (offset, options) =>
      (await pages("occurrences", { ...values, poses: false }, MOST_A_CALL)(offset, options)).map((hit) =>
        listed(hit, true),
      );
    const frame = () => ({
      back: back(place.phrases ? "All sequences" : place.family === null ? "All families" : "Its family"),
      title: titled(place.phrases ? sequenceKind(found) : patternKind(found)),
      detail: factLine(
        !place.phrases && (found.name || found.description),
        counted(found.count, "occurrence"),
        "most typical first",
      ),
      tools: [!place.phrases && nameButton(found, "pattern", found.name), selectAllButton(found.count, fetchSpans)],
      above: place.phrases && sequenceSteps(found),
    });
    panel.fill({ key, fetchPage, frame, card: spanCard, empty: EMPTY });
  }

  function showFamily() {
    let family = null;

    async function fetchPage(offset, options) {
      if (!offset) [family] = await call("families", { part, number: place.family }, options);
      return pages("patterns", { family: place.family })(offset, options);
    }

    const frame = () => ({
      back: back(place.graph ? "The graph" : "All families"),
      title: titled(family ? familyTitle(family) : `Family ${place.family}`),
      detail: family && familyFacts(family),
      tools: [family && nameButton(family, "family", family.given_name)],
      above: help("families"),
    });
    panel.fill({
      key,
      fetchPage,
      frame,
      card: patternCard,
      empty: ["No such family", "The library may have learned its patterns again."],
    });
  }

  function showGraph() {
    panel.load(
      { key },
      (options) => call("graph", { part, poses: true }, options),
      (graph) => {
        const detail = `the commonest ${graph.nodes.length} of ${counted(graph.total, "family", "families")}`;
        panel.show(
          { title: titled("What follows what"), detail, above: help("graph") },
          graph.nodes.length ? graphView(graph, part) : notice(...EMPTY),
        );
      },
    );
  }

  function showSequences() {
    const frame = () => ({
      title: titled("Sequences and cycles"),
      detail: "most telling first",
      above: help("sequences"),
    });
    panel.fill({ key, fetchPage: pages("phrases"), frame, card: sequenceCard, empty: EMPTY });
  }

  function showFamilies() {
    const frame = () => ({
      title: titled("Typical movements"),
      detail: "by family, commonest first",
      above: help("families"),
    });
    panel.fill({
      key,
      fetchPage: pages("families", {}, FAMILIES_A_PAGE),
      size: FAMILIES_A_PAGE,
      frame,
      card: familyRow,
      layout: "families",
      empty: EMPTY,
    });
  }

  if (place.pattern !== null) showOccurrences();
  else if (place.phrases) showSequences();
  else if (place.family !== null) showFamily();
  else if (place.graph) showGraph();
  else showFamilies();
}

/** A part is indented by how many larger parts hold it. */
function partButton(part) {
  const leaves = anatomy.leaves[part];
  const holders = patternParts().filter(
    (other) => other !== part && leaves.length && leaves.every((leaf) => anatomy.leaves[other].includes(leaf)),
  );
  const isChosen = (state) => partOf(state, patternParts()) === part;
  return modeButton(partText(part), isChosen, () => act.lookAtPart(part), {
    style: { "margin-left": `${10 * holders.length}px` },
  });
}

export function startPatterns() {
  const panel = createPanel(byId("patterns"), "patterns");
  const kinds = Object.entries(KINDS).map(([kind, text]) =>
    modeButton(
      text,
      ({ place }) => kindOf(place) === kind,
      () => act.listPatterns(kind),
    ),
  );
  byId("pattern-kinds").append(...kinds);
  watch(
    ({ library }) => library.channels,
    ({ library }) => setChildren(byId("pattern-parts"), !library.channels && patternParts().map(partButton)),
  );
  watchView(
    "patterns",
    ({ place, revision }) => [listKey(place), revision.library],
    (state) => showPatterns(panel, state),
  );
}
