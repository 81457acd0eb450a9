// What the views along one or two parameters share.
import { limits } from "./sliders.js";
import { change, state } from "./store.js";

/** The parameters across and up a view: those chosen, or else the first sliders. */
export function swept(scene) {
  const names = state.model.parameters;
  const across = scene.across || names[0];
  const up = scene.up && scene.up !== across ? scene.up : names.find((name) => name !== across);
  return [across, up];
}

export const rangeOf = (scene, name) => scene.zoom[name] ?? limits(name);

export function others(scene, ...names) {
  return Object.entries(scene.parameters).filter(([name]) => !names.includes(name));
}

export function onZoom(zoom) {
  change({ zoom: zoom ? { ...state.scene.zoom, ...zoom } : {} });
}
