// A short message at the foot of the window.

import { byId, setChildren } from "../shared/dom.js";

const MILLISECONDS = 8000;
const node = byId("toast");
let timer = null;

/** Nothing outside an open dialog can be clicked, or is read out. */
function keepOnTop() {
  const top = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;
  if (node.parentNode !== top) top.append(node);
}

export function toast(text, action) {
  keepOnTop();
  setChildren(node, text, action);
  clearTimeout(timer);
  timer = setTimeout(() => node.replaceChildren(), MILLISECONDS);
}

document.addEventListener("close", keepOnTop, { capture: true });
