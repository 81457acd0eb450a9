// Words that follow the hand, and what Dash's own components can't draw.
import { h, useEffect, useLayoutEffect, useRef, useStage, useWatch } from "./hooks.js";

export function Live({ id, children, name, link, tag = "span", className }) {
  const moving = useWatch((stage) => stage.moving(name, link));
  return h(tag, { id, className }, moving ?? children);
}

/** Rows of cells, each of which opens its work when pressed. */
export function Findings({ id, name, rows = [] }) {
  const stage = useStage();
  const opened = useWatch(({ scene }) => scene?.opened);
  const row = ({ shape, title, cells }, index) => {
    const isOpen = opened === index + 1;
    const onClick = () => stage.change({ opened: isOpen ? 0 : index + 1 });
    const key = h("i", { className: "key", "data-shape": shape });
    return h(
      "button",
      { className: "finding equilibrium", "aria-expanded": isOpen, onClick },
      h("span", { className: "name" }, key, title),
      ...Object.entries(cells).map(([className, text]) => h("span", { className }, text)),
    );
  };
  const moving = useWatch((each) => each.moving(name));
  return h("div", { id, className: "findings" }, ...(moving ?? rows).map(row));
}

/** MathML or SVG, written by the server with all text escaped. */
export function Markup({ xml }) {
  const ref = useRef();
  useLayoutEffect(() => {
    const parsed = new DOMParser().parseFromString(xml, "application/xml");
    ref.current.replaceChildren(document.importNode(parsed.documentElement, true));
  }, [xml]);
  return h("span", { ref, className: "markup" });
}

/** Brings what it sits in into view, each time that `token` changes. */
export function Arrival({ token, within, block, focus }) {
  const stage = useStage();
  const ref = useRef();
  useEffect(() => {
    const place = ref.current.closest(within);
    if (focus) place.querySelector(focus).focus({ preventScroll: true });
    if (stage.touched || focus)
      place.scrollIntoView({ block, behavior: focus ? "auto" : "smooth" });
  }, [token]);
  return h("span", { ref, hidden: true });
}
