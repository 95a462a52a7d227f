// Spans, as the server writes them: CLIP@START-END.

// The library takes two spans for one if their ends are this close.
const SAME_SECONDS = 0.006;
const UPLOAD = /^upload:([\w-]{16}\.\d+)$/;

/** @type {(seconds: number) => number} */
export const rounded = (seconds) => Number(seconds.toFixed(3));

/** @type {(span: Span) => string} */
export const spanKey = ({ clip, start, end }) => `${clip}@${rounded(start)}-${rounded(end)}`;

/** @type {(text: string) => Span} */
export function parseSpan(text) {
  const [, clip, start, end] = text.match(/^(.+)@([\d.]+)-([\d.]+)$/s) ?? ["", text, "0", "0"];
  return { clip, start: Number(start), end: Number(end) };
}

/** @type {(one: Span, other: Span) => boolean} */
export function isSame(one, other) {
  const gap = Math.max(Math.abs(one.start - other.start), Math.abs(one.end - other.end));
  return one.clip === other.clip && gap <= SAME_SECONDS;
}

/**
 * Whether two spans share most of the shorter one.
 * @type {(one: Span, other: Span) => boolean}
 */
export function overlap(one, other) {
  const shared = Math.min(one.end, other.end) - Math.max(one.start, other.start);
  return one.clip === other.clip && shared > Math.min(one.end - one.start, other.end - other.start) / 2;
}

/** @type {(id: string) => string} */
export const uploadName = (id) => `upload:${id}`;

/**
 * The arguments that name a span's recording to the server.
 * @type {(clip: string) => { clip?: string, upload?: string }}
 */
export function sourceOf(clip) {
  const upload = clip.match(UPLOAD)?.[1];
  return upload ? { upload } : { clip };
}
