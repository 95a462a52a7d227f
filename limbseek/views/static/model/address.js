// A place as the text after the # of an address, and back.

/** @type {View[]} */
export const VIEWS = ["library", "search", "patterns", "review"];

/** @type {(place: Pick<Place, "clip" | "upload" | "word">) => View} */
const usualView = ({ clip, upload, word }) => ((clip ?? upload ?? word) === null ? "library" : "search");

/**
 * Anything that is missing or malformed gets its usual value.
 * @param {string} address
 * @returns {Place}
 */
export function placeOf(address) {
  const values = new URLSearchParams(address.replace(/^#/, ""));
  /** @param {string} name */
  const number = (name) => {
    const value = Number(values.get(name) || NaN);
    return Number.isFinite(value) ? value : null;
  };
  const example = { clip: values.get("clip"), upload: values.get("upload"), word: values.get("word") };
  return {
    view: VIEWS.find((view) => view === values.get("view")) ?? usualView(example),
    ...example,
    start: number("start"),
    end: number("end"),
    pose: number("pose"),
    follow: values.has("follow"),
    part: values.getAll("part"),
    with: values.getAll("with"),
    vote: values.getAll("vote"),
    method: values.get("method"),
    mirror: values.has("mirror"),
    all: values.has("all"),
    measure: values.getAll("measure"),
    where: values.getAll("where"),
    show: values.get("show"),
    folder: values.get("folder"),
    named: values.get("named"),
    tag: values.get("tag"),
    sort: values.get("sort"),
    page: number("page"),
    colour: values.get("colour"),
    near: values.has("near"),
    pick: values.get("pick"),
    of: values.get("of") === "lower_body" ? "legs" : values.get("of"),
    phrases: values.has("phrases"),
    graph: values.has("graph"),
    family: number("family"),
    pattern: number("pattern"),
    doubts: values.has("doubts"),
    at: values.get("at"),
    open: values.get("open"),
    flipped: values.has("flipped"),
    as: values.get("as"),
  };
}

/** @param {Place} place */
export function addressOf(place) {
  const values = new URLSearchParams();
  for (const [name, value] of Object.entries(place)) {
    if (name === "view" && value === usualView(place)) continue;
    for (const one of [value].flat()) {
      if (one !== null && one !== false) values.append(name, one);
    }
  }
  return `#${values}`;
}
