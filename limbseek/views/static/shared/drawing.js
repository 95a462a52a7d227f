// Figures and curves on a 2D canvas.

import { sideOf } from "./anatomy.js";

const DISTANCE = 6; // metres from the camera to the figure
const EYE_HEIGHT = 0.92;
const VIEW_HEIGHT = 2.45;
const TILE = 0.5;
const TILES = 3;
const LEAST_TRAVEL = 0.6; // a shorter path is only swaying
const PLAN_SHARE = 0.2; // of the stage's height

function projector({ width, height }, camera, heading, centre) {
  const [cos, sin] = [Math.cos(camera.yaw + heading), Math.sin(camera.yaw + heading)];
  const [level, tilt] = [Math.cos(camera.pitch), Math.sin(camera.pitch)];
  const unit = Math.min(height, 1.15 * width) / VIEW_HEIGHT;
  return (x, y, z) => {
    const [dx, dy, dz] = [x - centre[0], y - centre[1], z - centre[2]];
    const towards = dz * cos - dx * sin;
    const depth = towards * level + dy * tilt;
    const scale = (unit * DISTANCE) / Math.max(DISTANCE - depth, 0.5);
    return {
      x: width / 2 + (dx * cos + dz * sin) * scale,
      y: height / 2 - (dy * level - towards * tilt) * scale,
      depth,
      scale,
    };
  };
}

function line(context, from, to) {
  context.moveTo(from.x, from.y);
  context.lineTo(to.x, to.y);
}

function drawGround(context, project, centre, colours) {
  const [x, z] = [centre[0], centre[2]];
  const reach = TILE * TILES;
  context.beginPath();
  for (let step = -TILES; step <= TILES; step++) {
    const [alongX, alongZ] = [x, z].map((value) => (Math.round(value / TILE) + step) * TILE);
    // Each line is a chord of a circle around the figure, so the floor seems to slide beneath it.
    const [halfX, halfZ] = [alongX - x, alongZ - z].map((off) => Math.sqrt(Math.max(reach ** 2 - off ** 2, 0)));
    line(context, project(alongX, 0, z - halfX), project(alongX, 0, z + halfX));
    line(context, project(x - halfZ, 0, alongZ), project(x + halfZ, 0, alongZ));
  }
  Object.assign(context, { strokeStyle: colours.line, lineWidth: 1 });
  context.stroke();
}

function strokeThrough(context, points) {
  context.beginPath();
  points.forEach(({ x, y }, place) => {
    // A point that passes behind the camera breaks the line.
    if (points[place].isHidden || points[place - 1]?.isHidden) context.moveTo(x, y);
    else context.lineTo(x, y);
  });
  context.stroke();
}

function drawArrowhead(context, points, size) {
  const tip = points.at(-1);
  const tail = points.findLast(({ x, y }) => Math.hypot(x - tip.x, y - tip.y) > size);
  if (!tail || tip.isHidden) return;
  const angle = Math.atan2(tip.y - tail.y, tip.x - tail.x);
  const barb = (turn) => ({ x: tip.x - size * Math.cos(angle + turn), y: tip.y - size * Math.sin(angle + turn) });
  strokeThrough(context, [barb(0.55), tip, barb(-0.55)]);
}

/** The camera follows the figure, so a long path leaves the picture. This shows all of it from above, as first faced. */
function drawPlan(context, { height }, { path, heading }, here) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const turned = [...path, here].map(([x, z]) => [-(x * cos + z * sin), -(z * cos - x * sin)]);
  const ranges = [0, 1]
    .map((axis) => turned.slice(0, -1).map((point) => point[axis]))
    .map((all) => [Math.min(...all), Math.max(...all)]);
  const extent = Math.max(...ranges.map(([low, high]) => high - low));
  if (extent < LEAST_TRAVEL) return;
  const side = PLAN_SHARE * height;
  /** @type {(value: number, range: number[]) => number} */
  const place = (value, [low, high]) => ((value - (low + high) / 2) * side) / Math.max(extent, 2);
  const points = turned.map(([x, y]) => ({
    x: 10 + side / 2 + place(x, ranges[0]),
    y: 0.31 * height + place(y, ranges[1]),
  }));
  const dot = points.pop();
  context.lineWidth = 1.5;
  strokeThrough(context, points);
  drawArrowhead(context, points, 5);
  context.beginPath();
  context.arc(dot.x, dot.y, 2.5, 0, 7);
  context.fill();
}

