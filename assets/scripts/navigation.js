// The address follows the scene, so that reload and Back work.
import { byId, closeDialogs, fill, on, onAction } from "./dom.js";
import { clearNotice, showNotice } from "./notices.js";
import { ask, Latest, root } from "./server.js";
import { change, emit, listen, state } from "./store.js";

const opening = new Latest();
const browsing = new Latest();
let replacing = false;

export const currentLink = () =>
  location.pathname.slice(root.length) + location.search + location.hash;

/** Show an answer of the "open" callback. */
export function adopt(answer, replace = false) {
  replacing = replace;
  const { scene, parts, notices, ...model } = answer;
  for (const [id, content] of Object.entries(parts)) fill(byId(id), content);
  byId("model-title").textContent = model.title;
  document.title = `${model.title} · Refugia`;
  if (notices.length) showNotice("link", ...notices.slice(0, 6));
  else clearNotice("link");
  [state.model, state.scene, state.frame] = [model, scene, null];
  emit("model");
  change({});
}

export function openLink(link, { replace = false, ready = null, patch = {} } = {}) {
  return opening.run(async (signal) => {
    const answer = await ask("open", { link }, signal);
    await ready;
    adopt({ ...answer, scene: { ...answer.scene, ...patch } }, replace);
  });
}

export function startNavigation() {
  listen("frame", ({ frame }) => {
    if (frame.dragging) return;
    if (frame.link !== currentLink()) {
      // An embedded view leaves the course page's Back button alone.
      history[replacing || frame.scene.mode === "embed" ? "replaceState" : "pushState"](
        null,
        "",
        root + frame.link,
      );
    }
    replacing = false;
  });
  addEventListener("popstate", () => openLink(currentLink(), { replace: true }));
  on("click", "a[data-link]", (anchor, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    closeDialogs();
    document.querySelector("main").scrollTo(0, 0);
    const { mode } = state.scene; // a lesson on the projector stays on the projector
    openLink(anchor.dataset.link, { patch: mode ? { mode } : {} });
  });
  onAction("close", (button) => button.closest("dialog").close());
  on("mousedown", "dialog", (dialog, { target, clientX: x, clientY: y }) => {
    const box = dialog.getBoundingClientRect();
    const outside = x < box.left || x > box.right || y < box.top || y > box.bottom;
    if (target === dialog && outside) dialog.close();
  });
  onAction("pick", () => {
    byId("picker").showModal();
    if (byId("gallery").firstChild) return;
    browsing.run(async (signal) =>
      fill(byId("gallery"), (await ask("gallery", {}, signal)).content),
    );
  });
}
