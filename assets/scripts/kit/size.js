// How many individuals make one unit, when chance is on. Equal steps are equal factors.
import { Field } from "./field.js";
import { h, useEvents, useLayoutEffect, useRef, useStage, useWatch } from "./hooks.js";

const LABEL = "Individuals in one unit";

export function SizeSlider({ usual }) {
  const stage = useStage();
  const value = useWatch(({ scene }) => scene?.size || usual);
  const ref = useRef();
  const [level, middle] = [value, usual].map(Math.log10);
  const [min, max] = [Math.min(level, middle - 1.5), Math.max(level, middle + 2.5)];
  const release = () => stage.release();
  useLayoutEffect(() => void (ref.current.value = level));
  useEvents(ref, {
    input: ({ target }) =>
      stage.change({ size: Number((10 ** target.value).toPrecision(2)) }, true),
    ...{ change: release, keyup: release, blur: release, touchend: release, touchcancel: release },
  });
  const range = { ref, type: "range", min, max, step: 0.05, "aria-label": LABEL };
  return h(
    "div",
    { className: "size", style: { "--filled": (level - min) / (max - min) } },
    h("span", { title: LABEL }, "individuals per unit"),
    h("div", { className: "track" }, h("input", { ...range, "aria-valuetext": value })),
    h(Field, {
      kind: "number",
      path: ["size"],
      value,
      zeroIsUnset: true,
      label: `${LABEL}, typed`,
    }),
  );
}
