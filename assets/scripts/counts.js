// The Data tab. The table lives here, for as long as this browser tab does.
import { all, byId, element, fill, on, onAction } from "./dom.js";
import { forgetFit, startFitting } from "./fitting.js";
import { openLink } from "./navigation.js";
import { showNotice } from "./notices.js";
import { ask, Latest } from "./server.js";
import { encoded, recall, remember } from "./storage.js";
import { change, listen, state } from "./store.js";

const latest = new Latest();
const fetching = new Latest();
let table = recall("table", "sessionStorage"); // the file, and what the reader has chosen about it
let every = null;
let unread = null; // set while the table has not been matched to the model on screen

const asList = (values) => Array.from(values, (value) => (Number.isNaN(value) ? null : value));

function setCounts(answer) {
  every = answer?.every ? asList(answer.every) : null;
  state.data = every && { counts: asList(answer.drawn), errors: byId("errors").value };
  document.body.classList.toggle("counted", Boolean(every));
}

function refused({ message }) {
  fill(byId("table-report"), null);
  showNotice("refusal", message);
}

/** With `frame`, the time span and the start move to the counts. */
function read(frame) {
  unread = null;
  remember("table", table, "sessionStorage");
  forgetFit();
  fill(byId("table-report"), table && "Reading…");
  latest.run(async (signal) => {
    const answer = table && (await ask("table", { scene: state.scene, ...table }, signal));
    const report = byId("table-report");
    fill(report, answer?.content);
    for (const menu of all("[data-choose]")) menu.value = menu.dataset.chosen;
    const remove = element(
      "button",
      { class: "chip", "data-action": "no-counts" },
      "Remove the table",
    );
    if (table) report.append(element("p", { class: "aside" }, table.credit ?? ""), remove);
    setCounts(answer);
    change((frame && answer?.patch) || {});
  }, refused);
}

export function loadCounts(file) {
  table = { ...file, columns: {}, where: {} };
  change({ tab: "data" });
  read(true);
}

async function loadText(text) {
  if (text.trim()) loadCounts({ name: "Pasted table", bytes: await encoded(new Blob([text])) });
}

export function startCounts() {
  startFitting(() => every);
  on("input", "#pasted", ({ value }) => loadText(value));
  on("paste", "body", (_, { target, clipboardData }) => {
    const typing = target.closest("input, textarea");
    if (state.scene.tab === "data" && !typing) loadText(clipboardData.getData("text"));
  });
  on("change", "[data-choose]", ({ dataset, value }) => {
    const [, key, member] = dataset.choose.match(/^(\w+)\.?(.*)/s);
    table[key] = member ? { ...table[key], [member]: value } : value;
    read(true);
  });
  on("change", "#errors", ({ value }) => {
    state.data &&= { ...state.data, errors: value };
    forgetFit();
    change({});
  });
  onAction("no-counts", () => ((table = null), read(false)));
  onAction("example", ({ dataset: { example } }) =>
    fetching.run(async (signal) => {
      const { link, file } = await ask("example", { example }, signal);
      if (!state.scene.source) await openLink(link);
      loadCounts(file);
    }),
  );
  listen("model", ({ scene }) => {
    setCounts(null);
    unread = { frame: scene.tab !== "data" }; // a link to this tab has its own span and start
  });
  listen("scene", ({ scene }) => {
    if (unread && table && scene.tab === "data") read(unread.frame);
  });
}
