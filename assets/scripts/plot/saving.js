// A plot as a file: its numbers as CSV, or a picture on white with its key inside.
import { download } from "../shell/browser.js";

const [WIDTH, HEIGHT, KEY_WIDTH] = [620, 420, 230];

/** A spreadsheet would run text that starts like a formula. */
function cell(value) {
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : "";
  return `"${value.replace(/^[\s=+@-]/, "'$&").replaceAll('"', '""')}"`;
}

function rowsOf({ values, columns, extent, classes, ...mark }) {
  if (values) {
    const counts = [columns, values.length / columns];
    const at = (k, i) => extent[k][0] + ((i + 0.5) * (extent[k][1] - extent[k][0])) / counts[k];
    const place = (i) => [at(0, i % columns), at(1, Math.floor(i / columns))];
    const rows = [...values].map((value, i) => [classes[value].detail, ...place(i)]);
    return rows.filter(([detail]) => detail);
  }
  const name = mark.label || mark.hover?.[0] || mark.about || mark.name;
  const rows = name ? [...mark.data[0]].map((_, i) => mark.data.map((each) => each[i])) : [];
  return rows.filter((row) => row.every(Number.isFinite)).map((row) => [name, ...row]);
}

function asTable({ axes, marks }) {
  const sharesTimes = ({ kind, data }) => kind === "Line" && data[0] === marks[0].data[0];
  let rows = [["series", ...axes.map(({ title }) => title)], ...marks.flatMap(rowsOf)];
  if (axes[0].key === "t" && marks.length && marks.every(sharesTimes)) {
    rows = [...marks[0].data[0]].map((t, i) => [t, ...marks.map(({ data }) => data[1][i])]);
    rows.unshift(["t", ...marks.map(({ about }) => about)]);
  }
  return `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
}

async function asPicture(figure, format) {
  const { data, layout } = structuredClone(figure);
  const extra = data.some(({ showlegend }) => showlegend) ? KEY_WIDTH : 0;
  Object.assign(layout, { showlegend: extra > 0, legend: { ...layout.legend, x: 1.01, y: 1 } });
  layout.font.family = "Helvetica, Arial, sans-serif";
  layout.margin.r += extra;
  const size = { width: WIDTH + extra, height: HEIGHT, scale: format === "png" ? 3 : 1 };
  const options = { format, imageDataOnly: true, ...size };
  const picture = await window.Plotly.toImage({ data, layout }, options);
  return format === "svg" ? picture : Uint8Array.from(atob(picture), (byte) => byte.charCodeAt(0));
}

export async function savePlot({ scene }, format, button) {
  const { chart, figure } = button.closest(".plot-card").querySelector(".plot").plot;
  if (!chart) return;
  const name = `${scene.model}-${chart.title}`.toLowerCase().replace(/\W+/g, "-");
  const type = { csv: "text/csv", svg: "image/svg+xml", png: "image/png" }[format];
  download(
    `${name}.${format}`,
    format === "csv" ? asTable(chart) : await asPicture(figure, format),
    type,
  );
}
