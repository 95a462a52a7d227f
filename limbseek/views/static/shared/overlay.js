// A motion played over its reference, with the list of where they differ.

import { litJoints } from "./anatomy.js";
import { animate, createClock } from "./clock.js";
import { button, element } from "./dom.js";
import { Motion } from "./motion.js";
import { createStage, scrubber } from "./stage.js";

/** The part that differs is lit while it does; between differences, all the compared parts are. */
export function overlay({ name, reference_name, poses, reference, parts, differences, pace_differences }) {
  const { duration } = poses;
  const node = element("div", { class: "overlay" });
  const clock = createClock(node, duration);
  const stage = createStage(`${name} over ${reference_name}`, { orbit: true, clock });
  const scene = { motion: new Motion(poses), ghost: new Motion(reference), inStep: true };

  function stopAt(seconds) {
    Object.assign(clock, { playing: false, phase: seconds / duration });
  }

  const rows = new Map();
  function list(heading, found, none) {
    const items = found.map((one) => {
      const style = { "--from": `${(100 * one.start) / duration}%`, "--to": `${(100 * one.end) / duration}%` };
      rows.set(
        one,
        button(one.text, () => stopAt((one.start + one.end) / 2), { class: "difference", style }),
      );
      return rows.get(one);
    });
    return [element("h3", {}, heading), ...(items.length ? items : [element("p", { class: "quiet" }, none)])];
  }
  const lists = element(
    "div",
    { class: "differences" },
    element("p", { class: "quiet" }, "Times count from the first frame shown. Click a difference to stop there."),
    // There are few differences of pace, and they would be lost below the others.
    list("Pace", pace_differences, "The same."),
    list("Shape", differences, "No part differs much."),
  );

  let shown = null;
  animate(node, () => {
    const seconds = clock.phase * duration;
    const isNow = ({ start, end }) => start <= seconds && seconds <= end;
    for (const [one, row] of rows) row.setAttribute("aria-current", isNow(one));
    const differing = differences.filter(isNow).map((one) => one.part);
    if (shown === differing.join()) return;
    shown = differing.join();
    stage.show({ ...scene, lit: litJoints(differing.length ? differing : parts) });
  });

  const caption = element(
    "figcaption",
    { class: "quiet" },
    `${name}, over ${reference_name} in green, which is kept in step and in place`,
  );
  node.append(element("figure", {}, stage.canvas, scrubber(clock), caption), lists);
  return node;
}
