// From a chart's coordinates to pixels, as in refugia/figures/projection.py.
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
  constructor(axes, { width, height, margin: { l, r, t, b } }, camera, look) {
    Object.assign(this, { axes, camera, look, solid: axes.length === 3, size: [width, height] });
    this.box = { left: l, top: t, width: width - l - r, height: height - t - b };
    this.scales = axes.map(scaleOf);
    const [turn, tilt] = camera.map((degrees) => (degrees * Math.PI) / 180);
    const [c, s] = [Math.cos(turn), Math.sin(turn)];
    const up = [-s * Math.sin(tilt), c * Math.sin(tilt), Math.cos(tilt)];
    const reach = up.reduce((sum, part) => sum + Math.abs(part), 0);
    this.right = [c / 1.42, s / 1.42, 0];
    this.up = up.map((part) => part / Math.max(1.4, reach));
  }

  /** Columns of values as a flat list of x, y, x, y, … */
  toPixels([first, second, third]) {
    const { box, right, up, scales } = this;
    const pixels = new Float64Array(2 * first.length);
    for (let i = 0; i < first.length; i++) {
      let a = scales[0].toShare(first[i]);
      let b = scales[1].toShare(second[i]);
      if (third) {
        const [u, v, w] = [a - 0.5, b - 0.5, scales[2].toShare(third[i]) - 0.5];
        a = 0.5 + u * right[0] + v * right[1];
        b = 0.5 + u * up[0] + v * up[1] + w * up[2];
      }
      const x = box.left + a * box.width;
      const y = box.top + (1 - b) * box.height;
      const shrink = Math.min(1, FAR / Math.max(Math.abs(x), Math.abs(y)));
      pixels[2 * i] = x * shrink;
      pixels[2 * i + 1] = y * shrink;
    }
    return pixels;
  }

  toPixel(point) {
    return [...this.toPixels(point.map((value) => [value]))];
  }

  /** The nearest point within a flat plot. */
  toData([x, y]) {
    const { left, top, width, height } = this.box;
    const shares = [(x - left) / width, 1 - (y - top) / height];
    return shares.map((share, k) => this.scales[k].toValue(Math.max(0, Math.min(1, share))));
  }

  contains(x, y) {
    const { left, top, width, height } = this.box;
    return this.solid || (x >= left && x <= left + width && y >= top && y <= top + height);
  }
}
