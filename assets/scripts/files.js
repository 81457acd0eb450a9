// Files in, by drop or by choice, and a model's file out.
import { loadCounts } from "./counts.js";
import { closeDialogs, element, onAction } from "./dom.js";
import { adopt } from "./navigation.js";
import { showNotice } from "./notices.js";
import { ask, Latest } from "./server.js";
import { download, encoded } from "./storage.js";
import { state } from "./store.js";

const LARGEST = 10_000_000;
const latest = new Latest();

function open(file) {
  if (!file) return;
  closeDialogs();
  if (file.size > LARGEST) {
    return showNotice("refusal", `${file.name} is over the limit of 10 MB. Use a smaller file.`);
  }
  latest.run(async (signal) => {
    const sent = { name: file.name, bytes: await encoded(file) };
    if (/\.(toml|ode)$/i.test(file.name)) adopt(await ask("open-file", sent, signal));
    else loadCounts(sent);
  });
}

export function startFiles() {
  const chooser = element("input", { type: "file", hidden: true });
  document.body.append(chooser);
  chooser.addEventListener("change", () => {
    open(chooser.files[0]);
    chooser.value = "";
  });
  onAction("choose-file", () => chooser.click());
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") open(event.dataTransfer.files[0]);
    });
  }
  onAction("save-model", ({ dataset: { ending } }) =>
    latest.run(async (signal) => {
      const { text } = await ask("save-file", { scene: state.scene, ending }, signal);
      download(state.model.title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-") + ending, text);
    }),
  );
}
