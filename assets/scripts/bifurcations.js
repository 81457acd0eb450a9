// The Bifurcations tab: equilibria first, then cycles, then the peaks of irregular orbits.
import { byId, fill, onAction } from "./dom.js";
import { follow } from "./follow.js";
import { Plot } from "./plot/plot.js";
import { Progress } from "./progress.js";
import { ask } from "./server.js";
import { listen, rounded, setParameters, state } from "./store.js";
import { onZoom, others, rangeOf, swept } from "./sweeps.js";
import { showTicks } from "./ticks.js";

export function startBifurcations() {
  const view = document.querySelector('[data-view="bifurcations"]');
  const plots = ["diagram", "periods"].map(
    (id) => new Plot(byId(id), id === "diagram" && { onZoom }),
  );
  const [diagram, periods] = plots;
  const mark = () => {
    for (const plot of plots.filter(({ figure }) => figure && !view.hidden)) {
      const [across, up] = plot.figure.axes;
      const value = state.scene.parameters[across.key];
      const top = 0.04 * up.range[0] + 0.96 * up.range[1];
      plot.overlay([
        {
          kind: "line",
          data: [[value, value], up.range],
          colour: "accent",
          width: 7,
          opacity: 0.22,
        },
        {
          kind: "points",
          shape: "none",
          data: [[value], [top]],
          colour: "accent",
          text: ["slider"],
        },
      ]);
    }
  };
  for (const plot of plots) {
    plot.onClick = ([value]) => {
      const { key, range } = plot.figure.axes[0];
      if (key in state.scene.parameters) setParameters({ [key]: rounded(value, range) });
    };
  }
  const following = follow({
    key(scene) {
      const [name] = swept(scene);
      if (scene.tab !== "bifurcations" || !name) return null;
      return [
        name,
        rangeOf(scene, name),
        others(scene, name),
        scene.measured,
        scene.zoom,
        scene.starts[0],
      ];
    },
    outdated() {
      view.classList.add("outdated");
      if (state.model.parameters.length) progress.report("Following the equilibria…");
      else progress.finish("This model has no parameter to vary.");
    },
    async load(scene, signal) {
      const [parameter] = swept(scene);
      const request = { scene, parameter, range: rangeOf(scene, parameter) };
      let answer;
      for (const cycles of [false, true]) {
        answer = await ask("diagram", { ...request, cycles }, signal);
        view.classList.remove("outdated");
        fill(byId("thresholds"), answer.content);
        periods.card.hidden = !answer.periods;
        await diagram.show(answer.figure, { zoom: scene.zoom });
        if (answer.periods) await periods.show(answer.periods);
        signal.throwIfAborted();
        mark();
        progress.report("Following the cycles…");
      }
      if (!scene.zoom[parameter]) showTicks(parameter, answer.ticks);
      for (let part = 0; part < answer.parts; part++) {
        progress.report("Collecting peaks…", part / answer.parts);
        const { marks } = await ask("maxima", { ...request, part }, signal);
        const { figure } = diagram;
        if (marks.length)
          diagram.show({ ...figure, marks: [...marks, ...figure.marks] }, { zoom: scene.zoom });
      }
      progress.finish();
    },
    refused: (error) => progress.finish(error.message),
  });
  const progress = new Progress("diagram-progress", following.cancel);
  listen("scene", mark);
  onAction("go", ({ dataset }) => setParameters({ [dataset.name]: Number(dataset.value) }));
}
