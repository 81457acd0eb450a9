// The editor: each pause in typing becomes a model, and a mistake leaves the last one up.
import { typedNumber } from "./bindings.js";
import { all, byId, closeDialogs, fill, on, onAction } from "./dom.js";
import { adopt } from "./navigation.js";
import { ask, Latest, pause } from "./server.js";
import { listen, state } from "./store.js";

const latest = new Latest();
let session = null; // what the editor opened on, the last model it made, and the settings chosen

const belongs = ({ model, source }) => session?.shown === JSON.stringify([model, source]);
const claim = ({ model, source }) => (session.shown = JSON.stringify([model, source]));

function apply(delay = 0) {
  return latest.run(async (signal) => {
    await pause(delay, signal);
    const { origin, ranges, signed, title, edited } = session;
    const scene = origin || edited ? state.scene : null;
    const request = { text: byId("worksheet").value, origin, scene, ranges, signed, title };
    const { readings, settings, opened } = await ask("edit", request, signal);
    fill(byId("readings"), readings);
    byId("worksheet").classList.toggle("mistaken", !opened);
    if (!opened) return;
    if (!byId("model-settings").contains(document.activeElement))
      fill(byId("model-settings"), settings);
    claim(opened.scene);
    session.edited = true;
    adopt(opened, edited);
  });
}

function show(open) {
  byId("editor").hidden = !open;
  document.body.classList.toggle("editing", open);
  if (open) byId("worksheet").focus();
}

async function begin(fresh) {
  closeDialogs();
  if (!fresh && belongs(state.scene)) return show(true); // the text is still as it was typed
  const { text, settings } = await ask("worksheet", { scene: state.scene, fresh });
  fill(byId("model-settings"), settings);
  fill(byId("readings"), null);
  session = { origin: fresh ? null : state.scene, ranges: {}, title: byId("own-title")?.value };
  claim(state.scene);
  byId("worksheet").value = text;
  byId("worksheet").rows = Math.min(12, text.split("\n").length + 2);
  show(true);
  if (fresh) apply();
}

function setRange({ dataset: { range: name } }) {
  const boxes = all("[data-range]").filter(({ dataset }) => dataset.range === name);
  const [low, high] = boxes.map(({ value }) => typedNumber(value));
  for (const box of boxes) box.classList.toggle("mistaken", !(low < high));
  if (!(low < high)) return fill(byId("readings"), "A range is two numbers, the lower one first.");
  session.ranges[name] = [low, high];
  apply();
}

export function startEditor() {
  // A phone would turn x into X.
  for (const name of ["autocapitalize", "autocorrect"]) byId("worksheet").setAttribute(name, "off");
  onAction("edit", () => begin(false));
  onAction("new-model", () => begin(true));
  onAction("stop-editing", () => show(false));
  on("input", "#worksheet", () => apply(250));
  on("change", "[data-range]", setRange);
  on("change", "#signed", ({ checked }) => ((session.signed = checked), apply()));
  on("change", "#own-title", ({ value }) => ((session.title = value), apply()));
  listen("model", ({ scene }) => {
    if (belongs(scene)) return;
    latest.cancel();
    show(false);
  });
}
