// Explain the words of the card whose ? was pressed.
import { all, byId, fill, onAction } from "./dom.js";
import { ask } from "./server.js";

async function show(text) {
  if (!byId("words").firstChild) fill(byId("words"), (await ask("words", {})).content);
  const entries = all("[data-seen-as]");
  const used = entries.filter(({ dataset }) => new RegExp(dataset.seenAs, "i").test(text));
  for (const each of entries) each.hidden = used.length > 0 && !used.includes(each);
  byId("words").nextElementSibling.hidden = !used.length;
  if (!byId("glossary").open) byId("glossary").showModal();
}

export function startGlossary() {
  onAction("explain", (button) => show(button.closest(".card").textContent));
  onAction("all-words", () => show(""));
}
