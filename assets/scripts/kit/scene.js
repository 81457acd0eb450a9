// One explorer's scene. It runs ahead of its dcc.Store during a drag, and is written on release.
import { DragLane } from "../lanes/frames.js";
import { same } from "./hooks.js";

export class LiveScene {
  scene = null;
  dragging = false;
  frame = null; // the latest of a drag
  settled = null; // the server's account of the last scene drawn at rest
  atRest = false; // whether that is this scene
  clock = null; // the time that Play has reached
  touched = false;
  offline = false;
  notices = [];
  plots = new Set();
  typedBox = null;
  props = {};
  #stored = null;
  #awaited = new Set();
  #listeners = new Set();
  #lane = new DragLane(this);

  subscribe = (listener) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  emit() {
    for (const listener of this.#listeners) listener();
  }

  /** As `Ids` in components/kit/ids.py. */
  idOf(part) {
    if (part === "scene") return this.props.store;
    return this.props.name ? { part, refugia: this.props.name } : part;
  }

  send(part, props) {
    window.dash_clientside.set_props(this.idOf(part), props);
  }

  change(patch, dragging = false) {
    if (this.atRest) this.frame = null;
    Object.assign(this, { scene: { ...this.scene, ...patch }, dragging, touched: true });
    this.notices = this.notices.filter(({ key }) => key !== "refusal");
    this.#moved();
    if (dragging) this.#lane.follow();
    else this.send("scene", { data: this.scene });
  }

  setParameters(values, dragging = false) {
    this.change({ parameters: { ...this.scene.parameters, ...values } }, dragging);
  }

  release() {
    if (this.dragging) this.change({});
  }

  /** What the drag last said of something, until an answer at rest for `link` replaces it. */
  moving(name, link = this.settled?.link) {
    return this.atRest && link === this.settled.link ? undefined : this.frame?.live[name];
  }

  /** A model's picture is not shown as finished before its controls have come. */
  waitFor(part, waiting) {
    if (waiting === this.#awaited.has(part)) return;
    this.#awaited[waiting ? "add" : "delete"](part);
    this.#moved();
  }

  /** With no lines, the notice goes. */
  notify(key, ...lines) {
    const others = this.notices.filter((each) => each.key !== key);
    const notices = lines.length ? [...others, { key, lines }] : others;
    if (same(notices, this.notices)) return;
    this.notices = notices;
    this.emit();
  }

  /** Take in what Dash has: the store's data, and the props of the Stage. */
  sync(stored, props) {
    const before = this.props;
    this.props = props;
    if (stored !== this.#stored && stored !== this.scene) {
      Object.assign(this, { scene: stored, dragging: false, frame: null });
    }
    this.#stored = stored;
    if (props.opening !== before.opening) this.clock = null;
    if (!this.dragging || !this.settled) this.settled = props.settled;
    if (props.notice !== before.notice) this.#hear(props.notice);
    this.#moved();
  }

  #hear({ key, lines, undo }) {
    if (undo && this.settled && !this.dragging) {
      // The sliders go back to the picture, and a box keeps what was typed in it.
      this.typedBox?.refuse();
      this.change(this.settled.scene);
    }
    this.notify(key, ...lines);
  }

  #moved() {
    if (!this.dragging) this.settled = this.props.settled;
    const answered = Boolean(this.settled) && !this.#awaited.size;
    this.atRest = !this.dragging && answered && same(this.settled.scene, this.scene);
    if (this.atRest) this.#lane.forget();
    this.emit();
  }
}

/** A value with no more digits than a pointer on this range can mean. */
export function rounded(value, [low, high], steps = 300) {
  const step = 10 ** Math.floor(Math.log10((high - low) / steps));
  return Number((Math.round(value / step) * step).toPrecision(12));
}
