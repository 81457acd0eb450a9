// Keep a deeper view in step with the scene: only at rest, and only while it is open.
import { Latest } from "./server.js";
import { listen, state } from "./store.js";

/**
 * `key(scene)` lists what the view depends on, or is null while the view is closed. When that
 * changes, `outdated` runs at once, and `load(scene, signal)` once the new picture is up.
 */
export function follow({ key, outdated, load, refused }) {
  const latest = new Latest();
  let wanted = null;
  let started = null;
  const keyOf = (scene) => {
    const parts = key(scene);
    return parts && JSON.stringify([scene.model, scene.source, parts]);
  };
  const check = () => {
    if (keyOf(state.scene) === wanted) return;
    latest.cancel();
    [wanted, started] = [keyOf(state.scene), null];
    outdated(wanted !== null);
  };
  const start = () => {
    const { frame, scene } = state;
    if (!wanted || started === wanted || frame?.dragging || frame?.scene !== scene) return;
    started = wanted;
    latest.run((signal) => load(scene, signal), refused);
  };
  listen("scene", check);
  listen("frame", start);
  return {
    cancel: () => latest.cancel(),
    /** For a change that lies outside the scene. */
    refresh: () => (check(), start()),
  };
}
