// The root of an explorer, or of the page. It lends the live scene to the widgets within.
import { h, StageContext, useEffect, useEvents, useLayoutEffect } from "./hooks.js";
import { useRef, useState, useStored, useWatch } from "./hooks.js";
import { LiveScene } from "./scene.js";

function classesOf({ scene, dragging, atRest, offline, props }) {
  const [learning, counted, { editing }] = [scene?.lesson, props.counts?.counts, props];
  const chancy = scene?.chance;
  const states = { chancy, computing: !dragging && !atRest, offline, learning, counted, editing };
  return ["refugia", ...Object.keys(states).filter((name) => states[name])].join(" ");
}

function notice(stage, { key, lines }) {
  const close = { className: "icon", "aria-label": "Dismiss", onClick: () => stage.notify(key) };
  const text = h("div", null, ...lines.map((line) => h("p", null, line)));
  return h("div", { key, className: "notice" }, text, h("button", close, "×"));
}

export function Stage(props) {
  const [stage] = useState(() => Object.assign(new LiveScene(), { props }));
  const root = useRef();
  const stored = useStored(props.store);
  useLayoutEffect(() => stage.sync(stored, props), [stored, props]);
  // Callbacks that match any explorer can't name its store, so they hear of it from here.
  useEffect(() => void (props.name && props.setProps({ scene: stored })), [stored]);
  const closeMenus = (except) => {
    for (const menu of root.current.querySelectorAll(".menu[open]")) menu.open = menu === except;
  };
  useEvents(window, {
    pointerup: () => stage.release(),
    pointerdown: ({ target }) => closeMenus(target.closest?.(".menu")),
    click: ({ target }) => target.closest?.(".menu button:not([aria-pressed])") && closeMenus(),
    keydown({ key }) {
      if (key !== "Escape") return;
      const nothingOpen = !root.current.querySelector("dialog[open], .menu[open]");
      if (nothingOpen && stage.scene?.mode === "present") stage.change({ mode: "" });
      closeMenus();
    },
  });
  const attributes = {
    ref: root,
    className: useWatch(classesOf, stage),
    "data-open": useWatch(({ scene }) => scene?.tab, stage),
    "data-mode": useWatch(({ scene }) => scene?.mode, stage),
  };
  const notices = useWatch((each) => each.notices, stage).map((each) => notice(stage, each));
  return h(
    StageContext.Provider,
    { value: stage },
    h(
      "div",
      attributes,
      props.children,
      h("div", { className: "notices", role: "status" }, notices),
    ),
  );
}
