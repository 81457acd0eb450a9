// The component around a dcc.Graph: its canvases, zoom buttons, handles and legend.
import { Fragment, h, same, useDash, useEvents, useLayoutEffect } from "../kit/hooks.js";
import { useRef, useStage, useState, useWatch } from "../kit/hooks.js";
import { Surface } from "./plot.js";
import { onKey, onPress, zoomAsPlotly, zoomBy } from "./pointer.js";
import { Handles } from "./starts.js";

function ZoomButtons({ plot, axes }) {
  const zoomed = useWatch(({ scene }) => axes.some(({ key }) => scene.zoom?.[key]));
  const button = (text, title, onClick) =>
    h("button", { title, "aria-label": title, onClick }, text);
  return h(
    "div",
    { className: zoomed ? "zoom zoomed" : "zoom" },
    zoomed && button("Reset view", "Reset view", () => plot.stage.change({ zoom: {} })),
    button("+", "Zoom in", () => zoomBy(plot, 0.5)),
    button("−", "Zoom out", () => zoomBy(plot, 2)),
  );
}

function entry([name, colour, shape]) {
  const key = { className: "key", "data-shape": shape, style: { color: `var(--${colour})` } };
  return h("span", { key: name }, h("i", key), name);
}

export function Plot(props) {
  const { id, children, zoomable, starts } = props;
  const stage = useStage();
  const graphPath = [...useDash().componentPath, "props", "children"];
  const [{ view, title, legend = [] }, setShown] = useState({});
  const [root, graph, plot] = [useRef(), useRef(), useRef()];
  useLayoutEffect(() => {
    let last = {};
    const show = (next) =>
      (next.view === last.view && same(next.legend, last.legend)) || setShown((last = next));
    plot.current = new Surface(root.current, stage, show);
    plot.current.onRelayout = (changes) => zoomAsPlotly(plot.current, changes);
    return plot.current.discard;
  }, []);
  useLayoutEffect(() => plot.current.refresh({ ...props, graphPath }), [props]);
  useEvents(graph, {
    pointerdown: (event) => onPress(plot.current, event),
    keydown: (event) => onKey(plot.current, event),
  });
  const turning = view?.solid ? ". Drag, or use the arrow keys, to turn it." : "";
  const about = view && `${title}: ${view.axes.map((axis) => axis.title).join("; ")}${turning}`;
  const spoken = { role: "img", "aria-label": about ?? "A plot", tabIndex: view?.solid ? 0 : -1 };
  return h(
    Fragment,
    null,
    h(
      "div",
      { id, ref: root, className: "plot" },
      h("div", { ref: graph, className: "graph", ...spoken }, children),
      h("canvas", { hidden: true }),
      h("canvas", { hidden: true }),
      view && zoomable && h(ZoomButtons, { plot: plot.current, axes: view.axes }),
      view && starts && h(Handles, { view }),
    ),
    h("figcaption", { className: "legend" }, legend.map(entry)),
  );
}
