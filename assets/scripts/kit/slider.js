// A parameter's slider, by pointer, touch and keyboard.
import { Field } from "./field.js";
import { h, useEvents, useLayoutEffect, useRef, useStage, useWatch } from "./hooks.js";
import { rounded } from "./scene.js";

const KEYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };

/** The thresholds along one parameter hold for as long as the others stay. */
function ticksOf({ scene, props }, name) {
  const found = props.ticks?.[name];
  const others = Object.entries(found?.at ?? {}).filter(([other]) => other !== name);
  return others.every(([other, x]) => scene?.parameters[other] === x) ? found?.marks : undefined;
}

function isSetAside({ scene, props }, name) {
  const lists = [scene?.mode && scene.sliders, scene?.lesson && props.offered];
  return lists.some((names) => names?.length && !names.includes(name));
}

function light(row, name) {
  for (const part of row.closest(".refugia").querySelectorAll(".model-equations mrow")) {
    const { uses, name: own = "" } = part.dataset;
    const innermost = !uses || !part.parentNode.closest("[data-uses]");
    part.classList.toggle("lit", innermost && (uses ?? own).split(" ").includes(name));
  }
}

export function Slider({ children, name, spoken, usual, ends }) {
  const stage = useStage();
  const value = useWatch(({ scene }) => scene?.parameters[name] ?? usual);
  const [min, max] = useWatch(({ settled }) => settled?.limits[name] ?? ends);
  const ticks = useWatch((each) => ticksOf(each, name)) ?? [];
  const ref = useRef();
  const share = (x) => (x - min) / (max - min);
  const release = () => stage.release();
  const move = (wanted) => {
    const tidy = Math.max(min, Math.min(max, rounded(wanted, [min, max], 400)));
    stage.setParameters({ [name]: wanted <= min ? min : wanted >= max ? max : tidy }, true);
  };
  useLayoutEffect(() => void (ref.current.value = value));
  useEvents(ref, {
    input: ({ target }) => move(target.valueAsNumber),
    keydown(event) {
      if (!KEYS[event.key]) return;
      event.preventDefault();
      const step = 10 ** Math.floor(Math.log10((max - min) / 40));
      move(event.target.valueAsNumber + KEYS[event.key] * step);
    },
    ...{ change: release, keyup: release, blur: release, touchend: release, touchcancel: release },
  });
  const [lit, unlit] = [name, null].map((each) => (event) => light(event.currentTarget, each));
  const row = {
    className: `slider${value === usual ? "" : " changed"}`,
    "data-parameter": name,
    hidden: useWatch((each) => isSetAside(each, name)),
    style: { "--filled": share(value) },
    ...{ onPointerOver: lit, onFocus: lit, onPointerLeave: unlit, onBlur: unlit },
  };
  const reset = { className: "icon", title: `Back to ${usual}`, "aria-label": `Reset ${spoken}` };
  const range = { ref, type: "range", role: "slider", min, max, step: "any", "aria-label": spoken };
  const marks = ticks.filter(({ value: x }) => x >= min && x <= max);
  const main = marks.filter(({ major }) => major).slice(0, 6);
  const tick = ({ value: x, major }) =>
    h("i", { className: major ? "major" : "", style: { left: `${100 * share(x)}%` } });
  return h(
    "div",
    row,
    children,
    h("button", { ...reset, onClick: () => stage.setParameters({ [name]: usual }) }, "↺"),
    h(Field, { kind: "number", path: ["parameters", name], value, label: `Value of ${spoken}` }),
    h(
      "div",
      { className: "track", title: main.map(({ sentence }) => sentence).join("\n") },
      h("div", { className: "ticks" }, ...marks.map(tick)),
      h("input", { ...range, "aria-valuenow": value, "aria-valuemin": min, "aria-valuemax": max }),
    ),
  );
}
