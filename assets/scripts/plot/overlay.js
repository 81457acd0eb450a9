// Marks that move on their own above a figure: where the sliders are, and the points of Play.
function pointAt({ t, data, colour }, time) {
  const after = t.findIndex((each) => each > time);
  const high = after < 0 ? t.length - 1 : after;
  const low = Math.max(0, high - 1);
  const share = Math.min(1, (time - t[low]) / (t[high] - t[low] || 1));
  const place = data.map((values) => [values[low] + share * (values[high] - values[low])]);
  return { kind: "Points", shape: "filled", size: 6, colour, data: place };
}

export function overlayOf({ scene, clock }, marks, [across, up]) {
  const [x, y] = [across, up].map(({ key }) => scene.parameters[key]);
  const upright = (at, style) => ({ kind: "Line", data: [[at, at], up.range], ...style });
  if (y !== undefined) {
    return [{ kind: "Points", shape: "dotted", size: 8, colour: "ink", data: [[x], [y]] }];
  }
  if (x !== undefined) {
    const data = [[x], [0.04 * up.range[0] + 0.96 * up.range[1]]];
    const words = { kind: "Words", data, text: ["slider"], colour: "accent", size: 11 };
    return [upright(x, { colour: "accent", width: 7, opacity: 0.22 }), words];
  }
  if (clock === null) return [];
  const dots = marks.filter(({ t }) => t).map((mark) => pointAt(mark, clock));
  const cursor = across.key === "t" && dots.length;
  return cursor ? [upright(clock, { colour: "muted", width: 1 }), ...dots] : dots;
}
