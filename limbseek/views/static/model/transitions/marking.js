// Transitions that open, trim and select spans, and that follow changes to the library.

import { otherEntry, others } from "../examples.js";
import { listKey, opened, selected, tagsOn, trimmed } from "../marks.js";
import { isSame, overlap, spanKey } from "../spans.js";
import { moved } from "../state.js";

/** @type {(state: State, changes: Partial<Place>) => State} */
function withinViewer(state, changes) {
  const { open, flipped, as } = state.place;
  return moved(state, { open, flipped, as, ...changes });
}

/** @type {(trims: State["trims"], span: Span) => State["trims"]} */
const withoutTrim = (trims, span) => Object.fromEntries(Object.entries(trims).filter(([key]) => key !== spanKey(span)));

/** @type {(trims: State["trims"], from: Span, to: Times) => State["trims"]} */
function withTrim(trims, from, { start, end }) {
  const longer = { ...trims, [spanKey(from)]: { start, end } };
  // The new times are final, even if a span that had them was trimmed before.
  return withoutTrim(longer, { ...from, start, end });
}

/** @type {(state: State, hit: Listed, as?: string | null) => State} */
export const open = (state, hit, as = null) => ({
  ...moved(state, { open: spanKey(hit), flipped: Boolean(hit.mirrored), as }),
  hit,
});

/**
 * If the open span is one of the other examples, that takes its trim.
 * @type {(state: State) => State}
 */
export function close(state) {
  const span = opened(state);
  if (!span || state.place.view !== "search") return moved(state, {});
  const examples = others(state.place).map((one) =>
    isSame(one.span, span.listed) ? { ...one, span: span.shown } : one,
  );
  return moved(state, { with: examples.map(otherEntry) });
}

/** @type {(state: State, as: string | null) => State} */
export const watchAs = (state, as) => withinViewer(state, { as });

/** @type {(state: State, kind: string) => State} */
export function toggleMeasure(state, kind) {
  const { measure } = state.place;
  return withinViewer(state, {
    measure: measure.includes(kind) ? measure.filter((one) => one !== kind) : [...measure, kind],
  });
}

/**
 * Gives the open span new times. For a tagged span they are a draft, since the library must agree.
 * @type {(state: State, times: Times) => State}
 */
export function trim(state, { start, end }) {
  const span = opened(state);
  if (!span) return state;
  if (!tagsOn(state.tags, span.kept).length)
    return { ...state, draft: null, trims: withTrim(state.trims, span.listed, { start, end }) };
  const isUnchanged = spanKey({ ...span.kept, start, end }) === spanKey(span.kept);
  return { ...state, draft: isUnchanged ? null : { start, end } };
}

/** @type {(state: State) => State} */
export function undoTrim(state) {
  const span = opened(state);
  if (!span || state.draft) return { ...state, draft: null };
  return { ...state, trims: withoutTrim(state.trims, span.listed) };
}

/** @type {(spans: Listed[]) => Listed[]} */
const distinct = (spans) => [...new Map(spans.map((span) => [spanKey(span), span])).values()];

/** @type {(state: State, spans: Listed[]) => State} */
export const selectOnly = (state, spans) => ({
  ...state,
  selection: { list: listKey(state.place), spans: distinct(spans) },
});

/** @type {(state: State, spans: Listed[]) => State} */
export const select = (state, spans) => selectOnly(state, [...selected(state), ...spans]);

/** @type {(state: State, span: Span) => State} */
export const unselect = (state, span) =>
  selectOnly(
    state,
    selected(state).filter((one) => spanKey(one) !== spanKey(span)),
  );

/**
 * Some hits of a search have come. One that it had before, with other ends, keeps its tick and its trim.
 * @type {(state: State, list: string, hits: Listed[]) => State}
 */
export function rank(state, list, hits) {
  const earlier = state.ranking.list === list ? state.ranking.spans : [];
  /** @type {(span: Listed) => Listed} */
  const asNow = (span) => hits.find((hit) => isSame(hit, span)) ?? hits.find((hit) => overlap(hit, span)) ?? span;
  let { trims, selection } = state;
  for (const span of earlier) {
    const times = trimmed(state, span);
    if (times !== span && asNow(span) !== span) trims = withTrim(trims, asNow(span), times);
  }
  if (selection.list === list) selection = { list, spans: distinct(selection.spans.map(asNow)) };
  return { ...state, trims, selection, ranking: { list, spans: distinct([...earlier.map(asNow), ...hits]) } };
}

/**
 * The server has said how the library is now. In a tag's list, a span that has lost the tag is no longer selected.
 * @type {(state: State, known: Known) => State}
 */
export function learn(state, known) {
  const next = { ...state, ...known };
  const { view, tag } = state.place;
  if (view !== "library" || tag === null || !selected(state).length) return next;
  const tagged = new Set((known.tags.get(tag) ?? []).map(spanKey));
  return selectOnly(
    next,
    selected(state).filter((span) => tagged.has(spanKey(span))),
  );
}

/** @type {(state: State, from: string, to: string) => State} */
const followTag = (state, from, to) => (state.place.tag === from ? withinViewer(state, { tag: to }) : state);

/**
 * An edit has been made, after which the library is as `known`.
 * @type {(state: State, edit: Edit, known: Known) => State}
 */
export function edited(state, edit, known) {
  let next = learn(state, known);
  if (edit.takesSelection) next = selectOnly(next, []);
  if (!edit.steps.length) return next;
  if (edit.moved) next = { ...next, draft: null, trims: withTrim(next.trims, edit.moved.from, edit.moved.to) };
  if (edit.renamed) next = followTag(next, edit.renamed.from, edit.renamed.to);
  return { ...next, edits: [...next.edits, { ...edit, afterVote: next.place.vote.at(-1) }] };
}

/**
 * One of the state's edits has been taken back.
 * @type {(state: State, edit: Edit, known: Known) => State}
 */
export function undone(state, edit, known) {
  let next = learn(forget(state, edit), known);
  if (edit.moved) next = { ...next, draft: null, trims: withTrim(next.trims, edit.moved.to, edit.moved.from) };
  if (edit.renamed) next = followTag(next, edit.renamed.to, edit.renamed.from);
  return edit.decides && next.place.view === "review" ? moved(next, { at: edit.decides.clip }) : next;
}

/**
 * An edit can no longer be undone, as when another tab has changed the same span.
 * @type {(state: State, edit: Edit) => State}
 */
export const forget = (state, edit) => ({ ...state, edits: state.edits.filter((one) => one !== edit) });
