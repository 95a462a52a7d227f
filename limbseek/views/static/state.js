// The page's state lives in its address, so a search can be shared and Back undoes a step.

const VIEWS = ["library", "search", "patterns"];
const listeners = [];

const usualView = ({ clip, upload, word }) => ((clip ?? upload ?? word) == null ? "library" : "search");

export function current() {
  const values = new URLSearchParams(location.hash.slice(1));
  const number = (name) => (values.get(name) && Number.isFinite(+values.get(name)) ? +values.get(name) : null);
  const search = {
    clip: values.get("clip"),
    upload: values.get("upload"),
    word: values.get("word"),
    start: number("start"),
    end: number("end"),
    pose: number("pose"), // the moment whose one frame is the example
    part: values.getAll("part"),
    with: values.getAll("with"), // PART=SPAN: other examples
    vote: values.getAll("vote"), // every yes and no, in order
    method: values.get("method"),
    mirror: values.has("mirror"),
    all: values.has("all"), // several hits in one clip
  };
  return {
    view: VIEWS.find((view) => view === values.get("view")) ?? usualView(search),
    ...search,
    show: values.get("show"), // the map or the duplicates, in place of the gallery
    folder: values.get("folder"),
    named: values.get("named"),
    tag: values.get("tag"),
    sort: values.get("sort"),
    page: number("page"),
    colour: values.get("colour"),
    pick: values.get("pick"), // the part that another example is being chosen for
    of: values.get("of"), // the part whose map or patterns are shown
    phrases: values.has("phrases"),
    family: number("family"),
    pattern: number("pattern"),
  };
}

const announce = () => listeners.forEach((listener) => listener(current()));

/** A new example or view is a `step` in the history; an adjustment is not. */
export function change(changes, { step = false } = {}) {
  const next = { ...current(), ...changes };
  const values = new URLSearchParams();
  for (const [name, value] of Object.entries(next)) {
    for (const one of [value].flat()) {
      if (one == null || one === false || (name === "view" && one === usualView(next))) continue;
      values.append(name, typeof one === "number" ? +one.toFixed(3) : one);
    }
  }
  history[step ? "pushState" : "replaceState"](null, "", `#${values}`);
  announce();
}

export function useExample(example) {
  const none = { clip: null, upload: null, word: null, start: null, end: null, pose: null, with: [], vote: [], pick: null };
  change({ view: "search", ...none, ...example }, { step: true });
}

export function browse(place) {
  change({ view: "library", show: null, folder: null, named: null, tag: null, page: null, ...place }, { step: true });
}

export function watch(listener) {
  listeners.push(listener);
  listener(current());
}

/** Calls `listener` when `view` is showing, and the named values are not what it last saw. */
export function watchView(view, names, listener) {
  let seen = null;
  watch((state) => {
    const values = JSON.stringify(names.map((name) => state[name]));
    if (state.view !== view || values === seen) return;
    seen = values;
    listener(state);
  });
}

addEventListener("popstate", announce);

export const partNames = (state) => (state.part.length ? state.part.map((entry) => entry.split(":")[0]) : ["body"]);
