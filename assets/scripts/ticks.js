// Mark on each slider's track where the behaviour changes.
import { all, element } from "./dom.js";
import { follow } from "./follow.js";
import { ask, pause, Refusal } from "./server.js";
import { limits } from "./sliders.js";
import { state } from "./store.js";
import { others } from "./sweeps.js";

const PAUSE = 500; // someone who is still moving sliders has no use for ticks yet
const rows = () => all("[data-parameter]");
const keyOf = (name) => JSON.stringify([others(state.scene, name), limits(name)]);

export function showTicks(name, ticks) {
  const track = rows()
    .find(({ dataset }) => dataset.parameter === name)
    .querySelector(".ticks");
  const [low, high] = limits(name);
  track.dataset.key = keyOf(name);
  track.replaceChildren(
    ...ticks.map(({ value, major }) => {
      const tick = element("i", { class: major ? "major" : "" });
      tick.style.left = `${(100 * (value - low)) / (high - low)}%`;
      return tick;
    }),
  );
  const main = ticks.filter(({ major }) => major).slice(0, 6);
  track.parentNode.title = main.map(({ sentence }) => sentence).join("\n");
}

export function startTicks() {
  const outdated = () =>
    rows().filter(
      (row) => row.querySelector(".ticks").dataset.key !== keyOf(row.dataset.parameter),
    );
  follow({
    key: (scene) => [scene.parameters],
    outdated() {
      for (const row of outdated()) {
        const track = row.querySelector(".ticks");
        if (!track.dataset.key) continue;
        track.replaceChildren();
        track.dataset.key = track.parentNode.title = "";
      }
    },
    async load(scene, signal) {
      await pause(PAUSE, signal);
      for (const row of outdated().slice(0, 16)) {
        const { parameter } = row.dataset;
        try {
          const answer = await ask("ticks", { scene, parameter, range: limits(parameter) }, signal);
          if (outdated().includes(row)) showTicks(parameter, answer.ticks);
        } catch (error) {
          if (error instanceof Refusal) return; // a model too heavy for ticks does without
          throw error;
        }
      }
    },
  });
}
