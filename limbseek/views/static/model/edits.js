// Changes to the library. Each is made with its inverse, so that every one can be undone.
// An inverse says what a value `was` left at, so that it does not overwrite a later change from elsewhere.

import { counted } from "../shared/text.js";
import { hasTag, tagsOn } from "./marks.js";
import { isSame, overlap } from "./spans.js";

const SPANS_A_CALL = 1000;

/**
 * Finer than a span's key, so that an undo gives back just what was there.
 * @type {(span: Span) => string}
 */
const exactly = ({ clip, start, end }) => `${clip}@${start.toFixed(6)}-${end.toFixed(6)}`;

/** @type {(spans: Span[]) => string[][]} */
function batches(spans) {
  const count = Math.ceil(spans.length / SPANS_A_CALL);
  return Array.from({ length: count }, (_, batch) =>
    spans.slice(batch * SPANS_A_CALL, (batch + 1) * SPANS_A_CALL).map(exactly),
  );
}

/** @type {(name: string, all: Span[]) => Step[]} */
const tag = (name, all) => batches(all).map((spans) => ({ route: "tags", json: { name, spans } }));

/** @type {(name: string, all: Span[]) => Step[]} */
const untag = (name, all) =>
  batches(all).map((spans) => ({ route: "tags", method: "DELETE", json: { name, spans, exact: true } }));

/** @type {(name: string, from: Span, to: Span) => Step} */
const retime = (name, from, to) => ({
  route: "tags/retime",
  json: { name, span: exactly(from), start: to.start, end: to.end },
});

/**
 * A tag's name as the library stores it.
 * @type {(typed: string) => string}
 */
export const tagName = (typed) => typed.normalize("NFC").trim();

/**
 * The spans that lack a tag, but overlap one that has it. Tagging them would keep one movement twice.
 * @type {(tags: Tags, name: string, spans: Span[]) => Span[]}
 */
export function doubles(tags, name, spans) {
  const tagged = tags.get(name) ?? [];
  return spans.filter((span) => !hasTag(tags, name, span) && tagged.some((one) => overlap(one, span)));
}

/** @type {(tags: Tags, name: string, spans: Span[]) => Edit} */
export function tagging(tags, name, spans) {
  const fresh = spans.filter((span) => !hasTag(tags, name, span));
  const text = fresh.length ? `Tagged ${counted(fresh.length, "span")} “${name}”` : `Already tagged “${name}”`;
  return { text, steps: tag(name, fresh), undo: untag(name, fresh) };
}

/**
 * Only these very spans lose the tag, and none that overlaps them.
 * @type {(tags: Tags, name: string, spans: Span[]) => Edit}
 */
export function untagging(tags, name, spans) {
  const tagged = (tags.get(name) ?? []).filter((one) => spans.some((span) => isSame(one, span)));
  return {
    text: `Took “${name}” off ${counted(tagged.length, "span")}`,
    steps: untag(name, tagged),
    undo: tag(name, tagged),
  };
}

/**
 * Moves a tagged span: for the tags of these `names`, or else for all that it has.
 * @type {(tags: Tags, from: Span, to: Span, names?: string[]) => Edit}
 */
export function retiming(tags, from, to, names = tagsOn(tags, from)) {
  /** @param {string} name */
  const isMerged = (name) => hasTag(tags, name, to) && !isSame(from, to);
  return {
    text: `Moved the span tagged ${names.map((name) => `“${name}”`).join(", ")}`,
    steps: names.map((name) => retime(name, from, to)),
    undo: names.flatMap((name) => (isMerged(name) ? tag(name, [from]) : [retime(name, to, from)])),
    moved: { from, to },
  };
}

/** @type {(tags: Tags, from: string, to: string) => Edit} */
export function renaming(tags, from, to) {
  const spans = tags.get(from) ?? [];
  const gained = spans.filter((span) => !hasTag(tags, to, span));
  const back = { route: "tags/rename", json: { name: to, to: from } };
  return {
    text: tags.has(to) ? `Merged “${from}” into “${to}”` : `Renamed “${from}” to “${to}”`,
    steps: from === to ? [] : [{ route: "tags/rename", json: { name: from, to } }],
    undo: tags.has(to) ? [...tag(from, spans), ...untag(to, gained)] : [back],
    renamed: { from, to },
  };
}

/**
 * Names a pattern or a family. Null takes its name away.
 * @type {(what: { part: string, of: string, number: number }, before: string | null, name: string | null) => Edit}
 */
export function naming(what, before, name) {
  return {
    text: name === null ? `Took the name off ${what.of} ${what.number}` : `Named ${what.of} ${what.number} “${name}”`,
    steps: [{ route: "names", json: { ...what, name } }],
    undo: [{ route: "names", json: { ...what, name: before, was: name } }],
  };
}

/** @type {(clip: string, before: string | null, label: string) => Edit} */
export function labelling(clip, before, label) {
  return {
    text: `Labelled ${clip} “${label}”`,
    steps: [{ route: "labels", json: { labels: { [clip]: label } } }],
    undo: [{ route: "labels", json: { labels: { [clip]: before }, was: { [clip]: label } } }],
  };
}

/**
 * @param {string} text
 * @param {{ clip: string, name: string, before: unknown, after: unknown }[]} changes Null stands for no value.
 * @returns {Edit}
 */
export function settingFields(text, changes) {
  /** @type {(side: "before" | "after") => object} */
  const fieldsOn = (side) => {
    /** @type {Map<string, object>} */
    const fields = new Map();
    for (const change of changes) fields.set(change.clip, { ...fields.get(change.clip), [change.name]: change[side] });
    return Object.fromEntries(fields);
  };
  return {
    text,
    steps: [{ route: "fields", json: { fields: fieldsOn("after") } }],
    undo: [{ route: "fields", json: { fields: fieldsOn("before"), was: fieldsOn("after") } }],
  };
}
