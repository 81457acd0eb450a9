// The theme, and the spare views for a projector and for a course page.
import { all, byId, on, onAction } from "./dom.js";
import { forgetTheme } from "./plot/theme.js";
import { root } from "./server.js";
import { recall, remember } from "./storage.js";
import { change, listen, state } from "./store.js";

const page = document.documentElement;
const dark = matchMedia("(prefers-color-scheme: dark)");

function restyle(settings) {
  if (Object.entries(settings).every(([key, value]) => page.dataset[key] === value)) return;
  Object.assign(page.dataset, settings);
  forgetTheme();
  for (const { plot } of all(".plot")) plot?.redraw();
}

export function applyTheme() {
  restyle({ theme: recall("theme") ?? (dark.matches ? "dark" : "light") });
}

/** Those already chosen, or else those that were moved and the first, up to three. */
export function mainSliders() {
  if (state.scene.sliders.length) return state.scene.sliders;
  const moved = all("[data-parameter].changed").map(({ dataset }) => dataset.parameter);
  return [...new Set([...moved, ...state.model.parameters.slice(0, 2)])].slice(0, 3);
}

function showChosen({ scene: { mode, sliders, plots } }) {
  restyle({ mode });
  for (const row of all("[data-parameter]")) {
    row.hidden = Boolean(mode && sliders.length) && !sliders.includes(row.dataset.parameter);
  }
  for (const [name, id] of Object.entries({ series: "time-series", portrait: "phase-portrait" })) {
    byId(id).closest(".plot-card").hidden = Boolean(mode && plots.length) && !plots.includes(name);
  }
}

/** Safari has only the prefixed names before 16.4, and an iPhone has neither. */
function toggleFullScreen() {
  /* eslint-disable compat/compat */
  if (document.fullscreenElement) document.exitFullscreen();
  else if (document.webkitFullscreenElement) document.webkitExitFullscreen();
  else (page.requestFullscreen ?? page.webkitRequestFullscreen)?.call(page);
  /* eslint-enable compat/compat */
}

export function startAppearance() {
  dark.addEventListener("change", applyTheme);
  onAction("theme", () => {
    remember("theme", page.dataset.theme === "dark" ? "light" : "dark");
    applyTheme();
  });
  onAction("present", () => change({ mode: "present", sliders: mainSliders() }));
  onAction("full-screen", toggleFullScreen);
  on("keydown", "body", (_, { key }) => {
    const nothingOpen = !document.querySelector("dialog[open], .menu[open]");
    if (key === "Escape" && state.scene.mode === "present" && nothingOpen) change({ mode: "" });
  });
  listen("scene", showChosen);
  listen("frame", ({ frame }) => {
    if (!frame.dragging) byId("open-whole").href = root + frame.link.replace("&_mode=embed", "");
  });
}
