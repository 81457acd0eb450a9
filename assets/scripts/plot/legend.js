// A figure's key, from the marks that have names.
import { element } from "../dom.js";

export function legendEntries(marks) {
  const named = marks.flatMap((mark) =>
    mark.classes ? mark.classes.map((each) => ({ ...each, shape: "patch", rank: 50 })) : [mark],
  );
  const entries = new Map();
  const ranked = named.sort((a, b) => (a.rank ?? 20) - (b.rank ?? 20));
  for (const { name, colour, shape, dash, fill } of ranked) {
    const look = shape ?? (fill ? "patch" : `line-${dash ?? "solid"}`);
    if (name && !entries.has(name))
      entries.set(name, { name, colour: fill ?? colour, shape: look });
  }
  return [...entries.values()];
}

export function showLegend(container, marks) {
  const entries = legendEntries(marks);
  if (!container || container.shown === JSON.stringify(entries)) return;
  container.shown = JSON.stringify(entries);
  container.replaceChildren(
    ...entries.map(({ name, colour, shape }) => {
      const key = element("i", { class: "key", "data-shape": shape });
      key.style.color = `var(--${colour})`;
      return element("span", {}, key, name);
    }),
  );
}
