// The editor: each pause in typing becomes a model, and a mistake leaves the last one up.
import { typedNumber } from "./bindings.js";
import { all, byId, closeDialogs, fill, on, onAction } from "./dom.js";
import { adopt } from "./navigation.js";
import { ask, Latest, pause } from "./server.js";
import { recall, remember } from "./storage.js";
import { listen, state } from "./store.js";

const latest = new Latest();
// What the editor opened on, the text as typed, the last model made, and the settings chosen.
let session = recall("worksheet", "sessionStorage");
const keep = () => remember("worksheet", session, "sessionStorage");

const belongs = ({ model, source }) => session?.shown === JSON.stringify([model, source]);
const claim = ({ model, source }) => (session.shown = JSON.stringify([model, source]));

function apply(delay = 0) {
  session.text = byId("worksheet").value;
  keep();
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
    keep();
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
  const { text, settings } = await ask("worksheet", { scene: state.scene, fresh });
  fill(byId("model-settings"), settings);
  if (fresh || !belongs(state.scene)) {
    fill(byId("readings"), null);
    const [origin, title] = [fresh ? null : state.scene, byId("own-title")?.value];
    session = { origin, ranges: {}, title, text };
    claim(state.scene);
  }
  byId("worksheet").value = session.text;
  byId("worksheet").rows = Math.min(12, session.text.split("\n").length + 2);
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
  onAction("signed", () => ((session.signed = true), apply()));
  on("change", "#signed", ({ checked }) => ((session.signed = checked), apply()));
  on("change", "#own-title", ({ value }) => ((session.title = value), apply()));
  listen("model", ({ scene }) => {
    if (belongs(scene)) return;
    latest.cancel();
    show(false);
  });
}
