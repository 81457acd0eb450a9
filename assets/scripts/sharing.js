// The Share dialog, and saving a plot or the scene as a file.
import { mainSliders } from "./appearance.js";
import { byId, fill, onAction } from "./dom.js";
import { asPicture } from "./plot/picture.js";
import { asTable } from "./plot/table.js";
import { ask, Latest, root } from "./server.js";
import { download } from "./storage.js";
import { state } from "./store.js";

async function copy(button) {
  const box = byId(button.dataset.source);
  box.select();
  try {
    await navigator.clipboard.writeText(box.value);
  } catch {
    // A classroom's plain http has no clipboard interface.
    if (!document.execCommand("copy")) return;
  }
  button.textContent = "Copied";
}

async function save(button) {
  const { plot } = button.closest(".plot-card").querySelector(".plot");
  if (!plot?.figure) return;
  const { format } = button.dataset;
  const name = `${state.scene.model}-${plot.figure.title}`.toLowerCase().replace(/\W+/g, "-");
  const content = format === "csv" ? asTable(plot.figure) : await asPicture(plot, format);
  download(`${name}.${format}`, content, format === "csv" ? "text/csv" : content.type);
}

export function startSharing() {
  const latest = new Latest();
  onAction("share", () => {
    fill(byId("share-content"), null);
    byId("share").showModal();
    const request = { scene: state.scene, root: location.origin + root, sliders: mainSliders() };
    latest.run(
      async (signal) => fill(byId("share-content"), (await ask("share", request, signal)).content),
      (error) => fill(byId("share-content"), error.message),
    );
  });
  onAction("copy", copy);
  onAction("export", save);
  onAction("script", () =>
    latest.run(async (signal) => {
      download("scene.py", (await ask("script", { scene: state.scene }, signal)).text);
    }),
  );
}
