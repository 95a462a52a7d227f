// Figures and curves on a 2D canvas.

import { sideOf } from "./anatomy.js";

const DISTANCE = 6; // metres from the camera to the figure
const EYE_HEIGHT = 0.92;
const VIEW_HEIGHT = 2.45;
const TILE = 0.5;
const TILES = 3;

function projector({ width, height }, camera, heading, centre) {
  const [cos, sin] = [Math.cos(camera.yaw + heading), Math.sin(camera.yaw + heading)];
  const [level, tilt] = [Math.cos(camera.pitch), Math.sin(camera.pitch)];
  const unit = Math.min(height, 1.15 * width) / VIEW_HEIGHT;
  return (x, y, z) => {
    const [dx, dy, dz] = [x - centre[0], y - centre[1], z - centre[2]];
    const towards = dz * cos - dx * sin;
    const depth = towards * level + dy * tilt;
    const scale = (unit * DISTANCE) / Math.max(DISTANCE - depth, 0.5);
    return { x: width / 2 + (dx * cos + dz * sin) * scale, y: height / 2 - (dy * level - towards * tilt) * scale, depth, scale };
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

export function drawFigure(context, size, { motion, heading, lit }, seconds, camera, colours) {
  const pose = motion.at(seconds);
  const centre = [pose[0], EYE_HEIGHT + Math.max(pose[1] - 1.05, 0) * 0.6, pose[2]];
  const project = projector(size, camera, heading, centre);
  const points = motion.joints.map((_, joint) => project(pose[3 * joint], pose[3 * joint + 1] + 0.04, pose[3 * joint + 2]));
  const shadows = motion.joints.map((_, joint) => project(pose[3 * joint], 0, pose[3 * joint + 2]));
  drawGround(context, project, centre, colours);

  Object.assign(context, { lineCap: "round", strokeStyle: colours.faint, lineWidth: 0.07 * points[0].scale, globalAlpha: 0.35 });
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
}

export function drawCurves(context, { width, height }, { motion, start, end }, seconds, colours) {
  const steps = Math.max(2, Math.min(Math.round((end - start) * motion.fps), Math.round(width)));
  const samples = Array.from({ length: steps + 1 }, (_, step) => motion.at(start + ((end - start) * step) / steps).slice());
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
