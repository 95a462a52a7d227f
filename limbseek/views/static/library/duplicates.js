// Takes that the library holds twice, side by side, to decide which to keep.

import { call } from "../app/api.js";
import { editAtOnce } from "../app/forms.js";
import { PAGE } from "../app/panel.js";
import { act, current } from "../app/store.js";
import { DUPLICATE_OF, keeping, keptOf } from "../model/decisions.js";
import { listKey } from "../model/marks.js";
import { spanKey } from "../model/spans.js";
import { hitScene } from "../shared/cards.js";
import { createClock } from "../shared/clock.js";
import { button, checkbox, element, nameNodes, row } from "../shared/dom.js";
import { playing, scrubber } from "../shared/stage.js";
import { counted, factLine, spanText } from "../shared/text.js";
import { listed } from "../spans/cards.js";

/** @import { Panel } from "../app/panel.js" */

const PAIRS_A_PAGE = PAGE / 2;
const DECISIONS = { first: "Keep the left", both: "Keep both", second: "Keep the right" };
const HELP = `A duplicate is the same take again, perhaps on another rig, at another rate, trimmed or mirrored. A score of 1 means the same numbers. Nothing is deleted here: the clip that you do not keep gets the field ${DUPLICATE_OF}.`;

function side(hit, source, duration, clock) {
  const canvas = playing(hit.clip, hitScene(hit, { inStep: true }), { clock });
  const open = button(canvas, () => act.open(listed(hit)), {
    class: "open",
    "aria-label": `Open ${hit.clip}, ${spanText(hit)}`,
  });
  const isMarked = DUPLICATE_OF in hit.fields;
  const facts = [
    element("b", { title: hit.clip }, nameNodes(hit.clip)),
    element("small", {}, `${spanText(hit)} of ${duration.toFixed(1)} s`),
    element("small", { class: "path" }, source ? nameNodes(source) : "added without a file"),
    isMarked && element("div", { class: "chips" }, element("span", { class: "chip" }, "marked as a duplicate")),
  ];
  return element("div", {}, open, element("div", { class: "facts" }, facts));
}

/** A decision may have been made since the pair was listed. */
async function asNow(pair) {
  const [first, second] = await call("spans", { span: [pair.first, pair.second].map(spanKey) });
  return { first, second };
}

function pairCard(pair) {
  const { first, second, sources, durations, score, mirrored, speed } = pair;
  const node = element("article", { class: "card twins", "data-span": `${spanKey(first)} ${spanKey(second)}` });
  const clock = createClock(node, first.end - first.start);
  const decide = ([kept, text]) => {
    const isChosen = keptOf(pair) === kept;
    return button(text, () => editAtOnce(async () => keeping(await asNow(pair), isChosen ? null : kept)), {
      "aria-pressed": isChosen,
    });
  };
  const facts = factLine(
    `score ${score.toFixed(3)}`,
    mirrored && "mirrored",
    speed !== 1 && `the right plays ${speed.toFixed(2)} times as fast`,
  );
  node.append(
    ...[first, second].map((hit, place) => side(hit, sources[place], durations[place], clock)),
    element("div", { class: "both" }, element("small", {}, facts), scrubber(clock)),
    element("div", { class: "actions" }, Object.entries(DECISIONS).map(decide)),
  );
  return node;
}

/**
 * @param {Panel} panel
 * @param {State} state
 */
export function showDuplicates(panel, { place, library }) {
  let total = 0;

  async function fetchPage(offset, options) {
    const answer = await call("duplicates", { near: place.near, offset, limit: PAIRS_A_PAGE, poses: true }, options);
    total = answer.total;
    return answer.pairs;
  }

  const leaveOut = () => act.browse({ where: [...new Set([...current().place.where, `${DUPLICATE_OF}=`])] });
  const frame = () => ({
    title: "Duplicates",
    detail: counted(total, "pair"),
    tools: [
      checkbox("Also noisy, faster or slower copies", place.near, act.includeNearCopies),
      DUPLICATE_OF in library.fields && button("Filter the marked clips out", leaveOut),
    ],
    above: row(element("p", { class: "quiet help" }, HELP)),
  });
  const empty = ["No duplicates", "No take is here twice."];
  panel.fill({
    key: listKey(place),
    busy: "Comparing every clip",
    fetchPage,
    frame,
    size: PAIRS_A_PAGE,
    layout: "grid wide",
    card: pairCard,
    empty,
  });
}
