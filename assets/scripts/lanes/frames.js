// A drag's frames: several requests in flight, and the newest answer wins.
import { ask, Refusal } from "./server.js";

const MOST_IN_FLIGHT = 6; // a browser opens no more connections to one host

export class DragLane {
  #version = 0;
  #sent = 0;
  #accepted = 0;
  #inFlight = 0;
  #cost = 0;
  #trips = []; // the latest round trips, in milliseconds
  #waiting = [];

  constructor(stage) {
    this.stage = stage;
  }

  follow() {
    this.#version += 1;
    this.#pump();
  }

  /** The picture at rest has come, and no late frame may replace it. */
  forget() {
    [this.#accepted, this.#waiting] = [this.#version, []];
  }

  // Answers often arrive in pairs. Showing one on each refresh keeps the motion even.
  #paint = () => {
    if (!this.#waiting.length) return;
    this.stage.frame = this.#waiting.shift();
    this.stage.emit();
    if (this.#waiting.length) requestAnimationFrame(this.#paint);
  };

  #request() {
    const { scene, settled, plots, props } = this.stage;
    const axes = [...plots].flatMap((plot) => (plot.isLive ? plot.view.axes : []));
    const ranges = Object.fromEntries(axes.map(({ key, range }) => [key, range]));
    const counts = scene.tab === "data" && props.counts;
    return { ...counts, scene, ranges: { ...settled?.ranges, ...ranges } };
  }

  async #pump() {
    // More than the network needs, or than the server can compute, would only queue up there.
    const needed = Math.ceil(Math.min(...this.#trips) / 16) + 1;
    const allowed = Math.max(
      1,
      Math.min(MOST_IN_FLIGHT, needed, Math.floor(90 / (this.#cost + 1))),
    );
    if (!this.stage.dragging || this.#sent === this.#version || this.#inFlight >= allowed) return;
    const [mine, asked] = [(this.#sent = this.#version), performance.now()];
    this.#inFlight += 1;
    try {
      const answer = await ask(this.stage, "frame", this.#request(), { once: true });
      if (answer) this.#trips = [...this.#trips.slice(-30), performance.now() - asked];
      if (answer && mine > this.#accepted) {
        [this.#accepted, this.#cost] = [mine, answer.cost];
        if (!this.#waiting.length) requestAnimationFrame(this.#paint);
        this.#waiting = [...this.#waiting.slice(-1), answer];
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    } finally {
      this.#inFlight -= 1;
    }
    this.#pump();
  }
}
