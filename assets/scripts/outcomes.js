// The Outcomes tab: a coarse map at once, then sharper tiles, each a request of its own.
import { byId } from "./dom.js";
import { follow } from "./follow.js";
import { Plot } from "./plot/plot.js";
import { Progress } from "./progress.js";
import { ask } from "./server.js";
import { listen, rounded, setParameters, state } from "./store.js";
import { onZoom, others, rangeOf, swept } from "./sweeps.js";

const TILES = 4;
const CELLS = 100;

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
      const { figure } = await ask("tile", { scene, axes, coarse: true }, signal);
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
      view.classList.remove("outdated");
      await draw();
      mark();
      for (let done = 0; done < TILES ** 2; done++) {
        signal.throwIfAborted();
        progress.report("Sharpening…", done / (TILES ** 2 + 2));
        const place = [done % TILES, Math.floor(done / TILES)];
        const part = axes.map(([name, [low, high]], k) => [
          name,
          [0, 1].map((end) => low + ((high - low) * (place[k] + end)) / TILES),
        ]);
        const [tile] = (await ask("tile", { scene, axes: part }, signal)).figure.marks;
        paste(
          map,
          tile,
          place.map((at) => (at * CELLS) / TILES),
          CELLS / TILES,
        );
        if (place[0] === TILES - 1) draw();
      }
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
