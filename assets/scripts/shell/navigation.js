// The address follows the scene, so that reload and Back work. And dialogs.
import { h, useEffect, useEvents, useRef, useStage, useWatch } from "../kit/hooks.js";
import { carryCallbacks } from "../lanes/server.js";
import { closeDialogs } from "./browser.js";
import { applyTheme, darkness } from "./theme.js";

const { root } = document.documentElement.dataset;
const currentLink = () => location.pathname.slice(root.length) + location.search + location.hash;

function showLink(link, replace) {
  if (link === currentLink()) return;
  history[replace ? "replaceState" : "pushState"](null, "", root + link);
}

export function Address({ setProps }) {
  const stage = useStage();
  const settled = useWatch((each) => (each.atRest ? each.settled : null));
  const opening = useWatch((each) => each.props.opening);
  const seen = useRef(null);
  const open = (link, more) => setProps({ asked: { link, serial: Math.random(), ...more } });
  useEffect(() => {
    carryCallbacks(stage);
    setProps({ root: location.origin + root });
    open(currentLink(), { replace: true });
  }, []);
  // A reload while the picture is still being computed must not lose what was opened.
  useEffect(() => void (opening && showLink(opening.link, opening.replace)), [opening]);
  useEffect(() => {
    if (!settled) return;
    document.title = `${settled.title} · Refugia`;
    showLink(settled.link, opening !== seen.current || settled.scene.mode === "embed");
    seen.current = opening;
  }, [settled]);
  useEvents(darkness, { change: () => (applyTheme(), stage.emit()) });
  useEvents(window, {
    popstate: () => open(currentLink(), { replace: true }),
    click(event) {
      const anchor = event.target.closest?.("a[data-link]");
      if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      closeDialogs();
      document.querySelector("main").scrollTo(0, 0);
      open(anchor.dataset.link, { mode: stage.scene.mode }); // a lesson stays on the projector
    },
  });
  return null;
}

export function Dialog({ id, children, label, open, setProps }) {
  const ref = useRef();
  useEffect(() => {
    if (!open || ref.current.open) return;
    ref.current.showModal();
    // On a touch screen, a keyboard would cover the list.
    if (matchMedia("(pointer: fine)").matches) ref.current.querySelector("[type=search]")?.focus();
  }, [open]);
  useEvents(ref, {
    close: () => setProps({ open: false }),
    mousedown({ target, clientX: x, clientY: y }) {
      const box = ref.current.getBoundingClientRect();
      const outside = x < box.left || x > box.right || y < box.top || y > box.bottom;
      if (target === ref.current && outside) target.close();
    },
  });
  return h("dialog", { id, ref, "aria-label": label }, children);
}
