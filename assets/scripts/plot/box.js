// The three far walls of a 3D view, with their grid, ticks and titles.
import { magnification } from "./theme.js";

function ticks([low, high]) {
  const rough = (high - low) / 3.5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

export function boxShapes(view) {
  const far = view.away.map((part) => (part > 0 ? 1 : 0));
  const at = (values) => view.fromShares(...far.map((share, k) => values[k] ?? share));
  const [grid, edges, texts] = [[], [], []];
  view.axes.forEach((axis, k) => {
    const [i, j] = [0, 1, 2].filter((other) => other !== k);
    // Numbers go along the floor's near edges, and up the leftmost upright.
    const sides = [{ [i]: 1 - far[i] }, { [j]: 1 - far[j] }];
    const side = k < 2 || at(sides[0])[0] < at(sides[1])[0] ? sides[0] : sides[1];
    const [from, to] = [0, 1].map((share) => at({ ...side, [k]: share }));
    const middle = at({ ...side, [k]: 0.5 });
    const [across, down] = [to[1] - from[1], from[0] - to[0]];
    const centre = view.fromShares(0.5, 0.5, 0.5);
    const outward = Math.sign(across * (middle[0] - centre[0]) + down * (middle[1] - centre[1]));
    const reach = (outward * magnification()) / (Math.hypot(across, down) || 1);
    const beside = ([x, y], gap) => ({
      x: x + 1.3 * gap * across * reach,
      y: y + gap * down * reach,
    });
    for (const value of ticks(axis.range)) {
      const share = { [k]: view.scales[k].toShare(value) };
      grid.push(
        ...at({ ...sides[0], ...share }),
        ...at(share),
        ...at({ ...sides[1], ...share }),
        NaN,
        NaN,
      );
      const text = Math.abs(value) >= 1e5 ? value.toExponential() : String(value);
      texts.push({ ...beside(at({ ...side, ...share }), 12), text, colour: "muted", size: 11 });
    }
    for (const edge of [{}, ...sides])
      edges.push(...at({ ...edge, [k]: 0 }), ...at({ ...edge, [k]: 1 }), NaN, NaN);
    const place = k < 2 ? beside(middle, 36) : { x: to[0], y: to[1] - 16 };
    texts.push({ ...place, text: axis.title, colour: "ink", size: 12 });
  });
  const lines = [
    { pixels: grid, colour: "grid", width: 1 },
    { pixels: edges, colour: "faint", width: 1 },
  ];
  return [...lines, ...texts];
}
