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
