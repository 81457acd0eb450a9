// Starting points: added by a click, dragged on the portrait, and removed.
import { h, useStage, useWatch } from "../kit/hooks.js";
import { rounded } from "../kit/scene.js";

const MOST_STARTS = 12;
const NUDGES = { ArrowLeft: [-4, 0], ArrowRight: [4, 0], ArrowUp: [0, -4], ArrowDown: [0, 4] };

export function movedTo({ settled }, start, axes, point) {
  return settled.variables.map(({ name, signed }, i) => {
    const k = axes.findIndex(({ key }) => key === name);
    return k < 0 ? start[i] : Math.max(signed ? -Infinity : 0, rounded(point[k], axes[k].range));
  });
}

export function addStart(stage, start) {
  const { starts } = stage.scene;
  start ??= starts.at(-1).map((x) => Number((1.5 * x || 1).toPrecision(3)));
  if (starts.length < MOST_STARTS) stage.change({ starts: [...starts, start] });
  else stage.notify("refusal", `There can be ${MOST_STARTS} starts. Remove one to add another.`);
}

export function removeStart(stage, index) {
  const starts = stage.scene.starts.filter((_, other) => other !== index);
  if (starts.length) stage.change({ starts });
}

export function Handles({ view }) {
  const stage = useStage();
  const starts = useWatch(({ scene }) => scene.starts);
  const names = stage.settled.variables.map(({ name }) => name);
  return starts.map((start, index) => {
    const [x, y] = view.toPixel(view.axes.map(({ key }) => start[names.indexOf(key)] ?? 0));
    const move = (pixel, dragging) => {
      const moved = movedTo(stage, start, view.axes, view.toData(pixel));
      stage.change({ starts: starts.map((each, i) => (i === index ? moved : each)) }, dragging);
    };
    const title = `Start ${index + 1}. Drag it or use the arrow keys; Delete removes it.`;
    const handle = {
      ...{ key: index, className: "handle", title, "aria-label": title, disabled: view.solid },
      hidden: !view.contains(x, y) && document.activeElement?.title !== title,
      style: { transform: `translate(${x}px, ${y}px)` },
      onPointerDown: ({ target, pointerId }) => target.setPointerCapture(pointerId),
      onPointerMove({ target, pointerId, clientX, clientY }) {
        const { left, top } = target.parentNode.getBoundingClientRect();
        if (target.hasPointerCapture(pointerId)) move([clientX - left, clientY - top], true);
      },
      onPointerCancel: () => stage.release(),
      onDoubleClick: () => removeStart(stage, index),
      onKeyDown(event) {
        if (["Delete", "Backspace"].includes(event.key)) removeStart(stage, index);
        if (!NUDGES[event.key]) return;
        event.preventDefault();
        move([x + NUDGES[event.key][0], y + NUDGES[event.key][1]], false);
      },
    };
    return h("button", handle, starts.length > 1 ? index + 1 : "");
  });
}
