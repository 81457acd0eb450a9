// A native input. It edits its own `value`, or the place `path` in the scene or in a store.
import { h, propsOf, useEffect, useEvents, useLayoutEffect } from "./hooks.js";
import { useRef, useStage, useState, useStored, useWatch } from "./hooks.js";

const TYPING_PAUSE = 250;
const found = (tree, path) => path?.reduce((inner, key) => inner?.[key], tree);

function written(tree, [key, ...rest], value) {
  const copy = Array.isArray(tree) ? [...tree] : { ...tree };
  copy[key] = rest.length ? written(tree?.[key], rest, value) : value;
  return copy;
}

/** A number as people type it, or NaN. "1,5" is one and a half; "1,500" could be either. */
function typedNumber(text) {
  const plain = text.trim().replace("−", "-");
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(plain)) return NaN;
  const readable = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(plain);
  return readable ? Number(plain.replace(",", ".")) : NaN;
}

function useValue({ path, store, value, zeroIsUnset, setProps }) {
  const stage = useStage();
  const id = store && stage.idOf(store);
  const stored = found(useStored(id), path);
  const shown = useWatch(({ scene, settled, atRest }) => {
    const [own, chosen] = [found(scene, path), found(settled?.swept, path)];
    return atRest ? (chosen ?? own) : own === "" ? (chosen ?? own) : own;
  });
  const write = (next) => {
    if (!path) return setProps({ value: next });
    if (!store) return stage.change(written(stage.scene, path, next));
    stage.send(store, { data: written(propsOf(id).data, path, next), edited: Math.random() });
  };
  return [zeroIsUnset && !shown ? value : ((store ? stored : shown) ?? value), write];
}

function Typed({ kind, value, write, focus, setProps, attributes }) {
  const stage = useStage();
  const [invalid, setInvalid] = useState(false);
  const ref = useRef();
  const box = useRef({ refuse: () => ((box.refused = true), setInvalid(true)) }).current;
  useLayoutEffect(() => {
    const kept = box.refused || value === box.meant;
    box.refused = false;
    if (kept) return;
    [ref.current.value, box.meant] = [value ?? "", value];
    if (stage.typedBox === box) stage.typedBox = null;
    setInvalid(false);
  }, [value]);
  useEffect(() => void (focus && requestAnimationFrame(() => ref.current.focus())), [focus]);
  const commit = ({ value: text }) => {
    clearTimeout(box.timer);
    const meant = kind === "number" ? typedNumber(text) : text;
    const unclear = kind === "number" && !Number.isFinite(meant);
    setInvalid(unclear);
    if (unclear) {
      return stage.notify("refusal", `“${text}” is not a clear number. Write it like 2.5 or 1e-3.`);
    }
    if (kind !== "number" && meant === box.meant) return;
    [box.meant, stage.typedBox] = [meant, kind === "number" ? box : null];
    write(meant);
  };
  useEvents(ref, {
    change: ({ target }) => commit(target),
    keyup: ({ key }) =>
      key === "Enter" && kind === "text" && setProps({ submitted: Math.random() }),
    input({ target }) {
      clearTimeout(box.timer);
      if (kind === "area" || kind === "search")
        box.timer = setTimeout(commit, TYPING_PAUSE, target);
    },
  });
  // A phone would turn x into X.
  const plain = { autoComplete: "off", autoCapitalize: "off", autoCorrect: "off" };
  const look = { className: kind, spellCheck: false, "aria-invalid": invalid || undefined };
  return h(kind === "area" ? "textarea" : "input", { ref, ...plain, ...look, ...attributes });
}

export function Field(props) {
  const { id, kind, label, options, children } = props;
  const [value, write] = useValue(props);
  const attributes = { id, "aria-label": label, ...props.attributes };
  if (kind === "chip") {
    const chip = { className: "chip", "aria-pressed": value, onClick: () => write(!value) };
    return h("button", { ...chip, ...attributes }, children);
  }
  if (kind === "checkbox") {
    return h("input", { type: kind, checked: value, onChange: () => write(!value), ...attributes });
  }
  if (kind !== "select") return h(Typed, { ...props, value, write, attributes });
  const onChange = ({ target }) =>
    write(Array.isArray(value) ? target.value.split(",").filter(Boolean) : target.value);
  const choices = options.map(([key, text]) => h("option", { value: key }, text));
  return h("select", { value: String(value ?? ""), onChange, ...attributes }, ...choices);
}
