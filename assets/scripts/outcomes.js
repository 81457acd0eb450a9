// The Outcomes tab: a coarse map at once, then sharper tiles, each a request of its own.
import { byId } from "./dom.js";
import { follow } from "./follow.js";
import { Plot } from "./plot/plot.js";
import { Progress } from "./progress.js";
import { ask } from "./server.js";
import { listen, rounded, setParameters, state } from "./store.js";
import { onZoom, others, rangeOf, swept } from "./sweeps.js";

const CELLS = 100;
// Passes, as tiles along a side and cells along a tile. Chaos is slow, and gets smaller requests.
const QUICK = [
  [1, 20],
  [4, 25],
];
const SLOW = [
  [5, 5],
  [5, 10],
  [10, 10],
];
const [PROBE_CELLS, SLOW_PROBE] = [5, 100]; // milliseconds

/** Copy `tile` over a square of `map`, adding its classes to the map's. */
function paste(map, tile, [left, bottom], size) {
  const numbers = tile.classes.map((each) => {
    const known = map.classes.findIndex(({ detail }) => detail === each.detail);
    return known < 0 ? map.classes.push(each) - 1 : known;
  });
  const from = (at) => Math.floor(((at + 0.5) * tile.columns) / size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const value = tile.values[from(row) * tile.columns + from(column)];
      map.values[(bottom + row) * CELLS + left + column] = numbers[value];
    }
  }
}

export function startOutcomes() {
  const view = document.querySelector('[data-view="outcomes"]');
  const plot = new Plot(byId("outcome-map"), { onZoom });
  const mark = () => {
    if (!plot.figure || view.hidden) return;
    const data = plot.figure.axes.map(({ key }) => [state.scene.parameters[key]]);
    plot.overlay([{ kind: "points", shape: "dotted", size: 8, colour: "ink", data }]);
  };
  plot.onClick = (point) => {
    const values = plot.figure.axes.map(({ key, range }, k) => [key, rounded(point[k], range)]);
    setParameters(Object.fromEntries(values.filter(([key]) => key in state.scene.parameters)));
  };
  const axesOf = (scene) => swept(scene).map((name) => [name, rangeOf(scene, name)]);
  const following = follow({
    key: (scene) =>
      scene.tab === "outcomes" && swept(scene)[1]
        ? [axesOf(scene), others(scene, ...swept(scene)), scene.starts[0]]
        : null,
    outdated(open) {
      view.classList.add("outdated");
      if (open) progress.report("Sketching…");
    },
    async load(scene, signal) {
      const axes = axesOf(scene);
      const { figure, cost } = await ask("tile", { scene, axes, cells: PROBE_CELLS }, signal);
      const map = {
        ...figure.marks[0],
        columns: CELLS,
        values: new Uint8Array(CELLS ** 2),
        classes: [],
      };
      let lines = [];
      const draw = () => {
        const used = new Set(map.values);
        const classes = map.classes.map((each, i) => (used.has(i) ? each : { ...each, name: "" }));
        return plot.show(
          { ...figure, marks: [{ ...map, classes }, ...lines] },
          { zoom: scene.zoom },
        );
      };
      paste(map, figure.marks[0], [0, 0], CELLS);
      const tiles = (cost > SLOW_PROBE ? SLOW : QUICK).flatMap(([count, cells]) =>
        Array.from({ length: count ** 2 }, (_, k) => [
          count,
          cells,
          [k % count, Math.floor(k / count)],
        ]),
      );
      for (const [done, [count, cells, place]] of tiles.entries()) {
        if (!place[0] && (done || count > 1)) {
          view.classList.remove("outdated");
          await draw();
          signal.throwIfAborted();
          mark();
        }
        progress.report("Sharpening…", done / (tiles.length + 2));
        const part = axes.map(([name, [low, high]], k) => [
          name,
          [0, 1].map((end) => low + ((high - low) * (place[k] + end)) / count),
        ]);
        const [tile] = (await ask("tile", { scene, axes: part, cells }, signal)).figure.marks;
        paste(
          map,
          tile,
          place.map((at) => (at * CELLS) / count),
          CELLS / count,
        );
      }
      await draw();
      signal.throwIfAborted();
      progress.report("Following the thresholds…", 0.9);
      lines = (await ask("map-curves", { scene, axes }, signal)).marks;
      await draw();
      progress.finish();
    },
    refused: (error) => progress.finish(error.message),
  });
  const progress = new Progress("map-progress", following.cancel);
  listen("scene", mark);
}
