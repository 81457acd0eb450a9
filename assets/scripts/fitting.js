// Fit: try each start of the search in turn, then report on the best and move the sliders there.
import { all, byId, onAction } from "./dom.js";
import { fillWithPlots } from "./plot/slots.js";
import { Progress } from "./progress.js";
import { ask, Latest } from "./server.js";
import { change, listen, same, state } from "./store.js";

const latest = new Latest();
let progress = null;
let fitted = null;

export function forgetFit() {
  latest.cancel();
  progress.finish();
  fillWithPlots(byId("fit-report"), { content: null });
}

async function fit(counts, signal) {
  const free = all('#free [aria-pressed="true"]').map(({ dataset }) => dataset.name);
  const request = { scene: state.scene, counts, free, errors: byId("errors").value };
  let best = null;
  for (let attempt = 0, attempts = 1; attempt < attempts; attempt++) {
    progress.report("Searching…", attempt / attempts);
    const answer = await ask("fit-attempt", { ...request, attempt }, signal);
    attempts = answer.attempts;
    if (!best || answer.error < best.error) best = answer;
  }
  const report = await ask("fit-report", { ...request, guess: best.guess }, signal);
  progress.finish();
  fillWithPlots(byId("fit-report"), report);
  change((fitted = report.patch));
}

export function startFitting(counts) {
  progress = new Progress("fit-progress", () => latest.cancel(), "Stopped. Nothing was changed.");
  onAction("free", (chip) => chip.setAttribute("aria-pressed", chip.ariaPressed !== "true"));
  onAction("fit", () =>
    latest.run(
      (signal) => fit(counts(), signal),
      (error) => progress.finish(error.message),
    ),
  );
  listen("scene", ({ scene }) => {
    const moved = Object.entries(fitted ?? {}).some(([key, value]) => !same(scene[key], value));
    byId("fit-report").classList.toggle("moved", moved);
  });
}
