// The same shapes as a Plotly figure, which adds axes, hover, zoom and export.
import { colour, DASHES, FONT, magnification } from "./theme.js";

/** Plotly reads tags and templates in its strings; a label must stay text. */
export const plain = (text) =>
  String(text).replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const library = window.Plotly
  ? Promise.resolve(window.Plotly)
  : new Promise((resolve) => {
      document.getElementById("plotly").addEventListener("load", () => resolve(window.Plotly));
    });

function coordinates(pixels, view) {
  const [x, y] = [new Float64Array(pixels.length / 2), new Float64Array(pixels.length / 2)];
  for (let i = 0; i < x.length; i++) [x[i], y[i]] = view.toData([pixels[2 * i], pixels[2 * i + 1]]);
  return { x, y };
}

function pathTrace(shape, view) {
  const { mark, dots } = shape;
  const exact = mark && !view.solid;
  const about = exact && !shape.fill && (mark.about ?? mark.name);
  const dash = DASHES[shape.dash]?.map((length) => `${length}px`).join(",") ?? "solid";
  return {
    ...(exact ? { x: mark.data[0], y: mark.data[1] } : coordinates(shape.pixels, view)),
    ...(dots
      ? { mode: "markers", marker: { size: 2 * dots, color: colour(shape.colour) } }
      : { mode: "lines", line: { color: colour(shape.colour), width: shape.width, dash } }),
    ...(shape.fill && { fill: "toself", fillcolor: colour(shape.fill) }),
    ...(about
      ? {
          name: plain(about),
          hovertemplate: `${plain(about)}<br>%{x:.5~g}, %{y:.5~g}<extra></extra>`,
        }
      : { hoverinfo: "skip" }),
    opacity: shape.opacity ?? 1,
  };
}

/** A trace has an element for each stroke. Hundreds of arrows are far quicker as one path. */
function strokes(shape, view, layer) {
  const { x, y } = coordinates(shape.pixels, view);
  let path = "";
  for (let i = 0; i < x.length; i++) {
    if (!Number.isNaN(x[i])) path += `${i && !Number.isNaN(x[i - 1]) ? "L" : "M"}${x[i]},${y[i]}`;
  }
  return { type: "path", path, layer, line: { color: colour(shape.colour), width: shape.width } };
}

function cellTrace({ values, columns, extent, classes }) {
  const rows = values.length / columns;
  const z = Array.from({ length: rows }, (_, row) => [
    ...values.subarray(row * columns, (row + 1) * columns),
  ]);
  const [dx, dy] = [columns, rows].map((count, k) => (extent[k][1] - extent[k][0]) / count);
  const stops = classes.flatMap((each, i) =>
    [i, i + 1].map((at) => [at / classes.length, colour(each.colour)]),
  );
  const names = classes.map(({ detail }) => plain(detail));
  return {
    ...{ type: "heatmap", z, dx, dy, x0: extent[0][0] + dx / 2, y0: extent[1][0] + dy / 2 },
    ...{ zmin: -0.5, zmax: classes.length - 0.5, colorscale: stops, showscale: false },
    text: z.map((row) => row.map((value) => names[value])),
    hovertemplate: "%{text}<br>%{x:.4~g}, %{y:.4~g}<extra></extra>",
  };
}

/** Plotly's time goes by the trace, so small shapes that look alike share one. */
function merged(shapes) {
  const result = [];
  let groups = new Map();
  for (const shape of shapes.filter(({ pixels, cells }) => pixels || cells)) {
    const key = [shape.colour, shape.width, shape.fill].join();
    if (shape.mark || shape.cells) {
      result.push(shape);
      groups = new Map();
    } else if (groups.has(key)) {
      groups.get(key).pixels.push(NaN, NaN, ...shape.pixels);
    } else {
      groups.set(key, { ...shape, pixels: [...shape.pixels] });
      result.push(groups.get(key));
    }
  }
  return result;
}

function pointTraces(shapes, view) {
  const placed = (some) =>
    coordinates(
      some.flatMap(({ x, y }) => [x, y]),
      view,
    );
  const texts = shapes.filter(({ text }) => text);
  const hovers = shapes.filter(({ hover }) => hover);
  const textfont = {
    color: texts.map((each) => colour(each.colour)),
    size: texts.map(({ size }) => size * magnification()),
  };
  const text = texts.map((each) => plain(each.text));
  const hovertext = hovers.map((each) => plain(each.hover));
  return [
    { ...placed(texts), mode: "text", text, textfont, hoverinfo: "skip" },
    {
      ...placed(hovers),
      mode: "markers",
      marker: { size: 14, opacity: 0 },
      hovertext,
      hoverinfo: "text",
    },
  ].filter(({ x }) => x.length);
}

function axisLayout(view, k, zoomable) {
  if (view.solid) return { visible: false, range: [0, view.size[k]], fixedrange: true };
  const { title, range, log } = view.axes[k];
  return {
    title: {
      text: plain(title),
      standoff: 6,
      font: { color: colour("ink"), size: 12.5 * magnification() },
    },
    type: log ? "log" : "linear",
    range: log ? range.map(Math.log10) : [...range],
    fixedrange: !zoomable,
    nticks: Math.max(4, Math.round(view.size[k] / (k ? 48 : 70) / magnification())),
    ...{ gridcolor: colour("grid"), zerolinecolor: colour("faint"), exponentformat: "power" },
    ...{ minexponent: 4, tickfont: { size: 11 * magnification() }, automargin: false },
  };
}

export function plotlyFigure(shapes, view, zoomable) {
  const layer = shapes.some(({ cells }) => cells) ? "above" : "between";
  const arrows = shapes
    .filter(({ scattered }) => scattered)
    .map((each) => strokes(each, view, layer));
  const paths = merged(shapes.filter(({ scattered }) => !scattered)).map((shape) =>
    shape.cells ? cellTrace(shape.cells) : pathTrace(shape, view),
  );
  const surface = colour("surface");
  return {
    data: [...paths, ...pointTraces(shapes, view)],
    layout: {
      ...{
        width: view.size[0],
        height: view.size[1],
        margin: { ...view.margin, autoexpand: false },
      },
      ...{ xaxis: axisLayout(view, 0, zoomable), yaxis: axisLayout(view, 1, zoomable) },
      ...{ paper_bgcolor: surface, plot_bgcolor: surface, showlegend: false, hovermode: "closest" },
      shapes: arrows.filter(({ path }) => path),
      font: { family: FONT, size: 12 * magnification(), color: colour("muted") },
      hoverlabel: {
        bgcolor: surface,
        bordercolor: colour("faint"),
        font: { family: FONT, color: colour("ink") },
      },
      // On a touch screen, a finger on the plot scrolls the page.
      dragmode: zoomable && !view.solid && matchMedia("(pointer: fine)").matches && "zoom",
    },
    config: {
      displayModeBar: false,
      doubleClick: false,
      showTips: false,
      showAxisDragHandles: false,
    },
  };
}
