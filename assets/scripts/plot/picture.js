// A plot as a picture for a report: on white, at one size, with its key inside.
import { legendEntries } from "./legend.js";
import { library, plain, plotlyFigure } from "./plotly.js";
import { shapesOf } from "./shapes.js";
import { colour, forgetTheme } from "./theme.js";
import { View } from "./view.js";

const [WIDTH, HEIGHT, KEY_WIDTH] = [620, 420, 230];
const SYMBOLS = {
  open: "circle-open",
  dotted: "circle-open-dot",
  diamond: "diamond",
  cross: "x",
  patch: "square",
};

function keyTrace({ name, shape, colour: tone }) {
  const [kind, dash] = shape.split("-");
  const color = colour(tone);
  const look =
    kind === "line"
      ? { mode: "lines", line: { color, dash, width: 2 } }
      : { mode: "markers", marker: { color, size: 10, symbol: SYMBOLS[shape] ?? "circle" } };
  // Plotly has no half-filled marker, so the key draws it as a character.
  const half = shape === "half" && { name: `◐ ${plain(name)}`, marker: { color: "transparent" } };
  return { x: [null], y: [null], name: plain(name), showlegend: true, ...look, ...half };
}

function onPaper({ figure, camera }) {
  const { dataset } = document.documentElement;
  const before = { theme: dataset.theme, mode: dataset.mode };
  Object.assign(dataset, { theme: "light", mode: "" });
  forgetTheme();
  const view = new View(figure.axes, WIDTH, HEIGHT, camera);
  const { data, layout } = plotlyFigure(shapesOf(figure.marks, view), view, false);
  const key = legendEntries(figure.marks).map(keyTrace);
  const extra = key.length ? KEY_WIDTH : 0;
  Object.assign(layout, { width: WIDTH + extra, showlegend: true, legend: { x: 1.01, y: 1 } });
  Object.assign(layout.font, { family: "Helvetica, Arial, sans-serif", color: colour("ink") });
  layout.margin.r += extra;
  Object.assign(dataset, before);
  forgetTheme();
  return { data: [...data.map((trace) => ({ ...trace, showlegend: false })), ...key], layout };
}

export async function asPicture(plot, format) {
  const figure = onPaper(plot);
  const size = { width: figure.layout.width, height: HEIGHT, scale: format === "png" ? 3 : 1 };
  const data = await (await library).toImage(figure, { format, imageDataOnly: true, ...size });
  if (format === "svg") return new Blob([data], { type: "image/svg+xml" });
  return new Blob([Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0))], {
    type: "image/png",
  });
}
