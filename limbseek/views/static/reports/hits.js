// The self-contained page of `search --html` and of Jupyter.

import { anatomy, litJoints } from "../shared/anatomy.js";
import { card, hitCard, hitScene, partBars } from "../shared/cards.js";
import { clock } from "../shared/clock.js";
import { byId, closeButton, element, modal, notice, quiet } from "../shared/dom.js";
import { Motion } from "../shared/motion.js";
import { playButton, playing } from "../shared/stage.js";
import { counted, factLine, partText, spanText } from "../shared/text.js";

const { title, parts, query, hits, total, ...data } = JSON.parse(byId("data").textContent);
Object.assign(anatomy, data.anatomy);

const alone = total === null;
const example = query && { motion: new Motion(query), lit: litJoints(parts), inStep: true };
const context = { parts, inStep: Boolean(example) };

function openBeside(hit) {
  const figure = (caption, scene) =>
    element("figure", {}, playing(caption, scene, { orbit: true }), element("figcaption", { class: "quiet" }, caption));
  const caption = factLine(spanText(hit), hit.label, hit.mirrored && "mirror image");
  const score = quiet(`score ${hit.score.toFixed(2)}`);
  modal(
    hit.clip,
    {},
    element(
      "div",
      { class: "heading" },
      playButton(),
      element("h2", {}, hit.clip),
      score,
      closeButton("Close", { class: "push", autofocus: "" }),
    ),
    element(
      "div",
      { class: "pair" },
      example && figure("The example", example),
      figure(caption, hitScene(hit, context)),
    ),
    partBars(hit, parts),
  );
}

const cards = hits.map((hit, place) => hitCard(hit, place + 1, context, { onOpen: () => openBeside(hit) }));
if (example) {
  clock.duration = query.duration;
  const lines = alone ? [`${query.duration.toFixed(2)} s`] : [title, parts.map(partText).join(", ")];
  cards.unshift(card({ scene: example, title: alone ? title : "The example", lines }));
  cards[0].classList.add("example");
}
const summary =
  hits.length < total ? `the first ${hits.length} of ${counted(total, "hit")}` : counted(hits.length, "hit");
document.body.append(
  element("div", { class: "heading" }, playButton(), element("h2", {}, title), quiet(alone ? "" : summary)),
  element("div", { class: "grid" }, cards),
  total || alone ? "" : notice("No hits", "Nothing in the library matched."),
);