function drawPath(context, size, scene, project, here, colours) {
  const isLit = scene.lit.has("path");
  const colour = isLit ? colours.accent : colours.path;
  Object.assign(context, {
    strokeStyle: colour,
    fillStyle: colour,
    lineWidth: isLit ? 3 : 2,
    lineCap: "round",
    lineJoin: "round",
  });
  const points = scene.path.map(([x, z]) => project(x, 0, z));
  for (const point of points) point.isHidden = point.depth > DISTANCE - 1;
  strokeThrough(context, points);
  const [startX, startZ] = scene.path[0];
  if (scene.path.some(([x, z]) => Math.hypot(x - startX, z - startZ) > LEAST_TRAVEL)) drawArrowhead(context, points, 8);
  drawPlan(context, size, scene, here);
}

/** A second figure, thin and see-through, to hold the first against. */
function drawGhost(context, ghost, seconds, project, colours) {
  const pose = ghost.at(seconds);
  const points = ghost.joints.map((_, joint) =>
    project(pose[3 * joint], pose[3 * joint + 1] + 0.04, pose[3 * joint + 2]),
  );
  Object.assign(context, { strokeStyle: colours.ghost, lineWidth: 0.028 * points[0].scale, globalAlpha: 0.75 });
  context.beginPath();
  for (const { start, end } of ghost.bones) line(context, points[start], points[end]);
  context.stroke();
  context.globalAlpha = 1;
}

export function drawFigure(context, size, scene, seconds, camera, colours) {
  const { motion, heading, lit } = scene;
  const pose = motion.at(seconds);
  const centre = [pose[0], EYE_HEIGHT + Math.max(pose[1] - 1.05, 0) * 0.6, pose[2]];
  const project = projector(size, camera, heading, centre);
  const points = motion.joints.map((_, joint) =>
    project(pose[3 * joint], pose[3 * joint + 1] + 0.04, pose[3 * joint + 2]),
  );
  const shadows = motion.joints.map((_, joint) => project(pose[3 * joint], 0, pose[3 * joint + 2]));
  drawGround(context, project, centre, colours);
  drawPath(context, size, scene, project, [pose[0], pose[2]], colours);

  Object.assign(context, {
    lineCap: "round",
    strokeStyle: colours.faint,
    lineWidth: 0.07 * points[0].scale,
    globalAlpha: 0.35,
  });
  context.beginPath();
  for (const { start, end } of motion.bones) line(context, shadows[start], shadows[end]);
  context.stroke();
  context.globalAlpha = 1;

  const depthOf = ({ start, end }) => points[start].depth + points[end].depth;
  for (const { joint, start, end } of [...motion.bones].sort((a, b) => depthOf(a) - depthOf(b))) {
    const side = /shoulder|hip/.test(joint) ? "middle" : sideOf(joint);
    const colour = colours[lit.has(joint) ? side : `${side}Dim`];
    const thickness = (/hand|toe|head/.test(joint) ? 0.04 : 0.058) * (lit.has(joint) ? 1 : 0.72);
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: thickness * points[end].scale });
    context.beginPath();
    line(context, points[start], points[end]);
    context.stroke();
    if (joint === "head") {
      const [neck, head] = [points[start], points[end]];
      const past = (0.05 * head.scale) / (Math.hypot(head.x - neck.x, head.y - neck.y) || 1);
      context.beginPath();
      context.arc(head.x + (head.x - neck.x) * past, head.y + (head.y - neck.y) * past, 0.095 * head.scale, 0, 7);
      context.fill();
    }
  }
  if (scene.ghost) drawGhost(context, scene.ghost, seconds, project, colours);
}

export function drawCurves(context, { width, height }, { motion, start, end }, seconds, colours) {
  const steps = Math.max(2, Math.min(Math.round((end - start) * motion.fps), Math.round(width)));
  const samples = Array.from({ length: steps + 1 }, (_, step) =>
    motion.at(start + ((end - start) * step) / steps).slice(),
  );
  context.lineWidth = 1.4;
  for (let curve = 0; curve < motion.width; curve++) {
    context.strokeStyle = `hsl(${(215 + curve * 137.5) % 360} 60% 55%)`;
    context.beginPath();
    samples.forEach((values, step) => context.lineTo((width * step) / steps, height * (0.52 - 0.42 * values[curve])));
    context.stroke();
  }
  context.fillStyle = colours.middle;
  context.fillRect((width * (seconds - start)) / (end - start), 0, 1.5, height);
}
