// Show the view that the scene's tab names.
import { all, on } from "./dom.js";
import { change, listen } from "./store.js";

export function startTabs() {
  on("click", "[data-tab]", ({ dataset }) => change({ tab: dataset.tab }));
  listen("scene", ({ scene }) => {
    document.body.dataset.open = scene.tab;
    const shown = scene.tab === "data" ? ["explore", "data"] : [scene.tab];
    for (const view of all("[data-view]")) view.hidden = !shown.includes(view.dataset.view);
    for (const tab of all("[data-tab]")) {
      tab.setAttribute("aria-current", tab.dataset.tab === scene.tab && "page");
    }
  });
}
