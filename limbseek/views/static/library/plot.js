// The map's dots, on a canvas: hovering, clicking and the lasso.

import { current } from "../app/store.js";
import { selected } from "../model/marks.js";
import { spanKey } from "../model/spans.js";
import { animate } from "../shared/clock.js";
import { element, onDrag } from "../shared/dom.js";
import { palette } from "../shared/stage.js";
import { counted } from "../shared/text.js";

const MARGIN = 16;
const REACH = 14; // pixels from which a point is hovered
const RADIUS = 3.5;

/** @type {(point: number[], outline: number[][]) => boolean} */
function isInside([x, y], outline) {
  let crossings = 0;
  outline.forEach(([fromX, fromY], place) => {
    const [toX, toY] = outline[(place + 1) % outline.length];
    if (fromY > y !== toY > y && x < fromX + ((toX - fromX) * (y - fromY)) / (toY - fromY)) crossings += 1;
  });
  return crossings % 2 === 1;
}

export function createPlot(points, { onHover, onOpen, onLasso }) {
  const canvas = element("canvas", {
    class: "plot",
    role: "img",
    "aria-label": `A map of ${counted(points.length, "span")}`,
  });
  const context = canvas.getContext("2d");
  const greyFirst = [...points].sort((one, other) => Number("colour" in one) - Number("colour" in other));
  let hovered = null;
  let lasso = [];
  let drawn = "";
  let drawnSelection = null;

  const placeOf = ({ x, y }) => [
    MARGIN + x * (canvas.clientWidth - 2 * MARGIN),
    MARGIN + y * (canvas.clientHeight - 2 * MARGIN),
  ];

  function nearest({ offsetX, offsetY }) {
    const distances = points.map(placeOf).map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
    const least = Math.min(...distances);
    return least < REACH ? points[distances.indexOf(least)] : null;
  }

  function circle(point, radius) {
    context.beginPath();
    const [x, y] = placeOf(point);
    context.arc(x, y, radius, 0, 7);
  }

  animate(canvas, () => {
    const colours = palette();
    const wanted = [
      canvas.clientWidth,
      canvas.clientHeight,
      colours.line,
      points.indexOf(hovered),
      lasso.length,
    ].join();
    if (wanted === drawn && selected(current()) === drawnSelection) return;
    drawn = wanted;
    drawnSelection = selected(current());
    const selection = new Set(drawnSelection.map(spanKey));
    Object.assign(canvas, {
      width: canvas.clientWidth * devicePixelRatio,
      height: canvas.clientHeight * devicePixelRatio,
    });
    context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(context, { strokeStyle: colours.middle, lineWidth: 1.5 });
    for (const point of greyFirst) {
      context.fillStyle = point.colour ?? colours.faint;
      circle(point, point === hovered ? 2 * RADIUS : RADIUS + (point.tag ? 1.5 : 0));
      context.fill();
      if (point === hovered || selection.has(spanKey(point))) context.stroke();
    }
    context.beginPath();
    for (const [x, y] of lasso) context.lineTo(x, y);
    context.closePath();
    context.strokeStyle = colours.accent;
    context.stroke();
  });

  canvas.addEventListener("pointermove", (event) => {
    const point = lasso.length ? null : nearest(event);
    if (point && point !== hovered) onHover(point);
    hovered = point;
  });
  onDrag(canvas, ({ offsetX, offsetY }) => lasso.push([offsetX, offsetY]));
  canvas.addEventListener("pointercancel", () => (lasso = []));
  canvas.addEventListener("pointerup", (event) => {
    const isDrawn = lasso.some(([x, y]) => Math.hypot(x - event.offsetX, y - event.offsetY) > REACH);
    if (isDrawn)
      onLasso(
        points.filter((point) => isInside(placeOf(point), lasso)),
        event.shiftKey,
      );
    else if (nearest(event)) onOpen(nearest(event));
    lasso = [];
  });
  return canvas;
}
