// The list of equilibria, and the work behind one of them.
import { byId, element, fill, on, setText } from "./dom.js";
import { follow } from "./follow.js";
import { Plot } from "./plot/plot.js";
import { ask } from "./server.js";
import { change, listen, state } from "./store.js";

const CELLS = ["state", "kind", "words", "eigenvalues"];

function newRow(number) {
  const cells = CELLS.map((name) => element("span", { class: name }));
  const name = element("span", { class: "name" }, element("i", { class: "key" }), `E${number}`);
  const more = element("span", { class: "more" }, "Show why");
  return element(
    "button",
    { class: "finding equilibrium", "data-number": number },
    name,
    ...cells,
    more,
  );
}

function list({ frame }) {
  const container = byId("equilibria-list");
  setText(byId("equilibria-message"), `States where nothing changes. ${frame.completeness}`);
  while (container.children.length > frame.equilibria.length) container.lastChild.remove();
  frame.equilibria.forEach((each, index) => {
    const row = container.children[index] ?? container.appendChild(newRow(index + 1));
    row.querySelector(".key").dataset.shape = each.shape;
    row.setAttribute("aria-expanded", frame.scene.opened === index + 1);
    const texts = { ...each, eigenvalues: `λ = ${each.eigenvalues}` };
    for (const name of CELLS) setText(row.querySelector(`.${name}`), texts[name]);
  });
}

export function startEquilibria() {
  const work = byId("work");
  const plots = {
    eigenvalues: new Plot(byId("eigenvalue-plane")),
    trace: new Plot(byId("trace-plane")),
  };
  let clicked = false;
  listen("frame", list);
  on("click", ".equilibrium", ({ dataset }) => {
    clicked = true;
    change({ opened: state.scene.opened === Number(dataset.number) ? 0 : Number(dataset.number) });
  });
  follow({
    key: (scene) => (scene.opened ? [scene.opened, scene.parameters] : null),
    outdated(open) {
      work.classList.add("stale");
      work.hidden ||= !open;
    },
    async load(scene, signal) {
      const answer = await ask("work", { scene }, signal);
      work.hidden = !answer.content;
      fill(byId("work-text"), answer.content);
      for (const [name, plot] of Object.entries(plots)) plot.card.hidden = !answer[name];
      for (const [name, plot] of Object.entries(plots)) if (answer[name]) plot.show(answer[name]);
      work.classList.remove("stale");
      if (clicked) byId("equilibria").scrollIntoView({ behavior: "smooth" });
      clicked = false;
    },
  });
}
