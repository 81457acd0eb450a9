// The parameters' sliders, by pointer, touch and keyboard.
import { all, on, onAction } from "./dom.js";
import { change, listen, setParameters, state } from "./store.js";

const KEYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };
const stepOf = (low, high) => 10 ** Math.floor(Math.log10((high - low) / 400));
const rowOf = (control) => control.closest("[data-parameter]");

/** A slider's ends: the model's, widened to take in a value that was typed. */
export function limits(name) {
  const slider = document.querySelector(`[data-parameter="${CSS.escape(name)}"] [type=range]`);
  return [Number(slider.min), Number(slider.max)];
}

function show({ scene, dragging }) {
  for (const row of all("[data-parameter]")) {
    const slider = row.querySelector("[type=range]");
    const value = scene.parameters[row.dataset.parameter];
    if (slider.getAttribute("aria-valuenow") === String(value)) continue;
    if (!dragging) {
      const beyond = !slider.min || value < Number(slider.min) || value > Number(slider.max);
      // A value too small for the slider to reach, as after a fit in other units, narrows it.
      const [low, high] = [Number(row.dataset.low), Number(row.dataset.high)];
      const minute = low === 0 && value > 0 && value < stepOf(0, slider.max || high) * 0.99;
      if (beyond || minute || value === Number(row.dataset.default)) {
        slider.min = Math.min(low, value);
        slider.max = minute ? 3 * value : Math.max(high, value);
        slider.step = "any";
        slider.setAttribute("aria-valuemin", slider.min);
        slider.setAttribute("aria-valuemax", slider.max);
      }
    }
    slider.value = value;
    slider.setAttribute("aria-valuenow", value);
    row.style.setProperty("--filled", (value - slider.min) / (slider.max - slider.min));
    row.classList.toggle("changed", value !== Number(row.dataset.default));
  }
}

function move(slider, wanted, dragging) {
  const [low, high] = [Number(slider.min), Number(slider.max)];
  const step = stepOf(low, high);
  const tidy = Number((Math.round(wanted / step) * step).toPrecision(12));
  const value = wanted <= low ? low : wanted >= high ? high : Math.max(low, Math.min(high, tidy));
  setParameters({ [rowOf(slider).dataset.parameter]: value }, dragging);
}

function release() {
  if (state.dragging) change({});
}

function highlight(name) {
  for (const part of all("#equations [data-uses], #equations [data-name]")) {
    const names = (part.dataset.uses ?? part.dataset.name).split(" ");
    const innermost = !part.dataset.uses || !part.parentNode.closest("[data-uses]");
    part.classList.toggle("lit", innermost && names.includes(name));
  }
}

export function startSliders() {
  listen("scene", show);
  on("input", "[data-parameter] [type=range]", (slider) =>
    move(slider, slider.valueAsNumber, true),
  );
  on("keydown", "[data-parameter] [type=range]", (slider, event) => {
    if (!KEYS[event.key]) return;
    event.preventDefault();
    const step = 10 ** Math.floor(Math.log10((slider.max - slider.min) / 40));
    move(slider, slider.valueAsNumber + KEYS[event.key] * step, true);
  });
  for (const type of ["change", "keyup", "focusout", "touchend", "touchcancel"]) {
    on(type, "[type=range]", release);
  }
  addEventListener("pointerup", release);
  onAction("reset", (button) => {
    const { parameter, default: value } = rowOf(button).dataset;
    setParameters({ [parameter]: Number(value) });
  });
  for (const type of ["pointerover", "focusin"]) {
    on(type, "#page", (_, { target }) => highlight(rowOf(target)?.dataset.parameter));
  }
}
