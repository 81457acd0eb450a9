// One plot. Plotly owns it at rest; in a drag, a canvas draws the same shapes over its axes.
import { element } from "../dom.js";
import { paint } from "./canvas.js";
import { showLegend } from "./legend.js";
import { library, plotlyFigure } from "./plotly.js";
import { shapesOf } from "./shapes.js";
import { View } from "./view.js";

const TURNS = { ArrowLeft: [5, 0], ArrowRight: [-5, 0], ArrowUp: [0, -5], ArrowDown: [0, 5] };

export class Plot {
  figure = null;
  view = null;
  #options = {};
  #overlaid = [];
  #size = [0, 0];
  #renders = 0;
  #observer = new ResizeObserver(() => this.#measure() && this.redraw());

  /** Handlers: onClick(point), onZoom(ranges or null), onTurn(camera), onDraw(). */
  constructor(container, handlers = {}) {
    Object.assign(this, handlers);
    this.element = container;
    this.card = container.closest(".plot-card");
    this.graph = element("div", { class: "graph", role: "img" });
    [this.moving, this.cursor] = [0, 1].map(() => element("canvas", { hidden: true }));
    container.append(this.graph, this.moving, this.cursor);
    container.plot = this;
    if (this.onZoom) this.#addZoomButtons();
    this.graph.addEventListener("pointerdown", (event) => this.#press(event));
    this.graph.addEventListener("keydown", (event) => this.#key(event));
    this.#observer.observe(container);
  }

  get camera() {
    return this.#options.camera ?? [35, 22];
  }

  discard() {
    this.#observer.disconnect();
    this.#renders += 1;
    window.Plotly?.purge(this.graph);
  }

  #measure() {
    const [width, height] = this.#size;
    this.#size = [this.element.clientWidth, this.element.clientHeight];
    return width !== this.#size[0] || height !== this.#size[1];
  }

  /** Options: dragging, camera, zoom, and a key that `data-drawn` takes once it is painted. */
  show(figure, options = {}) {
    [this.figure, this.#options] = [figure, options];
    showLegend(this.card?.querySelector(".legend"), figure.marks);
    if (!options.dragging) this.#measure();
    return this.redraw();
  }

  /** Marks that move on their own above the figure. */
  overlay(marks) {
    this.#overlaid = marks;
    if (this.view) paint(this.cursor, shapesOf(marks, this.view, true), this.view);
  }

  async redraw() {
    if (!this.figure || this.#size[0] < 80) return;
    const { dragging, zoom = {}, key = "" } = this.#options;
    const view = (this.view = new View(this.figure.axes, ...this.#size, this.camera));
    const shapes = shapesOf(this.figure.marks, view);
    const render = ++this.#renders;
    this.overlay(this.#overlaid);
    this.onDraw?.();
    const axes = JSON.stringify([this.figure.axes, this.#size]);
    if (dragging && axes === this.drawnAxes) {
      paint(this.moving, shapes, view);
    } else {
      const Plotly = await library;
      if (render !== this.#renders) return;
      const first = !this.graph.on;
      await Plotly.react(this.graph, plotlyFigure(shapes, view, Boolean(this.onZoom)));
      this.drawnAxes = axes;
      if (first) this.graph.on("plotly_relayout", (changes) => this.#zoomed(changes));
      if (render !== this.#renders) return;
      paint(this.moving, [], view);
      this.#describe(zoom);
    }
    this.element.classList.toggle("moving", !this.moving.hidden);
    this.element.dataset.drawn = key;
  }

  #describe(zoom) {
    const { title, axes } = this.figure;
    const turning = this.view.solid ? ". Drag, or use the arrow keys, to turn it." : "";
    this.graph.setAttribute(
      "aria-label",
      `${title}: ${axes.map((axis) => axis.title).join("; ")}${turning}`,
    );
    this.graph.tabIndex = this.view.solid ? 0 : -1;
    this.element.classList.toggle("solid", this.view.solid);
    this.element.classList.toggle(
      "zoomed",
      axes.some(({ key }) => zoom[key]),
    );
  }

  #addZoomButtons() {
    const button = (text, label, action, kind = "") => {
      const made = element("button", { class: kind, title: label, "aria-label": label }, text);
      made.addEventListener("click", action);
      return made;
    };
    const buttons = [
      button("Reset view", "Reset view", () => this.onZoom(null), "unzoom"),
      button("+", "Zoom in", () => this.#scale(0.5)),
      button("−", "Zoom out", () => this.#scale(2)),
    ];
    this.element.append(element("div", { class: "zoom" }, ...buttons));
  }

  /** An axis that starts near zero keeps its zero where it is. */
  #scale(factor) {
    const ranges = this.view.axes.map(({ key, log }, k) => {
      const { toShare, toValue } = this.view.scales[k];
      const fixed = !log && Math.abs(toShare(0)) < 0.1 ? toShare(0) : 0.5;
      return [key, [0, 1].map((end) => toValue(fixed + (end - fixed) * factor))];
    });
    this.#zoomTo(ranges);
  }

  #zoomed(changes) {
    const ranges = ["xaxis", "yaxis"].map((name, k) => {
      const { key, log } = this.view.axes[k];
      const ends = [0, 1].map((end) => changes[`${name}.range[${end}]`]);
      return [ends[0] === undefined ? "" : key, ends.map((end) => (log ? 10 ** end : end))];
    });
    this.#zoomTo(ranges);
  }

  #zoomTo(ranges) {
    const tidy = ranges.map(([key, ends]) => [key, ends.map((end) => Number(end?.toPrecision(9)))]);
    this.onZoom?.(Object.fromEntries(tidy.filter(([key]) => key)));
  }

  pixelOf({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #turn([turn, tilt], dragging) {
    const camera = [Math.round(turn) % 360, Math.round(Math.max(-89, Math.min(89, tilt)))];
    this.show(this.figure, { ...this.#options, camera, dragging });
    if (!dragging) this.onTurn?.(camera);
  }

  #key(event) {
    if (!this.view?.solid || !TURNS[event.key]) return;
    event.preventDefault();
    this.#turn(
      this.camera.map((angle, k) => angle + TURNS[event.key][k]),
      false,
    );
  }

  #press(down) {
    if (!this.view || down.button) return;
    const [turn, tilt] = this.camera;
    const cameraAt = (event) => [
      turn - (event.clientX - down.clientX) / 2,
      tilt + (event.clientY - down.clientY) / 2,
    ];
    const pressed = new AbortController();
    const listen = (type, handler) => addEventListener(type, handler, { signal: pressed.signal });
    if (this.view.solid) listen("pointermove", (event) => this.#turn(cameraAt(event), true));
    listen("pointercancel", () => {
      pressed.abort();
      if (this.view.solid) this.#turn([turn, tilt], false);
    });
    listen("pointerup", (up) => {
      pressed.abort();
      const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 5;
      const pixel = this.pixelOf(down);
      if (this.view.solid) this.#turn(cameraAt(up), false);
      else if (still && this.view.contains(...pixel)) this.onClick?.(this.view.toData(pixel));
    });
  }
}
