// The first view: paint each frame's sentence and plots.
import { byId, setText } from "./dom.js";
import { startLayers } from "./layers.js";
import { startPlay } from "./play.js";
import { Plot } from "./plot/plot.js";
import { startStarts } from "./starts.js";
import { change, listen, state } from "./store.js";
import { onZoom } from "./sweeps.js";

export function startExplore() {
  const series = new Plot(byId("time-series"), { onZoom });
  const portrait = new Plot(byId("phase-portrait"), { onZoom });
  const options = ({ dragging, link, scene }) => {
    return { dragging, key: link, camera: scene.camera, zoom: scene.zoom };
  };
  const withLayers = startLayers((quickly) => {
    const { frame } = state;
    if (frame) portrait.show(withLayers(frame.portrait), { ...options(frame), dragging: quickly });
  });
  portrait.onTurn = (camera) => change({ camera });
  startStarts(portrait);
  startPlay(series, portrait);
  listen("frame", ({ frame }) => {
    setText(byId("sentence"), frame.sentence);
    setText(byId("misfit"), frame.misfit);
    setText(byId("note"), frame.note);
    if (!frame.dragging) setText(byId("announcer"), `${frame.sentence} ${frame.note}`);
    portrait.show(withLayers(frame.portrait), options(frame));
    series.show(frame.series, options(frame));
  });
}
