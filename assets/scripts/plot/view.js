// From a figure's coordinates to pixels: flat, or a box seen from a camera.
import { magnification } from "./theme.js";

const FAR = 1e5; // further off the plot than this, only the direction matters

function scaleOf({ range, log }) {
  const forward = log ? (value) => (value > 0 ? Math.log10(value) : NaN) : (value) => value;
  const [low, high] = range.map(forward);
  return {
    toShare: (value) => (forward(value) - low) / (high - low),
    toValue: (share) => (log ? 10 ** (low + share * (high - low)) : low + share * (high - low)),
  };
}

export class View {
  constructor(axes, width, height, camera) {
    const zoom = magnification();
    this.axes = axes;
    this.solid = axes.length === 3;
    this.size = [width, height];
    this.margin = this.solid
      ? { l: 0, r: 0, t: 0, b: 0 }
      : { l: Math.round(54 * zoom), r: 12, t: 8, b: Math.round(40 * zoom) };
    const { l, r, t, b } = this.margin;
    this.box = { left: l, top: t, width: width - l - r, height: height - t - b };
    this.scales = axes.map(scaleOf);
    if (this.solid) {
      const [turn, tilt] = camera.map((degrees) => (degrees * Math.PI) / 180);
      const [c, s] = [Math.cos(turn), Math.sin(turn)];
      this.right = [c, s, 0];
      this.up = [-s * Math.sin(tilt), c * Math.sin(tilt), Math.cos(tilt)];
      this.away = [-s * Math.cos(tilt), c * Math.cos(tilt), -Math.sin(tilt)];
      const reach = (direction) => direction.reduce((sum, part) => sum + Math.abs(part), 0);
      this.stretch = [
        (width - 120 * zoom) / 1.42,
        (height - 56 * zoom) / Math.max(1.4, reach(this.up)),
      ];
    }
  }

  /** Shares run from 0 to 1 along each axis. */
  fromShares(a, b, c) {
    const { left, top, width, height } = this.box;
    if (!this.solid) return [left + a * width, top + (1 - b) * height];
    const along = ([x, y, z]) => (a - 0.5) * x + (b - 0.5) * y + (c - 0.5) * z;
    return [
      width / 2 + 12 + this.stretch[0] * along(this.right),
      height / 2 - 14 - this.stretch[1] * along(this.up),
    ];
  }

  toPixel(point) {
    return this.fromShares(...point.map((value, k) => this.scales[k].toShare(value)));
  }

  /** Columns of values as a flat list of x, y, x, y, … */
  toPixels([first, second, third]) {
    const [a, b, c] = this.scales;
    const pixels = new Float64Array(2 * first.length);
    for (let i = 0; i < first.length; i++) {
      const depth = third ? c.toShare(third[i]) : 0;
      const [x, y] = this.fromShares(a.toShare(first[i]), b.toShare(second[i]), depth);
      const shrink = Math.min(1, FAR / Math.max(Math.abs(x), Math.abs(y)));
      pixels[2 * i] = x * shrink;
      pixels[2 * i + 1] = y * shrink;
    }
    return pixels;
  }

  /** For a box, these are the pixels themselves, counted upwards. */
  toData([x, y]) {
    const { left, top, width, height } = this.box;
    if (this.solid) return [x, height - y];
    return [
      this.scales[0].toValue((x - left) / width),
      this.scales[1].toValue(1 - (y - top) / height),
    ];
  }

  contains(x, y) {
    const { left, top, width, height } = this.box;
    return x >= left && x <= left + width && y >= top && y <= top + height;
  }

  clamp([x, y]) {
    const { left, top, width, height } = this.box;
    return [Math.max(left, Math.min(left + width, x)), Math.max(top, Math.min(top + height, y))];
  }
}
