// Starting points: added by a click, dragged on the portrait, typed, and removed.
import { reflect } from "./bindings.js";
import { all, byId, element, on, onAction } from "./dom.js";
import { showNotice } from "./notices.js";
import { change, listen, rounded, state } from "./store.js";

const MOST_STARTS = 12;
const NUDGES = { ArrowLeft: [-4, 0], ArrowRight: [4, 0], ArrowUp: [0, -4], ArrowDown: [0, 4] };
const indexOf = (axis) => state.model.variables.findIndex(({ name }) => name === axis.key);

function movedTo(start, plot, point) {
  const moved = [...start];
  plot.figure.axes.forEach((axis, k) => {
    const i = indexOf(axis);
    if (i < 0) return;
    const value = rounded(point[k], axis.range);
    moved[i] = state.model.variables[i].signed ? value : Math.max(0, value);
  });
  return moved;
}

function add(start) {
  const { starts } = state.scene;
  if (starts.length < MOST_STARTS) change({ starts: [...starts, start] });
  else showNotice("starts", `There can be ${MOST_STARTS} starts. Remove one to add another.`);
}

function remove(index) {
  const starts = state.scene.starts.filter((_, other) => other !== index);
  if (starts.length) change({ starts });
}

function row(index, count) {
  const boxes = state.model.variables.map(({ symbol, label }, i) => {
    const attributes = { class: "number", "data-set": `starts.${index}.${i}`, autocomplete: "off" };
    const box = element("input", { ...attributes, "aria-label": `Start ${index + 1}: ${label}` });
    return element("label", {}, symbol, box);
  });
  const removal = { class: "icon", "data-action": "remove-start", "data-start": index };
  const button = element("button", { ...removal, "aria-label": `Remove start ${index + 1}` }, "×");
  const name = count > 1 ? `start ${index + 1}` : "start";
  return element("span", { class: "start" }, name, ...boxes, ...(count > 1 ? [button] : []));
}

function list() {
  const count = state.scene.starts.length;
  const title = "Add a start. A click on a flat portrait does it too.";
  const more = element("button", { class: "chip", "data-action": "add-start", title }, "+ Start");
  byId("start-list").replaceChildren(...state.scene.starts.map((_, i) => row(i, count)), more);
  reflect();
}

function placeHandles(plot) {
  if (!plot.view || !state.frame) return;
  const handles = all(".handle", plot.element);
  for (const spare of handles.slice(state.scene.starts.length)) spare.remove();
  state.scene.starts.forEach((start, index) => {
    const label = `Start ${index + 1}. Drag it or use the arrow keys; Delete removes it.`;
    const attributes = { class: "handle", "data-start": index, "aria-label": label, title: label };
    const handle = handles[index] ?? plot.element.appendChild(element("button", attributes));
    const [x, y] = plot.view.toPixel(plot.figure.axes.map((axis) => start[indexOf(axis)] ?? 0));
    handle.textContent = state.scene.starts.length > 1 ? index + 1 : "";
    handle.style.transform = `translate(${x}px, ${y}px)`;
    handle.hidden = !plot.view.contains(x, y) && handle !== document.activeElement;
    handle.disabled = plot.view.solid;
  });
}

export function startStarts(plot) {
  const move = (handle, pixel, dragging) => {
    const starts = [...state.scene.starts];
    const index = Number(handle.dataset.start);
    starts[index] = movedTo(starts[index], plot, plot.view.toData(plot.view.clamp(pixel)));
    change({ starts }, dragging);
  };
  plot.onClick = (point) => add(movedTo(state.scene.starts[0], plot, point));
  plot.onDraw = () => placeHandles(plot);
  onAction("add-start", () =>
    add(state.scene.starts.at(-1).map((x) => +(1.5 * x || 1).toPrecision(3))),
  );
  onAction("remove-start", (button) => remove(Number(button.dataset.start)));
  on("pointerdown", ".handle", (handle, event) => handle.setPointerCapture(event.pointerId));
  on("pointermove", ".handle", (handle, event) => {
    if (handle.hasPointerCapture(event.pointerId)) move(handle, plot.pixelOf(event), true);
  });
  on("pointercancel", ".handle", () => change({}));
  on("dblclick", ".handle", (handle) => remove(Number(handle.dataset.start)));
  on("keydown", ".handle", (handle, event) => {
    if (["Delete", "Backspace"].includes(event.key)) remove(Number(handle.dataset.start));
    if (!NUDGES[event.key]) return;
    event.preventDefault();
    const { x, y, width, height } = handle.getBoundingClientRect();
    const [across, down] = NUDGES[event.key];
    move(handle, plot.pixelOf({ clientX: x + width / 2 + across, clientY: y + height / 2 + down }));
  });
  listen("model", list);
  listen("scene", ({ scene }) => {
    if (all(".start").length !== scene.starts.length) list();
    if (state.dragging) placeHandles(plot);
  });
}
