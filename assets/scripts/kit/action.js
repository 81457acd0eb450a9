// A button that changes the scene, sends to a store, or does what only a browser can.
import { addStart, removeStart } from "../plot/starts.js";
import { savePlot } from "../plot/saving.js";
import { closeDialogs, copy, toggleFullScreen } from "../shell/browser.js";
import { toggleTheme } from "../shell/theme.js";
import { h, same, useStage, useWatch } from "./hooks.js";

const MOST_PINS = 4;
const PLAY_SECONDS = 12;

function play(stage) {
  const began = performance.now();
  const advance = (now) => {
    if (stage.clock === null || stage.played !== began) return;
    const share = Math.max(0, now - began) / 1000 / PLAY_SECONDS;
    stage.clock = share > 1 ? null : share * stage.scene.until;
    stage.emit();
    requestAnimationFrame(advance);
  };
  [stage.clock, stage.played] = [stage.clock === null ? 0 : null, began];
  stage.emit();
  requestAnimationFrame(advance);
}

const VERBS = {
  play,
  copy,
  save: savePlot,
  "set-parameters": (stage, values) => stage.setParameters(values),
  reseed: (stage) => stage.change({ seed: (stage.scene.seed ?? 1) + 1 }),
  "add-start": addStart,
  "remove-start": removeStart,
  "full-screen": toggleFullScreen,
  close: closeDialogs,
  skip: () => [...document.querySelectorAll("main button")].find((x) => x.offsetWidth)?.focus(),
  theme: (stage) => (toggleTheme(), stage.emit()),
  "choose-file": () => document.querySelector("#file-chooser").click(),
  explain: (stage, _, button) =>
    stage.send("words-wanted", { data: { text: button.closest(".card").textContent } }),
  pin(stage) {
    const { parameters, starts, pins } = stage.scene;
    stage.change({ pins: [...pins, { parameters, starts }].slice(-MOST_PINS) });
  },
};

function toggled(scene, [field, member]) {
  const now = scene[field];
  if (!member) return { [field]: !now, ...(field === "log" && { zoom: {} }) };
  return { [field]: now.includes(member) ? now.filter((x) => x !== member) : [...now, member] };
}

function isOn({ scene, clock }, { patch, toggle, inverted = false, does }) {
  if (does === "play") return clock !== null;
  if (patch) return Object.entries(patch).every(([key, value]) => same(scene?.[key], value));
  const [field, member] = toggle ?? [];
  return Boolean(member ? scene?.[field]?.includes(member) : scene?.[field]) !== inverted;
}

export function Action(props) {
  const { id, children, patch, toggle, sends, opens, does, argument, shows, attributes } = props;
  const stage = useStage();
  const on = useWatch((each) => Boolean(shows) && isOn(each, props));
  const onClick = ({ currentTarget }) => {
    if (!stage.scene) return;
    if (patch || toggle) stage.change(patch ?? toggled(stage.scene, toggle));
    if (sends) stage.send(sends, { data: { ...argument, serial: Math.random() } });
    VERBS[does]?.(stage, argument, currentTarget);
    if (opens) stage.send(opens, { open: true });
  };
  const states = { pressed: { "aria-pressed": on }, current: { "aria-current": on && "page" } };
  const label = on && !states[shows] ? shows : children;
  return h("button", { id, type: "button", onClick, ...states[shows], ...attributes }, label);
}
