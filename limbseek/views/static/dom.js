// Building elements. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") for (const entry of Object.entries(value)) node.style.setProperty(...entry);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (text, onclick, attributes = {}) => element("button", { onclick, ...attributes }, text);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const spanText = ({ start, end }) => `${start.toFixed(1)} – ${end.toFixed(1)} s`;

export const partText = (part) => (part === "body" ? "whole body" : part.replaceAll("_", " "));

const LONGEST_NAME = 56;

/** Names differ at their ends, so a long one wraps at its joints, and a very long one loses its middle. */
export function nameNodes(name) {
  const letters = [...name];
  const kept = letters.length > LONGEST_NAME ? [...letters.slice(0, 15), "…", ...letters.slice(16 - LONGEST_NAME)] : letters;
  return kept.join("").split(/(?<=[_/])|(?<=[a-z])(?=[A-Z])/).flatMap((piece) => [piece, element("wbr")]);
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
  button(text, (event) => event.target.closest("dialog").close(), { type: "button", ...attributes });

export function notice(title, text, { error = false, choices = [] } = {}) {
  return element(
    "div",
    { class: error ? "notice error" : "notice", role: error ? "alert" : null },
    element("h2", {}, title),
    element("p", {}, text),
    choices.length > 0 && element("div", { class: "choices" }, choices),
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
