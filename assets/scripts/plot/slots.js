// Content with plots inside it. The plots outlive the words around them.
import { all, fill } from "../dom.js";
import { Plot } from "./plot.js";

export function fillWithPlots(container, { content, figures }, options = {}) {
  const old = new Map(all("[data-figure]", container).map((slot) => [slot.dataset.figure, slot]));
  fill(container, content);
  for (const slot of all("[data-figure]", container)) {
    const kept = old.get(slot.dataset.figure);
    old.delete(slot.dataset.figure);
    kept?.querySelector("h2").replaceWith(slot.querySelector("h2"));
    if (kept) slot.replaceWith(kept);
  }
  for (const slot of old.values()) slot.querySelector(".plot").plot.discard();
  for (const each of all("[data-figure] .plot", container)) {
    (each.plot ?? new Plot(each)).show(figures[each.id], options);
  }
}
