// The page's state lives in its address, so a search can be shared and Back undoes a step.

const listeners = [];

export function current() {
  const values = new URLSearchParams(location.hash.slice(1));
  const number = (name) => (values.get(name) && Number.isFinite(+values.get(name)) ? +values.get(name) : null);
  return {
    view: values.get("view") === "patterns" ? "patterns" : "search",
    clip: values.get("clip"),
    upload: values.get("upload"),
    word: values.get("word"),
    start: number("start"),
    end: number("end"),
    part: values.getAll("part"),
    method: values.get("method"),
    mirror: values.has("mirror"),
    all: values.has("all"), // several hits in one clip
    of: values.get("of"), // whose patterns
    pattern: number("pattern"),
  };
}

const announce = () => listeners.forEach((listener) => listener(current()));

/** A new example or view is a `step` in the history; an adjustment is not. */
export function change(changes, { step = false } = {}) {
  const values = new URLSearchParams();
  for (const [name, value] of Object.entries({ ...current(), ...changes })) {
    for (const one of [value].flat()) {
      if (one == null || one === false || (name === "view" && one === "search")) continue;
      values.append(name, typeof one === "number" ? +one.toFixed(3) : one);
    }
  }
  history[step ? "pushState" : "replaceState"](null, "", `#${values}`);
  announce();
}

export function useExample(example) {
  change({ view: "search", clip: null, upload: null, word: null, start: null, end: null, ...example }, { step: true });
}

export function watch(listener) {
  listeners.push(listener);
  listener(current());
}

addEventListener("popstate", announce);

export const partNames = (state) => (state.part.length ? state.part.map((entry) => entry.split(":")[0]) : ["body"]);
