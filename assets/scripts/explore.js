// The first view: paint each frame's sentence and plots.
import { byId, setText } from "./dom.js";
import { startPlay } from "./play.js";
import { Plot } from "./plot/plot.js";
import { startStarts } from "./starts.js";
import { change, listen, state } from "./store.js";

export function startExplore() {
  const onZoom = (zoom) => change({ zoom: zoom ? { ...state.scene.zoom, ...zoom } : {} });
  const series = new Plot(byId("time-series"), { onZoom });
  const portrait = new Plot(byId("phase-portrait"), { onZoom });
  portrait.onTurn = (camera) => change({ camera });
  startStarts(portrait);
  startPlay(series, portrait);
  listen("frame", ({ frame }) => {
    const { dragging, link, scene } = frame;
    setText(byId("sentence"), frame.sentence);
    setText(byId("note"), frame.note);
    if (!dragging) setText(byId("announcer"), `${frame.sentence} ${frame.note}`);
    const options = { dragging, key: link, camera: scene.camera, zoom: scene.zoom };
    portrait.show(frame.portrait, options);
    series.show(frame.series, options);
  });
  return { series, portrait };
}
