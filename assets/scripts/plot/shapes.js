// Marks as paths and texts in pixels. The canvas and Plotly both draw exactly these.
import { boxShapes } from "./box.js";
import { magnification } from "./theme.js";

const GAP = [NaN, NaN];

function arc(x, y, radius, from, to, pieces = 20) {
  return Array.from({ length: pieces + 1 }, (_, i) => {
    const angle = 2 * Math.PI * (from + ((to - from) * i) / pieces);
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  }).flat();
}

function marker(shape, x, y, r, colour) {
  const ring = { pixels: arc(x, y, r, 0, 1), colour, width: 1.6, fill: "surface" };
  const solid = (pixels) => ({ pixels, colour, width: 0, fill: colour });
  const cross = [x - r, y - r, x + r, y + r, ...GAP, x - r, y + r, x + r, y - r];
  const d = 1.25 * r;
  return {
    filled: [{ ...ring, fill: colour }],
    open: [ring],
    half: [ring, solid(arc(x, y, r, 0.25, 0.75, 10))],
    dotted: [ring, solid(arc(x, y, r / 3, 0, 1, 10))],
    diamond: [solid([x - d, y, x, y - d, x + d, y, x, y + d, x - d, y])],
    cross: [{ pixels: cross, colour, width: 2.5 }],
    none: [],
  }[shape];
}

function pointShapes(mark, view) {
  const pixels = view.toPixels(mark.data);
  const radius = (mark.size ?? 5.5) * magnification();
  if (mark.shape === "dot")
    return [{ pixels, dots: radius, colour: mark.colour, opacity: mark.opacity, mark }];
  const shapes = [];
  for (let i = 0; 2 * i < pixels.length; i++) {
    const [x, y] = [pixels[2 * i], pixels[2 * i + 1]];
    if (!view.contains(x, y)) continue;
    shapes.push(...marker(mark.shape, x, y, radius, mark.colour));
    const offset = mark.shape === "none" ? 0 : radius + 7;
    const place = view.clamp([x + (offset && 3 * offset), y - 1.6 * offset]);
    const beside = { x: offset ? place[0] - 1.8 * offset : x, y: place[1] + 0.7 * offset };
    if (mark.text) shapes.push({ ...beside, text: mark.text[i], colour: mark.colour, size: 11 });
    if (mark.hover) shapes.push({ x, y, hover: mark.hover[i] });
  }
  return shapes;
}

function head(x, y, dx, dy, length, spread) {
  const [u, v] = [dx, dy].map((part) => (part * length) / Math.hypot(dx, dy));
  return [x - u + spread * v, y - v - spread * u, x, y, x - u - spread * v, y - v + spread * u];
}

function fieldShape({ data, along, colour, width = 1 }, view) {
  const from = view.toPixels(data);
  const to = view.toPixels(data.map((values, k) => values.map((value, i) => value + along[k][i])));
  const half = 6 * magnification();
  const pixels = [];
  for (let i = 0; i < from.length; i += 2) {
    const [dx, dy] = [to[i] - from[i], to[i + 1] - from[i + 1]];
    const [u, v] = [dx, dy].map((part) => (part * half) / Math.hypot(dx, dy));
    if (!Number.isFinite(u + v)) continue;
    const tip = [from[i] + u, from[i + 1] + v];
    pixels.push(
      from[i] - u,
      from[i + 1] - v,
      ...tip,
      ...GAP,
      ...head(...tip, u, v, 0.6 * half, 0.6),
      ...GAP,
    );
  }
  return { pixels, colour, width, scattered: true };
}

/** Calls back with each piece of a path that is in view, and the length in view before it. */
function walk(pixels, view, visit) {
  let travelled = 0;
  for (let i = 2; i < pixels.length; i += 2) {
    const [x, y] = [pixels[i - 2], pixels[i - 1]];
    const [dx, dy] = [pixels[i] - x, pixels[i + 1] - y];
    const length = Math.sqrt(dx * dx + dy * dy);
    if (!(length > 0) || !view.contains(x + dx / 2, y + dy / 2)) continue;
    if (visit?.({ x, y, dx, dy, length, travelled }) === false) break;
    travelled += length;
  }
  return travelled;
}

function arrowheads(pixels, colour, view) {
  const heads = [];
  let next = 55;
  walk(pixels, view, ({ x, y, dx, dy, length, travelled }) => {
    if (travelled + length < next) return true;
    const share = Math.max(0, next - travelled) / length;
    const points = head(x + share * dx, y + share * dy, dx, dy, 10 * magnification(), 0.42);
    heads.push({ pixels: [...points, points[0], points[1]], colour, width: 0, fill: colour });
    next += 170 * heads.length;
    return heads.length < 4;
  });
  return heads;
}

/** Beside the path, as far as can be from the edges and from what is already written. */
function lineLabel(pixels, { label, colour }, view, taken) {
  const { left, top, width, height } = view.box;
  const half = (3.3 * label.length + 6) * magnification();
  let best = null;
  walk(pixels, view, ({ x, y, dx, dy, length }) => {
    const side = dy > 0 || (dy === 0 && dx > 0) ? 1 : -1;
    const [nx, ny] = [(side * dy) / length, (-side * dx) / length];
    const gap = Math.abs(nx) * half + Math.abs(ny) * 10 + 2;
    const place = { x: x + dx / 2 + nx * gap, y: y + dy / 2 + ny * gap };
    const room = Math.min(
      place.x - left - half,
      left + width - half - place.x,
      place.y - top - 8,
      top + height - 8 - place.y,
    );
    const apart = taken.map((other) => Math.hypot((other.x - place.x) / 3, other.y - place.y));
    const outer = (place.x - left) / width - (place.y - top) / height;
    const score =
      3 * Math.min(room, 8) + Math.min(24, ...apart) + 10 * outer - (length > 100 ? 15 : 0);
    if (room >= 0 && (!best || score > best.score)) best = { ...place, score };
  });
  return best ? [{ ...best, text: label, colour, size: 12 }] : [];
}

/** Some points of a path, for a label to keep clear of. */
function spots(pixels) {
  const found = [];
  for (let i = 0; i < pixels.length; i += 12) found.push({ x: pixels[i], y: pixels[i + 1] });
  return found.filter(({ x }) => !Number.isNaN(x));
}

export function shapesOf(marks, view, bare = false) {
  const shapes = view.solid && !bare ? boxShapes(view) : [];
  const labelled = [];
  for (const mark of marks) {
    if (mark.kind === "cells") shapes.push({ cells: mark });
    if (mark.kind === "field") shapes.push(fieldShape(mark, view));
    if (mark.kind === "points") shapes.push(...pointShapes(mark, view));
    if (mark.kind === "line") {
      const pixels = view.toPixels(mark.data);
      const { colour, dash, opacity, fill } = mark;
      shapes.push({
        pixels,
        colour,
        dash,
        opacity,
        fill,
        width: mark.width * magnification(),
        mark,
      });
      if (mark.arrows) shapes.push(...arrowheads(pixels, colour, view));
      if (mark.label) labelled.push([pixels, mark]);
    }
  }
  for (const [pixels, mark] of labelled) {
    const others = labelled.filter(([other]) => other !== pixels);
    const taken = [
      ...shapes.filter(({ text }) => text),
      ...others.flatMap(([each]) => spots(each)),
    ];
    shapes.push(...lineLabel(pixels, mark, view, taken));
  }
  return shapes;
}
