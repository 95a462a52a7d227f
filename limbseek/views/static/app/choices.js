// Controls that several views share.

import { offeredParts } from "../shared/anatomy.js";
import { button, menu } from "../shared/dom.js";
import { partText } from "../shared/text.js";
import { act, watch } from "./store.js";

/**
 * A button that is pressed while the state says so.
 * @type {(text: unknown, isPressed: (state: State) => boolean, onclick: () => void, attributes?: object) => HTMLElement}
 */
export function modeButton(text, isPressed, onclick, attributes) {
  const node = button(text, onclick, attributes);
  watch(isPressed, (state) => node.setAttribute("aria-pressed", `${isPressed(state)}`), node);
  return node;
}

/** @type {(state: State, offered?: string[]) => string} The part that the map, the patterns or the review is about. */
export const partOf = ({ place, library }, offered = offeredParts()) =>
  !library.channels && offered.includes(place.of) ? place.of : "body";

/** @param {State} state */
export function partMenu(state) {
  const parts = Object.fromEntries(offeredParts().map((part) => [part, partText(part)]));
  return !state.library.channels && menu("Part", parts, partOf(state), act.lookAtPart);
}
