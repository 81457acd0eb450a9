// Layers of the portrait that take longer than a frame. They never outlive their own scene.
import { byId, fill } from "./dom.js";
import { follow } from "./follow.js";
import { ask } from "./server.js";
import { state } from "./store.js";

/** Returns a function that adds the layers known so far to a portrait. */
export function startLayers(repaint) {
  const known = { basins: [], curves: [] };
  const key = ({ tab, parameters, starts, until, layers, axes, zoom, pins, overlay }) =>
    tab === "explore" ? [parameters, starts, until, layers, axes, zoom, pins, overlay] : null;
  const window = () => state.frame.portrait.axes.slice(0, 2).map(({ range }) => range);
  const drop = (name) => {
    const shown = known[name].length;
    known[name] = [];
    if (shown) repaint(true);
  };
  const note = (words) => (byId("basins-note").textContent = words);

  follow({
    key,
    outdated() {
      byId("cycles").classList.add("outdated");
      drop("curves");
    },
    async load(scene, signal) {
      const answer = await ask("curves", { scene, window: window() }, signal);
      fill(byId("cycles"), answer.content);
      byId("cycles").classList.remove("outdated");
      known.curves = answer.marks;
      if (answer.marks.length) repaint();
    },
  });
  follow({
    key: (scene) => (scene.layers.includes("basins") ? key(scene) : null),
    outdated(open) {
      note(open ? "Finding the basins…" : "");
      drop("basins");
    },
    async load(scene, signal) {
      for (const sharp of [false, true]) {
        const answer = await ask("basins", { scene, window: window(), sharp }, signal);
        known.basins = answer.marks;
        note(sharp ? answer.note : "Sharpening the basins…");
        repaint();
      }
    },
    refused: (error) => note(error.message),
  });

  return (figure) => {
    const under = figure.marks.filter(({ kind }) => kind !== "points");
    const over = figure.marks.filter(({ kind }) => kind === "points");
    return { ...figure, marks: [...known.basins, ...under, ...known.curves, ...over] };
  };
}
