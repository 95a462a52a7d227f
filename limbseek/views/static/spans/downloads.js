// The form that downloads spans: as they are, or on the user's character.

import { download, loader } from "../app/api.js";
import { forgetCharacter, useCharacter } from "../app/character.js";
import { ask } from "../app/forms.js";
import { current, watch } from "../app/store.js";
import { spanKey } from "../model/spans.js";
import { button, checkbox, element, menu, quiet, row, setChildren } from "../shared/dom.js";
import { counted } from "../shared/text.js";

const FORMATS = { bvh: "BVH", glb: "GLB" };
const CHARACTER_FORMATS = { glb: "GLB", fbx: "FBX", bvh: "BVH" };
const MOST_ON_A_CHARACTER = 200; // the server's limit

// They last from one download to the next.
const choices = {
  format: "bvh",
  characterFormat: "glb",
  fps: null,
  pad: null,
  in_place: false,
  plain: false,
  unmirror: true,
  together: false,
  isOnto: true,
};

function numberField(text, name, attributes) {
  const oninput = ({ target }) => (choices[name] = target.value === "" ? null : target.valueAsNumber);
  return element(
    "label",
    {},
    text,
    element("input", { type: "number", step: "any", value: choices[name], oninput, ...attributes }),
  );
}

const flagField = (text, name) => checkbox(text, choices[name], (isOn) => (choices[name] = isOn));

const formatField = (formats, name) =>
  element(
    "label",
    {},
    "Format",
    menu("Format", formats, choices[name], (format) => (choices[name] = format)),
  );

const samplingFields = () => [
  numberField("Frames a second", "fps", { min: 1, placeholder: "as recorded" }),
  numberField("Seconds before and after", "pad", { min: 0, placeholder: "0" }),
];

/** Chooses the character, or forgets it. `onToggle` is called when it is switched on or off. */
function characterChooser(onToggle) {
  const node = element("div", { class: "character" });
  const status = element("p", { class: "quiet", role: "status" });
  const load = loader((error) => setChildren(status, element("span", { class: "fault" }, error.message)));
  const input = element("input", {
    type: "file",
    hidden: "",
    accept: ".glb,.gltf,.vrm,.fbx,.bvh",
    onchange: () => take(input.files[0]),
  });

  function take(file) {
    if (!file) return;
    status.textContent = `Reading ${file.name}…`;
    choices.isOnto = true;
    load(
      (options) => useCharacter(file, options),
      () => status.replaceChildren(),
    );
  }

  function toggle(isOn) {
    choices.isOnto = isOn;
    onToggle();
  }

  /** @param {State} state */
  function render({ character }) {
    const choose = button(character ? "Change…" : "Choose a character…", () => input.click(), { type: "button" });
    const forget = button("Forget it", forgetCharacter, { type: "button" });
    const controls = character
      ? [checkbox(`Onto ${character.name}`, choices.isOnto, toggle), row(choose, forget)]
      : row(choose, quiet("or drop one here"));
    setChildren(node, controls, status, input);
  }

  return { node, take, render };
}

/**
 * @param {Listed[]} spans
 * @param {{ tag?: string, loop?: boolean }} [options] `tag` names a tag that has just these spans.
 */
export function askForDownload(spans, { tag, loop = false } = {}) {
  const isBody = !current().library.channels;
  const mirrored = spans.filter((span) => span.mirrored).map(spanKey);
  const scores = spans.every((span) => span.score !== undefined) ? spans.map((span) => span.score) : [];
  const fields = element("div", { class: "fields" });
  const chooser = characterChooser(showFields);
  const character = () => (isBody && choices.isOnto ? current().character : null);

  function showFields() {
    if (!isBody) return setChildren(fields, samplingFields());
    setChildren(
      fields,
      character() ? formatField(CHARACTER_FORMATS, "characterFormat") : formatField(FORMATS, "format"),
      samplingFields(),
      checkbox("Loop: the nearest cycle, with its ends joined", loop, (isOn) => (loop = isOn)),
      flagField("In place: the hips stay where they start", "in_place"),
      !character() && flagField("Plain: one skeleton, in metres, from the origin", "plain"),
      character() && spans.length > 1 && flagField("One file, with an animation for each span", "together"),
      mirrored.length > 0 && flagField("Flip mirrored hits to match the example", "unmirror"),
    );
  }

  function save(options) {
    const { fps, in_place, plain } = choices;
    const common = { fps, pad: choices.pad ?? 0, in_place, loop, mirror: choices.unmirror ? mirrored : [] };
    const keys = spans.map(spanKey);
    const body = character();
    if (!body) {
      const chosen = tag ? { tag } : { spans: keys, scores };
      return download("export", {}, { ...options, json: { ...common, ...chosen, format: choices.format, plain } });
    }
    if (spans.length > MOST_ON_A_CHARACTER)
      throw new Error(
        `At most ${MOST_ON_A_CHARACTER} spans go onto a character at once. For more, use limbseek export.`,
      );
    const together = choices.together && spans.length > 1;
    const values = { ...common, name: body.name, span: keys, score: scores, format: choices.characterFormat, together };
    return download("retarget", values, { ...options, method: "POST", body });
  }

  const what = spans.length > 1 ? counted(spans.length, "span") : "this span";
  const dialog = ask(`Download ${tag ? `“${tag}”` : what}`, [fields, isBody && chooser.node], "Download", save);
  dialog.addEventListener("drop", (event) => {
    event.preventDefault();
    chooser.take(event.dataTransfer.files[0]);
  });
  watch(
    (state) => state.character,
    (state) => {
      chooser.render(state);
      showFields();
    },
    dialog,
  );
  /** @type {HTMLElement} */ (dialog.querySelector(".primary")).focus();
}
