// The forms that tag spans, take tags off them, and rename a tag.

import { ask, mayEdit, textBox } from "../app/forms.js";
import { current } from "../app/store.js";
import { makeEdit } from "../app/syncing.js";
import { doubles, renaming, retiming, tagging, tagName, untagging } from "../model/edits.js";
import { hasTag, tagsNear, tagsOn } from "../model/marks.js";
import { overlap } from "../model/spans.js";
import { element, quiet } from "../shared/dom.js";
import { counted, spanText } from "../shared/text.js";

/** The tagged span that one span would double: the one that it was trimmed `from`, or else one that it overlaps. */
function doubled(tags, name, span, from) {
  if (hasTag(tags, name, span)) return undefined;
  return from && hasTag(tags, name, from) ? from : tags.get(name)?.find((one) => overlap(one, span));
}

/** A button's text and spans for each tag that can come off. One span also offers the tagged ones that overlap it. */
function removals(tags, spans) {
  const exact = [...new Set(spans.flatMap((span) => tagsOn(tags, span)))].map((name) => ({
    text: `Remove “${name}”`,
    name,
    spans,
  }));
  const near = spans.length === 1 ? tagsNear(tags, spans[0]).filter(({ isExact }) => !isExact) : [];
  return [
    ...exact,
    ...near.map(({ name, span }) => ({ text: `Remove “${name}” from ${spanText(span)}`, name, spans: [span] })),
  ];
}

/**
 * @param {Span[]} spans
 * @param {{ takesSelection?: boolean, from?: Span }} [options] `from` is what the one span was before an unsaved trim.
 */
export function askForTag(spans, { takesSelection = false, from } = {}) {
  if (!mayEdit()) return;
  const box = textBox("Tag", { known: [...current().tags.keys()] });
  const avoidsDoubles = element("input", { type: "checkbox", checked: "" });
  const advice = element("span");
  const choice = element("label", { hidden: "" }, avoidsDoubles, advice);

  function adviceFor(tags, name) {
    if (spans.length > 1) {
      const count = doubles(tags, name, spans).length;
      return count ? `Skip ${counted(count, "span")} that the tag already has with other times` : "";
    }
    const earlier = doubled(tags, name, spans[0], from);
    return earlier ? `Move its span at ${spanText(earlier)} here, in place of adding another` : "";
  }

  function planFor(tags, name) {
    if (!avoidsDoubles.checked) return tagging(tags, name, spans);
    const earlier = spans.length === 1 && doubled(tags, name, spans[0], from);
    if (earlier) return retiming(tags, earlier, spans[0], [name]);
    const skipped = new Set(doubles(tags, name, spans));
    return tagging(
      tags,
      name,
      spans.filter((span) => !skipped.has(span)),
    );
  }

  box.input.addEventListener("input", () => {
    advice.textContent = adviceFor(current().tags, tagName(box.input.value));
    choice.hidden = !advice.textContent;
  });
  const add = () => makeEdit(({ tags }) => ({ ...planFor(tags, tagName(box.input.value)), takesSelection }));
  const extras = removals(current().tags, spans).map((removal) => [
    removal.text,
    () => makeEdit(({ tags }) => ({ ...untagging(tags, removal.name, removal.spans), takesSelection })),
  ]);
  ask(`Tag ${counted(spans.length, "span")}`, [box.nodes, choice], "Tag", add, extras);
}

export function askForNewName(tag) {
  if (!mayEdit()) return;
  const box = textBox("New name", { value: tag });
  const rename = () => makeEdit(({ tags }) => renaming(tags, tag, tagName(box.input.value)));
  ask(`Rename “${tag}”`, [box.nodes, quiet("If another tag has that name, the two become one.")], "Rename", rename);
}
