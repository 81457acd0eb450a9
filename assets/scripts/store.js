// The scene, and who hears when it changes.
const listeners = { model: [], scene: [], frame: [] };

export const state = {
  scene: null,
  model: null, // the title and variables of the scene's model
  frame: null, // the last one painted
  dragging: false,
  data: null, // the counts drawn, and their kind of error: sent with frames, but never in a link
};

/** "model": another was opened. "scene": anything changed. "frame": a picture was painted. */
export function listen(topic, listener) {
  listeners[topic].push(listener);
}

export function emit(topic) {
  for (const listener of listeners[topic]) listener(state);
}

export function change(patch, dragging = false) {
  state.scene = { ...state.scene, ...patch };
  state.dragging = dragging;
  emit("scene");
}

export function setParameters(values, dragging = false) {
  change({ parameters: { ...state.scene.parameters, ...values } }, dragging);
}

export const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** A value with no more digits than a pointer on this range can mean. */
export function rounded(value, [low, high]) {
  const step = 10 ** Math.floor(Math.log10((high - low) / 300));
  return Number((Math.round(value / step) * step).toPrecision(12));
}
