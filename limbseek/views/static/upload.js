// A dropped or chosen file as the example.

import { call } from "./api.js";
import { button, byId, element } from "./dom.js";
import { current, useExample, watch } from "./state.js";

export function startUploads(panel) {
  const [input, takes] = ["file", "take"].map(byId);
  let uploads = [];

  function askForRate(files, name) {
    const rate = element("input", { type: "number", min: 1, value: 100, "aria-label": "Frames a second" });
    panel.say("What is its frame rate?", `${name} does not say how many frames a second it has.`, {
      choices: [rate, button("Use this rate", () => send(files, rate.value))],
    });
  }

  async function send(files, fps) {
    const skeleton = files.find((file) => /\.asf$/i.test(file.name));
    const motion = files.find((file) => file !== skeleton) ?? skeleton;
    if (!motion) return;
    const before = motion === skeleton ? undefined : skeleton;
    useExample({});
    const options = panel.begin(`Reading ${motion.name}`);
    try {
      const body = new Blob([before ?? "", motion]);
      uploads = await call("uploads", { name: motion.name, fps, skeleton_bytes: before?.size }, { ...options, method: "POST", body });
      takes.replaceChildren(...uploads.map(({ id, name }) => element("option", { value: id }, name.split(" # ").at(-1))));
      useExample({ upload: uploads[0].id });
    } catch (error) {
      if (error.message.includes("states no frame rate")) askForRate(files, motion.name);
      else panel.fail("That file could not be read", error);
    }
  }

  byId("choose-file").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    send([...input.files]);
    input.value = "";
  });
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop") send([...event.dataTransfer.files]);
    });
  }
  takes.addEventListener("change", () => useExample({ upload: takes.value }));
  watch(() => {
    takes.hidden = uploads.length < 2 || !uploads.some(({ id }) => id === current().upload);
    takes.value = current().upload;
  });
}
