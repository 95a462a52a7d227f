// Building elements. Text always goes in as text, never as markup.

/** @type {(id: string) => any} The elements of index.html are of many kinds. */
export const byId = (id) => document.getElementById(id);

/** Nested lists are flattened, and whatever is false or missing is left out. */
const present = (children) => children.flat(Infinity).filter(Boolean);

/** @type {(node: Element, ...children: unknown[]) => void} */
export const setChildren = (node, ...children) => node.replaceChildren(...present(children));

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") for (const entry of Object.entries(value)) node.style.setProperty(...entry);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, attributes?: object, ...children: unknown[]) => HTMLElementTagNameMap[Tag]} */
export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(text: unknown, onclick: (event: MouseEvent) => unknown, attributes?: object) => HTMLButtonElement} */
export const button = (text, onclick, attributes = {}) => element("button", { onclick, ...attributes }, text);

/** @type {(...children: unknown[]) => HTMLElement} */
export const quiet = (...children) => element("span", { class: "quiet" }, children);

/** @type {(...children: unknown[]) => HTMLElement} */
export const row = (...children) => element("div", { class: "row" }, children);

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const LONGEST_NAME = 56;
const MOST_WORDS_IN_A_NAME = 6;

/** Names differ at their ends, so a long one wraps at its joints, and a very long one loses its middle. A sentence stays whole. */
export function nameNodes(name) {
  if (name.split(" ").length > MOST_WORDS_IN_A_NAME) return [name];
  const letters = [...name];
  const kept =
    letters.length > LONGEST_NAME ? [...letters.slice(0, 15), "…", ...letters.slice(16 - LONGEST_NAME)] : letters;
  return kept
    .join("")
    .split(/(?<=[_/])|(?<=[a-z])(?=[A-Z])/)
    .flatMap((piece) => [piece, element("wbr")]);
}

/** `choices` maps each value to its text. */
export function menu(label, choices, value, onChoose) {
  const options = Object.entries(choices).map(([choice, text]) => element("option", { value: choice }, text));
  const select = element("select", { "aria-label": label, onchange: () => onChoose?.(select.value) }, options);
  select.value = value;
  return select;
}

export function checkbox(text, checked, onToggle) {
  const input = element("input", { type: "checkbox", onchange: () => onToggle(input.checked) });
  input.checked = checked;
  return element("label", {}, input, text);
}

export function modal(label, attributes, ...children) {
  const dialog = element("dialog", { "aria-label": label, onclose: () => dialog.remove(), ...attributes }, ...children);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export const closeButton = (text = "Close", attributes = {}) =>
  button(text, ({ target }) => /** @type {Element} */ (target).closest("dialog").close(), {
    type: "button",
    ...attributes,
  });

/** What went wrong, with a way to try again. */
export const faultLine = (error, retry) =>
  element("p", { class: "row fault", role: "alert" }, error.message, button("Try again", retry));

export function notice(title, text, { error = false, choices = [] } = {}) {
  return element(
    "div",
    { class: error ? "notice error" : "notice", role: error ? "alert" : null },
    element("h2", {}, title),
    element("p", {}, text),
    choices.some(Boolean) && element("div", { class: "choices" }, choices),
  );
}

/** Calls `move` with each pointer event, from a press on `node` until the release. */
export function onDrag(node, move) {
  node.addEventListener("pointerdown", (press) => {
    node.setPointerCapture(press.pointerId);
    node.addEventListener("pointermove", move);
    node.addEventListener("lostpointercapture", () => node.removeEventListener("pointermove", move), { once: true });
    move(press);
  });
}
