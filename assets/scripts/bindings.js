// Carry out what controls declare in their data attributes, and keep them showing the scene.
import { all, on } from "./dom.js";
import { clearNotice, showNotice } from "./notices.js";
import { change, listen, same, state } from "./store.js";
import { swept } from "./sweeps.js";

function read(path) {
  const [across, up] = swept(state.scene);
  return path.split(".").reduce((value, key) => value?.[key], { ...state.scene, across, up });
}

function written(container, [key, ...rest], value) {
  const copy = Array.isArray(container) ? [...container] : { ...container };
  copy[key] = rest.length ? written(container[key], rest, value) : value;
  return copy;
}

/** A number as people type it, or NaN. "1,5" is one and a half; "1,500" could be either. */
export function typedNumber(text) {
  const plain = text.trim().replace("−", "-");
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(plain)) return NaN;
  const readable = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(plain);
  return readable ? Number(plain.replace(",", ".")) : NaN;
}

function valueOf(control) {
  if (control.dataset.list) return control.value.split(",").filter(Boolean);
  return control.matches(".number") ? typedNumber(control.value) : control.value;
}

function edited(control) {
  const value = valueOf(control);
  for (const other of all("[data-typed]")) delete other.dataset.typed;
  control.removeAttribute("aria-invalid");
  if (typeof value === "number" && !Number.isFinite(value)) {
    control.setAttribute("aria-invalid", "true");
    showNotice("refusal", `“${control.value}” is not a clear number. Write it like 2.5 or 1e-3.`);
    return;
  }
  clearNotice("refusal");
  if (control.matches(".number")) control.dataset.typed = "true";
  change(written(state.scene, control.dataset.set.split("."), value));
}

function toggled({ dataset: { toggle, member } }) {
  const now = state.scene[toggle];
  if (!member) return change({ [toggle]: !now, ...(toggle === "log" && { zoom: {} }) });
  const others = now.filter((each) => each !== member);
  change({ [toggle]: others.length < now.length ? others : [...now, member] });
}

export function reflect({ scene } = state) {
  for (const control of all("[data-set]")) {
    const text = String(read(control.dataset.set) ?? "");
    if (control.dataset.shown === text && control.value !== "") continue;
    const rejected = control.dataset.typed && control.hasAttribute("aria-invalid");
    control.dataset.shown = text;
    if (rejected) delete control.dataset.typed;
    if (rejected || (control.dataset.typed && String(valueOf(control)) === text)) continue;
    control.value = text;
    control.removeAttribute("aria-invalid");
  }
  for (const button of all("[data-toggle]")) {
    const { toggle, member, inverted } = button.dataset;
    const pressed = member ? scene[toggle].includes(member) : scene[toggle];
    button.setAttribute("aria-pressed", pressed !== Boolean(inverted));
  }
  for (const button of all("[data-patch][aria-pressed]")) {
    const patch = Object.entries(JSON.parse(button.dataset.patch));
    button.setAttribute(
      "aria-pressed",
      patch.every(([key, value]) => same(scene[key], value)),
    );
  }
  for (const each of all("[data-when]")) {
    each.hidden = !Object.keys(scene[each.dataset.when] ?? {}).length;
  }
}

export function startBindings() {
  on("change", "[data-set]", edited);
  on("click", "[data-toggle]", toggled);
  on("click", "[data-patch]", (button) => change(JSON.parse(button.dataset.patch)));
  listen("scene", reflect);
  const closeMenus = (except) =>
    all(".menu[open]").forEach((menu) => (menu.open = menu === except));
  on("pointerdown", "body", (_, { target }) => closeMenus(target.closest(".menu")));
  on("click", ".menu [data-action]", () => closeMenus());
  on("keydown", "body", (_, { key }) => key === "Escape" && closeMenus());
}
