// Keep a panel in step with just those fields of the scene that it reads.
import { h, same, useDash, useEffect, useStage, useState, useWatch } from "./hooks.js";

/** A field must be set (true), have a member (a string), or be one of some values (a list). */
export function matches(scene, when = {}) {
  return Object.entries(when).every(([field, wanted]) => {
    const value = scene?.[field];
    if (wanted === true) return Array.isArray(value) ? value.length : value;
    if (typeof wanted === "string") return value?.includes(wanted);
    return wanted.some((each) => same(each, value));
  });
}

/** Changes whenever a panel must be drawn again, and is null while it is closed. */
export function keyOf({ scene, settled, props }, { reads, when, sweeps = 0 }) {
  if (!scene || !matches(scene, when)) return null;
  // A view along a parameter depends on that slider's ends, and not on its value.
  const swept = Object.values(settled?.swept ?? {}).slice(0, sweeps);
  const ends = Object.fromEntries(swept.map((name) => [name, settled.limits[name]]));
  const fields = { ...scene, parameters: { ...scene.parameters, ...ends } };
  const read = reads === "all" ? scene : reads.map((field) => fields[field]);
  return JSON.stringify([scene.model, scene.source, props.opening, swept, read]);
}

export function Follow({ id, children, className, setProps, ...needs }) {
  const stage = useStage();
  const key = useWatch((each) => keyOf(each, needs));
  const dragging = useWatch((each) => each.dragging);
  const [sent, setSent] = useState(null);
  const stale = useDash().useLoading() || key !== sent;
  useEffect(() => {
    if (dragging || key === sent) return;
    setSent(key);
    if (key) setProps({ scene: stage.scene, opening: stage.props.opening });
  }, [key, dragging]);
  useEffect(() => stage.waitFor(id, stale && !needs.reads.length), [stale]);
  if (className === undefined) return null;
  const attributes = { id, className: `${className}${stale ? " stale" : ""}`, hidden: !key };
  return h("div", attributes, key && children);
}

export function Shown({ children, when, unless, attributes }) {
  const shown = useWatch(
    ({ scene }) => matches(scene, when) && !(unless && matches(scene, unless)),
  );
  return h("div", { ...attributes, hidden: !shown }, children);
}
