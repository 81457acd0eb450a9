// Draw marks on a canvas, as Plotly will draw them at rest, but fast enough to follow the hand.
const DASHES = { dash: [7, 4], dot: [2, 3], dashdot: [8, 3, 2, 3], longdash: [14, 5] };
const PIXELS = [400, 300]; // the plot on which a field's arrows have their set shape
const ARROW = [
  { ahead: -1, aside: 0, lifted: true },
  { ahead: 1, aside: 0, lifted: false },
  { ahead: 0.4, aside: 0.36, lifted: true },
  { ahead: 1, aside: 0, lifted: false },
  { ahead: 0.4, aside: -0.36, lifted: false },
];

function trace(pen, pixels) {
  for (let i = 0, lifted = true; i < pixels.length; i += 2) {
    if (Number.isNaN(pixels[i] + pixels[i + 1])) lifted = true;
    else if (!lifted) pen.lineTo(pixels[i], pixels[i + 1]);
    else {
      pen.moveTo(pixels[i], pixels[i + 1]);
      lifted = false;
    }
  }
}

/** Fill and stroke the path so far, and begin another. */
function ink(pen, { colour, scale }, fill, stroke, width) {
  if (fill) Object.assign(pen, { fillStyle: colour(fill) }).fill();
  if (width) Object.assign(pen, { strokeStyle: colour(stroke), lineWidth: width * scale }).stroke();
  pen.beginPath();
}

function marker(pen, look, { shape, colour, size }, x, y) {
  const [r, d] = [size * look.scale, 1.3 * size * look.scale];
  if (shape === "diamond") trace(pen, [x - d, y, x, y - d, x + d, y, x, y + d]);
  else if (shape !== "cross") pen.arc(x, y, r, 0, 2 * Math.PI);
  else trace(pen, [x - r, y - r, x + r, y + r, NaN, NaN, x - r, y + r, x + r, y - r]);
  const fill = ["open", "half", "dotted"].includes(shape) ? "surface" : colour;
  ink(pen, look, fill, colour, { cross: 2.5, diamond: 0 }[shape] ?? 1.6);
  if (shape === "half") pen.arc(x, y, r, Math.PI / 2, (3 * Math.PI) / 2);
  if (shape === "dotted") pen.arc(x, y, 1.3 * look.scale, 0, 2 * Math.PI);
  ink(pen, look, colour);
}

/** A map has hundreds of these, so their colour is set once. */
function dot(pen, look, { size }, x, y) {
  pen.arc(x, y, size * look.scale, 0, 2 * Math.PI);
  pen.fill();
  pen.beginPath();
}

const DRAW = {
  Line(pen, { colour, width, dash, fill }, pixels, { look }) {
    trace(pen, pixels);
    pen.setLineDash(DASHES[dash] ?? []);
    ink(pen, look, fill, colour, width);
    pen.setLineDash([]);
  },
  Points(pen, mark, pixels, { look }) {
    const draw = mark.shape === "dot" ? dot : marker;
    pen.fillStyle = look.colour(mark.colour);
    for (let i = 0; i < pixels.length; i += 2) draw(pen, look, mark, pixels[i], pixels[i + 1]);
  },
  Arrowheads(pen, { colour }, pixels, { look }) {
    for (let i = 0; i < pixels.length; i += 4) {
      const [fromX, fromY, x, y] = pixels.subarray(i, i + 4);
      const stretch = (9 * look.scale) / Math.hypot(x - fromX, y - fromY);
      const [u, v] = [(x - fromX) * stretch, (y - fromY) * stretch];
      trace(pen, [x - u + v / 2, y - v - u / 2, x, y, x - u - v / 2, y - v + u / 2]);
    }
    ink(pen, look, colour);
  },
  Field(pen, { along, colour, width }, pixels, { look, axes, box }) {
    const [across, up] = axes.map(({ range }, k) => PIXELS[k] / (range[1] - range[0]));
    const [wide, tall] = [box.width / PIXELS[0], box.height / PIXELS[1]];
    for (let i = 0; i < along[0].length; i++) {
      const [dx, dy] = [along[0][i] * across, along[1][i] * up];
      const stretch = 6 / Math.hypot(dx, dy);
      for (let k = 0; k < ARROW.length; k++) {
        const { ahead, aside, lifted } = ARROW[k];
        const x = pixels[2 * i] + (ahead * dx + aside * dy) * stretch * wide;
        const y = pixels[2 * i + 1] - (ahead * dy - aside * dx) * stretch * tall;
        if (lifted) pen.moveTo(x, y);
        else pen.lineTo(x, y);
      }
    }
    ink(pen, look, null, colour, width);
  },
  Words(pen, { text, colour, size, shifts }, pixels, view) {
    const { look } = view;
    Object.assign(pen, { font: `${size * look.scale}px ${look.font}`, lineWidth: 3 });
    Object.assign(pen, { fillStyle: look.colour(colour), strokeStyle: look.colour("surface") });
    text.forEach((words, i) => {
      if (!view.contains(pixels[2 * i], pixels[2 * i + 1])) return;
      const [right, up] = (shifts?.[i] ?? [0, 0]).map((part) => part * look.scale);
      for (const how of ["strokeText", "fillText"]) {
        pen[how](words, pixels[2 * i] + right, pixels[2 * i + 1] - up);
      }
    });
  },
};

export function paint(canvas, marks, view) {
  if (!marks.length && canvas.hidden) return;
  canvas.hidden = !marks.length;
  const [width, height] = view.size.map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.clearRect(0, 0, width, height);
  for (const words of [false, true]) {
    pen.save();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.rect(view.box.left, view.box.top, view.box.width, view.box.height);
    if (!words) pen.clip();
    pen.beginPath();
    Object.assign(pen, { lineJoin: "bevel", textAlign: "center", textBaseline: "middle" });
    for (const mark of marks.filter(({ kind, data }) => data && (kind === "Words") === words)) {
      pen.globalAlpha = mark.opacity ?? 1;
      DRAW[mark.kind](pen, mark, view.toPixels(mark.data), view);
    }
    pen.restore();
  }
}
