// Pinned curves, and the overlay of several values.
import { typedNumber } from "./bindings.js";
import { byId, on, onAction } from "./dom.js";
import { showNotice } from "./notices.js";
import { limits } from "./sliders.js";
import { change, listen, rounded, state } from "./store.js";

const MOST_PINS = 4;

function overlay(_, event) {
  event.preventDefault();
  const parameter = byId("overlay-parameter").value;
  const words = byId("overlay-values")
    .value.split(/[\s;,]+/)
    .filter(Boolean);
  const [low, high] = limits(parameter);
  const spread = [0.2, 0.4, 0.6, 0.8].map((at) => rounded(low + at * (high - low), [low, high]));
  const values = words.length ? words.map(typedNumber) : spread;
  if (values.every(Number.isFinite) && values.length <= 8) {
    byId("overlay-values").value = values.join(", ");
    change({ overlay: { parameter, values } });
  } else {
    showNotice("refusal", "Give up to eight numbers with commas between them, such as 0.5, 1, 2.");
  }
}

export function startComparing() {
  onAction("pin", () => {
    const { parameters, starts, pins } = state.scene;
    change({ pins: [...pins, { parameters, starts }].slice(-MOST_PINS) });
  });
  on("submit", "#overlay-form", overlay);
  listen("model", ({ scene }) => {
    if (!scene.overlay) return;
    byId("overlay-parameter").value = scene.overlay.parameter;
    byId("overlay-values").value = scene.overlay.values.join(", ");
    byId("overlay-form").closest("details").open = true;
  });
}
