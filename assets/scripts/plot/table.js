// A figure's numbers as CSV.

/** A spreadsheet would run text that starts like a formula. */
function cell(value) {
  if (typeof value === "number") return Number.isFinite(value) ? String(value) : "";
  return `"${value.replace(/^[\s=+@-]/, "'$&").replaceAll('"', '""')}"`;
}

function rowsOf(mark) {
  if (mark.kind === "cells") {
    const { values, columns, extent, classes } = mark;
    const counts = [columns, values.length / columns];
    const at = (k, index) =>
      extent[k][0] + ((index + 0.5) * (extent[k][1] - extent[k][0])) / counts[k];
    return [...values].map((value, i) => [
      classes[value].detail,
      at(0, i % columns),
      at(1, Math.floor(i / columns)),
    ]);
  }
  const name = mark.label ?? mark.hover?.[0] ?? mark.about ?? mark.name;
  if (!name || mark.kind === "field") return [];
  const rows = [...mark.data[0]].map((_, i) => mark.data.map((values) => values[i]));
  return rows.filter((row) => row.every(Number.isFinite)).map((row) => [name, ...row]);
}

export function asTable({ axes, marks }) {
  const [first] = marks;
  const sharesTimes = ({ kind, data }) =>
    kind === "line" && data[0].byteOffset === first.data[0].byteOffset;
  let rows = [["series", ...axes.map(({ title }) => title)], ...marks.flatMap(rowsOf)];
  if (axes[0].key === "t" && marks.length && marks.every(sharesTimes)) {
    rows = [...first.data[0]].map((t, i) => [t, ...marks.map(({ data }) => data[1][i])]);
    rows.unshift(["t", ...marks.map(({ about }) => about)]);
  }
  return `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
}
