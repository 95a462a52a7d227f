// The self-contained page of `patterns --html` and of Jupyter.

import { anatomy, litJoints } from "../shared/anatomy.js";
import { card } from "../shared/cards.js";
import { button, byId, closeButton, element, modal, notice, quiet } from "../shared/dom.js";
import { Motion } from "../shared/motion.js";
import { playButton, playing } from "../shared/stage.js";
import { counted, factLine, partText, percent, spanText } from "../shared/text.js";

const MOST_FOLLOWERS = 5;

const { families, phrases, ...data } = JSON.parse(byId("data").textContent);
Object.assign(anatomy, data.anatomy);

const sceneOf = ({ poses, part }) => ({ motion: new Motion(poses), lit: litJoints([part]) });
const familyOf = (part, number) => families.find((family) => family.part === part && family.number === number);
const reach = ({ clips, performers }) =>
  factLine(counted(clips, "clip"), performers && counted(performers, "performer"));

function list(heading, items) {
  return (
    items.length > 0 &&
    element(
      "div",
      {},
      element("h3", {}, heading),
      element(
        "ul",
        {},
        items.map((item) => element("li", {}, item)),
      ),
    )
  );
}

/** A family's title, which opens it if this page has it. */
function link(part, number, text) {
  const family = familyOf(part, number);
  return family ? button(family.title, () => openFamily(family), { class: "link" }) : text;
}

function open(found, title, lists) {
  document.querySelector("dialog")?.close();
  const caption = `${found.example.clip}, ${spanText(found.example)} · ${counted(found.count, "occurrence")} · ${reach(found)}`;
  const figure = element(
    "figure",
    {},
    playing(title, sceneOf(found), { orbit: true }),
    element("figcaption", { class: "quiet" }, caption),
  );
  modal(
    title,
    {},
    element(
      "div",
      { class: "heading" },
      playButton(),
      element("h2", {}, title),
      closeButton("Close", { class: "push", autofocus: "" }),
    ),
    element("div", { class: "details" }, figure, element("div", { class: "lists" }, lists)),
  );
}

function openFamily(family) {
  const followers = Object.entries(family.followed_by).sort((one, other) => other[1] - one[1]);
  const changes = followers.reduce((sum, [, count]) => sum + count, 0);
  const often = ({ share, lift }) => ` · ${percent(share)}, ${lift}× as often as usual`;
  open(family, `Family ${family.number}: ${family.title}`, [
    list(
      "Goes with",
      family.goes_with.map((one) => `${one.text}${often(one)}`),
    ),
    list(
      "Other parts meanwhile",
      family.occurs_with.map((one) => [`${partText(one.kind)}: `, link(one.kind, one.family, one.text), often(one)]),
    ),
    list(
      "Followed by",
      followers
        .slice(0, MOST_FOLLOWERS)
        .map(([number, count]) => [link(family.part, Number(number)), ` · ${percent(count / changes)}`]),
    ),
  ]);
}

function countedCard(found, title, facts, onOpen) {
  const badges = [element("span", { class: "badge score" }, `×${found.count.toLocaleString("en")}`)];
  return card({
    scene: sceneOf(found),
    title,
    lines: [facts, reach(found)],
    badges,
    openLabel: `Open ${title}`,
    onOpen,
  });
}

const familyCard = (family) =>
  countedCard(family, family.title, `family ${family.number} · ${family.duration.toFixed(1)} s`, () =>
    openFamily(family),
  );

function phraseCard(phrase) {
  const title = phrase.description || `Phrase ${phrase.number}`;
  const facts = phrase.period
    ? `every ${phrase.period} s · ${counted(phrase.repeats, "repeat")}`
    : `${phrase.lift}× as often as by chance`;
  const steps = () =>
    list(
      "Its families",
      phrase.families.map((number) => link(phrase.part, number)),
    );
  return countedCard(phrase, title, facts, () => open(phrase, title, [steps()]));
}

function sectionsOf(part) {
  const own = (records) => records.filter((record) => record.part === part);
  const sections = {
    Movements: own(families)
      .filter((family) => !family.still)
      .map(familyCard),
    "Held poses": own(families)
      .filter((family) => family.still)
      .map(familyCard),
    Cycles: own(phrases)
      .filter((phrase) => phrase.period)
      .map(phraseCard),
    "Recurring phrases": own(phrases)
      .filter((phrase) => !phrase.period)
      .map(phraseCard),
  };
  return Object.entries(sections)
    .filter(([, cards]) => cards.length)
    .map(([heading, cards]) =>
      element(
        "section",
        {},
        element("h2", {}, `${heading}: ${partText(part)}`),
        element("div", { class: "grid" }, cards),
      ),
    );
}

const parts = [...new Set(families.map((family) => family.part))];
const summary = `${families.length} ${families.length === 1 ? "family" : "families"} of like movements and poses. Open one to see what it goes with.`;
document.body.append(
  element("div", { class: "heading" }, playButton(), element("h2", {}, "Pattern library"), quiet(summary)),
  ...(parts.length ? parts.flatMap(sectionsOf) : [notice("No patterns", "No clip in the library has that part.")]),
);
