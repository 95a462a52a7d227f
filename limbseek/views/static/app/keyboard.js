// Whether the keyboard or the pointer is in use, and keys that work across a view.

const MOVING_KEYS = /^(Tab|Enter| |Arrow.*)$/;
let isInUse = false;

addEventListener("keydown", ({ key }) => (isInUse ||= MOVING_KEYS.test(key)), { capture: true });
addEventListener("pointerdown", () => (isInUse = false), { capture: true });
addEventListener("pointermove", ({ movementX, movementY }) => (isInUse &&= !movementX && !movementY));

export const isKeyboardInUse = () => isInUse;

export const isTyping = ({ target }) => target.matches("select, input:not([type=checkbox], [type=range])");

/** Calls `handle` with each plain key, in lower case, that is not for a dialog or a control. */
export function onKey(handle) {
  addEventListener("keydown", (event) => {
    const isModified = event.altKey || event.ctrlKey || event.metaKey;
    if (isModified || event.defaultPrevented || isTyping(event) || document.querySelector("dialog")) return;
    handle(event.key.toLowerCase(), event);
  });
}
