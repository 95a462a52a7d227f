// Files that are dropped or chosen: an example to search with, or a character to download onto.

import { uploadName } from "../model/spans.js";
import { button, byId, element, setChildren } from "../shared/dom.js";
import { call, loader } from "./api.js";
import { useCharacter } from "./character.js";
import { act, current } from "./store.js";
import { toast } from "./toast.js";

const isSkeleton = (file) => /\.asf$/i.test(file.name);
const needsSkeleton = (file) => /\.amc$/i.test(file.name);
const mayBeCharacter = (file) => /\.(glb|gltf|vrm|fbx)$/i.test(file.name);

const bar = byId("upload");
const load = loader((error, retry) =>
  say(element("span", { class: "fault", role: "alert" }, error.message), !error.status && button("Try again", retry)),
);
/** Half of an AMC and its ASF, until the other half comes. */
let waiting = null;
let lastSkeleton = null;

function say(...nodes) {
  bar.hidden = false;
  setChildren(bar, nodes, button("✕", dismiss, { class: "icon push", "aria-label": "Dismiss" }));
}

function dismiss() {
  waiting = null;
  load(
    async () => {},
    () => (bar.hidden = true),
  );
}

const sayReading = (file) => say(element("span", { class: "spinner" }), `Reading ${file.name}…`);
const sayCharacter = (subject) => say(`${subject} is now your character. Download puts any span on it.`);

function sendCharacter(file) {
  sayReading(file);
  load(
    (options) => useCharacter(file, options),
    () => sayCharacter(file.name),
  );
}

function askForRate(motion) {
  const rate = element("input", { type: "number", min: 1, step: "any", value: 100, "aria-label": "Frames a second" });
  say(
    `${motion.name} does not say how many frames a second it has.`,
    rate,
    button("Use this rate", () => send(motion, null, rate.value)),
  );
}

/** While a part's example is being picked, the file is that example. Otherwise it is the first one. */
function useAsExample(motion, { takes, highlight: [start, end] }) {
  const { pick } = current().place;
  act.uploaded(takes);
  if (pick) act.useForPart(pick, { clip: uploadName(takes[0].id), start, end });
  else act.useUpload(takes[0].id);
  bar.hidden = true;
  if (!mayBeCharacter(motion)) return;
  const address = location.hash;
  const instead = () => {
    if (location.hash === address) history.back();
    sendCharacter(motion);
  };
  say(`Searching with the motion in ${motion.name}.`, button("Use it as my character instead", instead));
}

function send(motion, skeleton, fps) {
  /** Gives what to do once the file is read. */
  async function read(options) {
    const body = new Blob([skeleton ?? "", motion]);
    try {
      const takes = await call(
        "uploads",
        { name: motion.name, fps, skeleton_bytes: skeleton?.size },
        { ...options, method: "POST", body },
      );
      const { highlight } = await call("motion", { upload: takes[0].id }, options);
      return () => useAsExample(motion, { takes, highlight });
    } catch (error) {
      if (error.needs === "fps") return () => askForRate(motion);
      if (error.status !== 400 || !mayBeCharacter(motion)) throw error;
      await useCharacter(motion, options).catch(() => Promise.reject(error));
      return () => sayCharacter(`${motion.name} has no motion to search with, so it`);
    }
  }
  sayReading(motion);
  load(read, (next) => next());
}

/** An AMC and its ASF may come together, or one after the other in either order. */
function receive(dropped) {
  const files = [...dropped, waiting].filter(Boolean);
  const skeleton = files.find(isSkeleton);
  const motion = files.find((file) => !isSkeleton(file));
  const choose = button("Choose it…", () => byId("file").click());
  waiting = null;
  // What is said of the file would lie behind the viewer.
  if (current().place.open !== null) act.close();
  if (dropped.filter((file) => !isSkeleton(file)).length > 1) toast(`One file is the example: ${motion.name}.`);
  if (motion && !needsSkeleton(motion)) {
    send(motion, null);
  } else if (motion && skeleton) {
    lastSkeleton = skeleton;
    send(motion, skeleton);
  } else if (motion) {
    waiting = motion;
    const again = lastSkeleton && button(`Use ${lastSkeleton.name} again`, () => receive([lastSkeleton]));
    say(`${motion.name} needs its skeleton. Now drop the .asf file that goes with it.`, choose, again);
  } else if (skeleton) {
    waiting = skeleton;
    say(`${skeleton.name} is a skeleton. Now drop an .amc file that goes with it.`, choose);
  }
}

export function startUploads() {
  const input = byId("file");
  byId("choose-file").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    receive([...input.files]);
    input.value = "";
  });
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, (/** @type {DragEvent} */ event) => {
      // A dialog may have taken the file.
      const isTaken = event.defaultPrevented;
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop" && !isTaken && event.dataTransfer.files.length) receive([...event.dataTransfer.files]);
    });
  }
}
