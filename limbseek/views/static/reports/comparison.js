// The self-contained page of `compare --html` and of Jupyter.

import { anatomy } from "../shared/anatomy.js";
import { byId, element, quiet } from "../shared/dom.js";
import { overlay } from "../shared/overlay.js";

const { comparison, ...data } = JSON.parse(byId("data").textContent);
Object.assign(anatomy, data.anatomy);

const title = element("h2", {}, `${comparison.name} against ${comparison.reference_name}`);
const score = quiet(`score ${comparison.score.toFixed(2)}`);
document.body.append(element("div", { class: "heading" }, title, score), overlay(comparison));
