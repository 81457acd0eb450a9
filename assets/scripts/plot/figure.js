// The server's figure, with its layers, in this page's colours and sizes.
import { unpacked } from "../lanes/server.js";

const SCALED = ["size", "width", "standoff", "xshift", "yshift", "l", "b"];
const charts = new WeakMap();

/** The marks that a figure was made from. */
export function chartOf(figure) {
  if (!charts.has(figure)) {
    const { chart, arrays } = figure.layout.meta;
    const columns = arrays.map(unpacked);
    const revive = (_, value) => (value?.$column === undefined ? value : columns[value.$column]);
    charts.set(figure, JSON.parse(JSON.stringify(chart), revive));
  }
  return charts.get(figure);
}

export function lookOf(element) {
  const style = getComputedStyle(element);
  const known = {};
  const colour = (name) => (known[name] ??= style.getPropertyValue(`--${name}`).trim());
  return { colour, scale: Number(colour("plot-scale")), font: style.fontFamily };
}

/** Markers stay on top of every layer. */
export function layered(figure, figures) {
  const traces = figures.flatMap(({ data }) => data);
  const isOnTop = ({ meta }) => meta === "on top";
  const [shapes, annotations] = ["shapes", "annotations"].map((key) =>
    figures.flatMap(({ layout }) => layout[key]),
  );
  const covered = traces.some(({ type }) => type === "heatmap");
  const raised = shapes.map((shape) => (covered ? { ...shape, layer: "above" } : shape));
  const colours = Object.assign({}, ...figures.map(({ layout }) => layout.meta.colours));
  return {
    data: [...traces.filter((each) => !isOnTop(each)), ...traces.filter(isOnTop)],
    layout: { ...figure.layout, shapes: raised, annotations, meta: { colours } },
  };
}

export function restyled(figure, { colour, scale }, [width, height], zoomable) {
  const { colours } = figure.layout.meta;
  const restyle = (value, key) => {
    if (["text", "bdata", "meta"].includes(key) || value === null) return value;
    if (key === "path" && value.startsWith("M0,") && value.endsWith("Z")) {
      return value.replace(/[\d.]+/g, (number) => number * scale);
    }
    if (Array.isArray(value)) return value.map((each) => restyle(each));
    if (typeof value === "string")
      return Object.hasOwn(colours, value) ? colour(colours[value]) : value;
    if (typeof value !== "object") return SCALED.includes(key) ? value * scale : value;
    return Object.fromEntries(Object.entries(value).map(([k, inner]) => [k, restyle(inner, k)]));
  };
  const { data, layout } = restyle(figure);
  for (const [axis, room] of [
    [layout.xaxis, width / 70],
    [layout.yaxis, height / 48],
  ]) {
    Object.assign(axis, { nticks: Math.max(4, Math.round(room / scale)), fixedrange: !zoomable });
  }
  layout.margin.autoexpand = false;
  // On a touch screen, a finger on the plot scrolls the page.
  const dragmode = zoomable && matchMedia("(pointer: fine)").matches && "zoom";
  return { data, layout: { ...layout, width, height, dragmode, showlegend: false } };
}

export function legendOf(marks) {
  const named = marks.flatMap((mark) =>
    mark.classes ? mark.classes.map((each) => ({ ...each, shape: "patch", rank: 50 })) : [mark],
  );
  const ranked = named.filter(({ name }) => name).sort((a, b) => a.rank - b.rank);
  const entries = new Map();
  for (const { name, colour, shape, dash, fill } of ranked) {
    const look = shape ?? (fill ? "patch" : `line-${dash}`);
    if (!entries.has(name)) entries.set(name, [name, fill || colour, look]);
  }
  return [...entries.values()];
}
