// One plot. Its dcc.Graph owns it at rest; in a drag, a canvas draws the marks over its axes.
import { paint } from "./canvas.js";
import { chartOf, layered, legendOf, lookOf, restyled } from "./figure.js";
import { overlayOf } from "./overlay.js";
import { View } from "./view.js";

let serial = 0;

export class Surface {
  view = null;
  chart = null; // of the figure on screen, with its layers' marks
  turned = null; // the camera, while it is ahead of the figure's
  #size = [0, 0];
  #inputs = [];
  #pending = null;
  #shown = null;
  #painted = [];

  /** `show(state)` has the widget draw the legend, the handles and the buttons. */
  constructor(element, stage, show) {
    Object.assign(this, { element, stage, show });
    [this.canvas, this.cursor] = element.querySelectorAll(":scope > canvas");
    const resized = new ResizeObserver(() => {
      this.#size = [element.clientWidth, element.clientHeight];
      this.refresh();
    });
    const plotted = new MutationObserver(() => this.#checkPlotted());
    resized.observe(element);
    plotted.observe(element.firstChild, { attributeFilter: ["class"], subtree: true });
    const leave = stage.subscribe(() => this.refresh());
    stage.plots.add((element.plot = this));
    this.discard = () => {
      for (const observer of [resized, plotted]) observer.disconnect();
      stage.plots.delete(this);
      leave();
    };
  }

  get isLive() {
    return Boolean(this.props.name && this.view && this.#size[0]);
  }

  refresh(props = this.props) {
    this.props = props;
    if (!props?.figure || this.#size[0] < 80) return;
    if (!props.name || this.stage.atRest) this.#handOver();
    if (this.#shown) this.#paint();
  }

  #handOver() {
    const { figure, under, over, zoomable, graphPath } = this.props;
    const inputs = [figure, under, over, document.documentElement.dataset.theme, ...this.#size];
    if (inputs.every((each, k) => each === this.#inputs[k])) return;
    this.#inputs = inputs;
    const figures = [...(under ?? []), figure, ...(over ?? [])];
    const [chart, look, whole] = [chartOf(figure), lookOf(this.element), layered(figure, figures)];
    const styled = restyled(whole, look, this.#size, zoomable && chart.axes.length < 3);
    styled.layout.meta = ++serial;
    const marks = figures.flatMap((each) => chartOf(each).marks);
    const { link, camera } = figure.layout.meta;
    this.#pending = {
      chart: { ...chart, marks },
      layout: styled.layout,
      whole,
      link,
      camera,
      look,
    };
    window.dash_clientside.set_props(graphPath, { figure: styled });
  }

  #checkPlotted() {
    const graph = this.element.querySelector(".js-plotly-plot");
    const pending = this.#pending;
    if (!pending || graph?.layout?.meta !== pending.layout.meta) return;
    if (graph.classList.contains("dash-graph--pending")) return;
    if (graph !== this.graph) graph.on("plotly_relayout", (changes) => this.onRelayout(changes));
    if (String(this.turned) === String(pending.camera)) this.turned = null;
    [this.graph, this.#shown, this.#pending] = [graph, pending, null];
    [this.chart, this.figure] = [pending.chart, pending.whole];
    this.#paint();
  }

  #paint() {
    const { chart, layout, link, camera, look } = this.#shown;
    const { stage, element, props, turned } = this;
    const moving = props.name && stage.moving(props.name, link);
    const marks = (moving || chart).marks;
    if ([chart, marks, turned].some((each, k) => each !== this.#painted[k])) {
      if (chart !== this.#painted[0] || turned !== this.#painted[2]) {
        this.view = new View(chart.axes, layout, turned ?? camera, look);
      }
      this.#painted = [chart, marks, turned];
      paint(this.canvas, moving || turned ? marks : [], this.view);
      element.classList.toggle("moving", !this.canvas.hidden);
      element.classList.toggle("solid", this.view.solid);
      element.classList.add("drawn");
      if (!props.unmarked) element.dataset.drawn = moving ? stage.frame.link : link;
      this.show({ view: this.view, title: chart.title, legend: legendOf(marks) });
    }
    paint(this.cursor, overlayOf(stage, marks, chart.axes), this.view);
  }
}
