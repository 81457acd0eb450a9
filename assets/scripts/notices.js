// Messages that float over the page until they are dismissed or put right.
import { byId, element } from "./dom.js";

const shown = new Map();

export function clearNotice(key) {
  shown.get(key)?.remove();
  shown.delete(key);
}

export function showNotice(key, ...lines) {
  if (shown.get(key)?.dataset.text === lines.join()) return;
  clearNotice(key);
  const close = element("button", { class: "icon", "aria-label": "Dismiss" }, "×");
  close.addEventListener("click", () => clearNotice(key));
  const text = element("div", {}, ...lines.map((line) => element("p", {}, line)));
  const attributes = { class: "notice", "data-notice": key, "data-text": lines.join() };
  shown.set(key, element("div", attributes, text, close));
  (byId("notices") ?? document.body).append(shown.get(key));
}
