// Send a point along the orbit and the time series together.
import { byId, onAction } from "./dom.js";
import { listen, state } from "./store.js";

const SECONDS = 12;

function pointAt({ t, data, colour }, time) {
  let [low, high] = [0, t.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (t[middle] <= time) low = middle;
    else high = middle;
  }
  const share = Math.min(1, (time - t[low]) / (t[high] - t[low] || 1));
  const place = data.map((values) => [values[low] + share * (values[high] - values[low])]);
  return { kind: "points", shape: "filled", size: 6, colour, data: place };
}

export function startPlay(series, portrait) {
  let began = null;
  const stop = () => {
    began = null;
    byId("play").textContent = "▶ Play";
    for (const plot of [series, portrait]) plot.overlay([]);
  };
  const advance = (now) => {
    if (began === null || !state.frame) return;
    const time = (Math.max(0, now - began) / 1000 / SECONDS) * state.frame.scene.until;
    if (time > state.frame.scene.until) return stop();
    const dots = (plot) =>
      plot.figure.marks.filter(({ t }) => t).map((mark) => pointAt(mark, time));
    const cursor = [[time, time], series.figure.axes[1].range];
    series.overlay([{ kind: "line", data: cursor, colour: "muted", width: 1 }, ...dots(series)]);
    portrait.overlay(dots(portrait));
    requestAnimationFrame(advance);
  };
  onAction("play", (button) => {
    if (began !== null) return stop();
    began = performance.now();
    button.textContent = "■ Stop";
    requestAnimationFrame(advance);
  });
  listen("model", stop);
}
