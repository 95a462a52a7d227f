// Spans, as the server writes them: CLIP@START-END.

export const spanKey = ({ clip, start, end }) => `${clip}@${+start.toFixed(3)}-${+end.toFixed(3)}`;

export function parseSpan(text) {
  const [, clip, start, end] = text.match(/^(.+)@([\d.]+)-([\d.]+)$/s) ?? [null, text, 0, 0];
  return { clip, start: +start, end: +end };
}

/** Whether two spans share most of the shorter one. */
export function overlap(one, other) {
  const shared = Math.min(one.end, other.end) - Math.max(one.start, other.start);
  return one.clip === other.clip && shared > Math.min(one.end - one.start, other.end - other.start) / 2;
}
