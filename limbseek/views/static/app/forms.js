// Small forms in dialogs, and what comes before any change to the library.

import { button, closeButton, element, modal, row } from "../shared/dom.js";
import { isAbandoned } from "./api.js";
import { current } from "./store.js";
import { makeEdit } from "./syncing.js";
import { toast } from "./toast.js";

/**
 * The form stays open, with the cause, if `submit` fails. Closing it abandons the request that `submit` gave its options.
 * `extras` lists more buttons, as [text, work].
 */
export function ask(title, fields, verb, submit, extras = []) {
  const controller = new AbortController();
  const fault = element("p", { class: "fault", role: "alert" });
  const confirm = element("button", { class: "primary" }, verb);
  const spinner = element("span", { class: "spinner", hidden: "" });

  function setBusy(isBusy) {
    confirm.disabled = isBusy;
    spinner.hidden = !isBusy;
  }

  async function attempt(work) {
    if (confirm.disabled) return;
    setBusy(true);
    try {
      await work({ signal: controller.signal });
      dialog.close();
    } catch (error) {
      if (dialog.open) fault.textContent = error.message;
      else if (!isAbandoned(error)) toast(error.message);
    }
    setBusy(false);
  }

  function onsubmit(event) {
    event.preventDefault();
    attempt(submit);
  }

  const others = extras.map(([text, work]) => button(text, () => attempt(work), { type: "button" }));
  const buttons = row(confirm, spinner, closeButton("Cancel", { class: "push" }));
  const form = element(
    "form",
    { onsubmit },
    element("h2", {}, title),
    fields,
    fault,
    buttons,
    others.length > 0 && row(others),
  );
  const dialog = modal(title, { class: "small" }, form);
  dialog.addEventListener("close", () => controller.abort());
  return dialog;
}

/** A text box, with the `known` values to choose from. */
export function textBox(label, { value = "", known = [], required = true } = {}) {
  const attributes = {
    type: "text",
    value,
    maxlength: 200,
    list: "known-values",
    autocomplete: "off",
    "aria-label": label,
  };
  const input = element("input", {
    ...attributes,
    required: required ? "" : null,
    autofocus: "",
    onfocus: () => input.select(),
  });
  const list = element("datalist", { id: "known-values" });
  const offer = (values) => list.replaceChildren(...values.map((one) => element("option", { value: one })));
  offer(known);
  return { input, offer, nodes: [input, list] };
}

/** Whether the library may be changed. If not, the user is told how it could be. */
export function mayEdit() {
  const { can_edit, name } = current().library;
  if (can_edit) return true;
  modal(
    "Changes are off",
    { class: "small" },
    element("h2", {}, "Changes are off"),
    element(
      "p",
      {},
      "This server does not change the library. To tag, label or name, stop it and start it again with:",
    ),
    element("code", {}, `limbseek serve ${name} --edit`),
    row(closeButton()),
  );
  return false;
}

/**
 * For an edit that needs no form. Returns whether it was started.
 * @param {Plan} plan
 */
export function editAtOnce(plan, onFailure = () => {}) {
  if (!mayEdit()) return false;
  makeEdit(plan).catch((error) => {
    toast(
      `That was not saved: ${error.message}`,
      button("Try again", () => editAtOnce(plan)),
    );
    onFailure();
  });
  return true;
}
