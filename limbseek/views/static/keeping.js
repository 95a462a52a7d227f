// Tagging and downloading spans, and the bar that does both for the selection.

import { call, library, request } from "./api.js";
import { button, byId, checkbox, closeButton, counted, element, menu, modal } from "./dom.js";
import { loadTags, select, selection, tags, tagsOn, trimmed, watchMarks } from "./marks.js";
import { overlap, spanKey } from "./spans.js";

const TOAST_MILLISECONDS = 4000;
let toastTimer = null;

export function toast(text) {
  byId("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").replaceChildren(), TOAST_MILLISECONDS);
}

/** A small form that stays open, with the cause, if `submit` fails. `extras` maps more buttons' texts to their work. */
function ask(title, fields, verb, submit, extras = []) {
  const fault = element("p", { class: "fault", role: "alert" });
  const confirm = element("button", { class: "primary" }, verb);

  async function attempt(work) {
    confirm.disabled = true;
    try {
      await work();
      dialog.close();
    } catch (error) {
      fault.textContent = error.message;
    }
    confirm.disabled = false;
  }

  function onsubmit(event) {
    event.preventDefault();
    attempt(submit);
  }

  const others = extras.map(([text, work]) => button(text, () => attempt(work), { type: "button" }));
  const buttons = element("div", { class: "row" }, confirm, others, closeButton("Cancel", { class: "push" }));
  const dialog = modal(title, { class: "small" }, element("form", { onsubmit }, element("h2", {}, title), fields, fault, buttons));
}

function explainReadOnly() {
  modal(
    "Tagging is off",
    { class: "small" },
    element("h2", {}, "Tagging is off"),
    element("p", {}, "This server does not change the library. To tag, stop it and start it again with:"),
    element("code", {}, `limbseek serve ${library.name} --edit`),
    element("div", { class: "row" }, closeButton()),
  );
}

export function askForTag(spans) {
  if (!library.can_edit) return explainReadOnly();
  const name = element("input", { type: "text", required: "", maxlength: 200, list: "tag-names", "aria-label": "Tag", autofocus: "" });
  const known = element("datalist", { id: "tag-names" }, [...tags.keys()].map((value) => element("option", { value })));

  async function add() {
    await call("tags", {}, { json: { name: name.value, spans: spans.map(spanKey) } });
    await loadTags();
    toast(`Tagged ${counted(spans.length, "span")} “${name.value.trim()}”`);
  }

  async function remove(tag) {
    const tagged = tags.get(tag).filter((one) => spans.some((span) => overlap(one, span)));
    const { changed } = await call("tags", {}, { method: "DELETE", json: { name: tag, spans: tagged.map(spanKey) } });
    await loadTags();
    toast(`Took “${tag}” off ${counted(changed, "span")}`);
  }

  const removals = [...new Set(spans.flatMap(tagsOn))].map((tag) => [`Remove “${tag}”`, () => remove(tag)]);
  ask(`Tag ${counted(spans.length, "span")}`, [name, known], "Tag", add, removals);
}

async function save(json) {
  const response = await request("export", {}, { json });
  const [, plain, full] = response.headers.get("Content-Disposition").match(/filename="(.*)"(?:.*''(.*))?/);
  const name = full ? decodeURIComponent(full) : plain;
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// They last from one download to the next.
const options = { format: "bvh", fps: null, pad: 0, in_place: false, plain: false };
let unmirror = true;

function optionFields(hasMirrored) {
  const number = (text, name, attributes) => {
    const oninput = ({ target }) => (options[name] = target.value === "" ? attributes.empty : +target.value);
    return element("label", {}, text, element("input", { type: "number", step: "any", value: options[name], oninput, ...attributes.shown }));
  };
  const flag = (text, name) => checkbox(text, options[name], (isOn) => (options[name] = isOn));
  const sampling = [
    number("Frames a second", "fps", { empty: null, shown: { min: 1, placeholder: "as recorded" } }),
    number("Seconds before and after", "pad", { empty: 0, shown: { min: 0 } }),
  ];
  if (library.channels) return sampling;
  return [
    element("label", {}, "Format", menu("Format", { bvh: "BVH", glb: "GLB" }, options.format, (format) => (options.format = format))),
    ...sampling,
    flag("In place: the hips stay where they start", "in_place"),
    flag("Plain: one skeleton, in metres, from the origin", "plain"),
    hasMirrored && checkbox("Flip mirrored hits to match the example", unmirror, (isOn) => (unmirror = isOn)),
  ];
}

export function askForDownload(spans) {
  const mirrored = spans.filter((span) => span.mirrored).map(spanKey);
  const title = spans.length > 1 ? `Download ${counted(spans.length, "span")} as a zip` : "Download this span";
  ask(title, optionFields(mirrored.length > 0), "Download", () => save({ ...options, spans: spans.map(spanKey), mirror: unmirror ? mirrored : [] }));
}

export function askForTagDownload(tag) {
  ask(`Download “${tag}” as a zip`, optionFields(false), "Download", () => save({ ...options, tag }));
}

export function startSelectionBar() {
  const count = element("b");
  const spans = () => [...selection.values()].map(trimmed);
  byId("selection").append(
    count,
    button("Tag…", () => askForTag(spans())),
    button("Download…", () => askForDownload(spans())),
    button("Clear", () => select([...selection.values()], false)),
  );
  watchMarks(() => {
    byId("selection").hidden = !selection.size;
    count.textContent = `${selection.size.toLocaleString("en")} selected`;
  });
}
