// The Papers and Theorems tabs, and the papers' comparisons.
import { all, build, byId, fill, on } from "./dom.js";
import { follow } from "./follow.js";
import { fillWithPlots } from "./plot/slots.js";
import { Progress } from "./progress.js";
import { ask } from "./server.js";
import { listen } from "./store.js";

function startPaperPage() {
  const following = follow({
    key: (scene) => (scene.tab === "papers" ? [scene.paper] : null),
    outdated(open) {
      for (const id of ["paper", "claims", "claims-tally"]) fill(byId(id), null);
      if (open) progress.report("Opening the paper…");
    },
    async load(scene, signal) {
      fill(byId("paper"), (await ask("paper", { scene }, signal)).content);
      let answer = { done: 0 };
      do {
        progress.report("Checking the claims…", answer.done / (answer.total ?? 1));
        answer = await ask("claims", { scene, first: answer.done }, signal);
        byId("claims").append(...build(answer.content));
      } while (answer.done < answer.total);
      byId("claims-tally").textContent = answer.tally;
      progress.finish();
    },
    refused: (error) => progress.finish(error.message),
  });
  const progress = new Progress("claims-progress", following.cancel);
  on("click", "[data-filter]", (pressed) => {
    byId("claims").dataset.only = pressed.dataset.filter;
    for (const each of all("[data-filter]")) each.setAttribute("aria-pressed", each === pressed);
  });
}

export function startPapers() {
  startPaperPage();
  const theorems = byId("theorems");
  const show = (answer) => {
    fillWithPlots(theorems, answer);
    theorems.classList.remove("stale");
  };
  follow({
    key: ({ tab, parameters, starts, until }) =>
      tab === "theorems" ? [parameters, starts, until] : null,
    outdated: () => theorems.classList.add("stale"),
    load: async (scene, signal) => show(await ask("theorems", { scene }, signal)),
    refused: (error) => show({ content: error.message }),
  });
  listen("frame", ({ frame: { compared, dragging, link } }) => {
    if (compared) fillWithPlots(byId("comparison"), compared, { dragging, key: link });
  });
}
