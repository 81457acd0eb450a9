// What the pointer and the keys do on a plot: zoom it, turn it, or choose a point of it.
import { rounded } from "../kit/scene.js";
import { addStart, movedTo } from "./starts.js";

const TURNS = { ArrowLeft: [5, 0], ArrowRight: [-5, 0], ArrowUp: [0, -5], ArrowDown: [0, 5] };

function zoomTo({ stage, view }, endsOf) {
  const ranges = view.axes.map((axis, k) => [axis.key, endsOf(axis, k)]);
  const chosen = ranges.filter(([key, ends]) => key && ends.every(Number.isFinite));
  const tidy = chosen.map(([key, ends]) => [key, ends.map((end) => Number(end.toPrecision(9)))]);
  if (tidy.length) stage.change({ zoom: { ...stage.scene.zoom, ...Object.fromEntries(tidy) } });
}

/** An axis that starts near zero keeps its zero where it is. */
export function zoomBy(plot, factor) {
  zoomTo(plot, ({ log }, k) => {
    const { toShare, toValue } = plot.view.scales[k];
    const fixed = !log && Math.abs(toShare(0)) < 0.1 ? toShare(0) : 0.5;
    return [0, 1].map((end) => toValue(fixed + (end - fixed) * factor));
  });
}

export function zoomAsPlotly(plot, changes) {
  zoomTo(plot, ({ log }, k) =>
    [0, 1].map((end) => changes[`${"xyz"[k]}axis.range[${end}]`]).map((x) => (log ? 10 ** x : x)),
  );
}

function turnTo(plot, [turn, tilt], done) {
  const camera = [Math.round(turn) % 360, Math.round(Math.max(-89, Math.min(89, tilt)))];
  const unmoved = done && String(camera) === String(plot.stage.scene.camera);
  plot.turned = unmoved ? null : camera;
  plot.refresh();
  if (done && !unmoved) plot.stage.change({ camera });
}

function choose({ stage, view, props }, point) {
  if (props.starts) return addStart(stage, movedTo(stage, stage.scene.starts[0], view.axes, point));
  const values = view.axes.map(({ key, range }, k) => [key, rounded(point[k], range)]);
  const chosen = values.filter(([key]) => Object.hasOwn(stage.scene.parameters, key));
  if (chosen.length) stage.setParameters(Object.fromEntries(chosen));
}

export function onKey(plot, event) {
  if (!plot.view?.solid || !TURNS[event.key]) return;
  event.preventDefault();
  const [turn, tilt] = plot.view.camera;
  turnTo(plot, [turn + TURNS[event.key][0], tilt + TURNS[event.key][1]], true);
}

export function onPress(plot, down) {
  if (!plot.view || down.button) return;
  const { solid, camera } = plot.view;
  const moved = ({ clientX, clientY }) => [clientX - down.clientX, clientY - down.clientY];
  const cameraAt = (event) => [camera[0] - moved(event)[0] / 2, camera[1] + moved(event)[1] / 2];
  const pressed = new AbortController();
  const listen = (type, handler) => addEventListener(type, handler, { signal: pressed.signal });
  if (solid) listen("pointermove", (event) => turnTo(plot, cameraAt(event), false));
  listen("pointercancel", () => (pressed.abort(), solid && turnTo(plot, camera, true)));
  listen("pointerup", (up) => {
    pressed.abort();
    const { left, top } = plot.element.getBoundingClientRect();
    const pixel = [down.clientX - left, down.clientY - top];
    if (solid) turnTo(plot, cameraAt(up), true);
    else if (Math.hypot(...moved(up)) < 5 && plot.view.contains(...pixel)) {
      choose(plot, plot.view.toData(pixel));
    }
  });
}
