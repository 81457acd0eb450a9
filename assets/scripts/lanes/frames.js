// A drag's frames: several requests in flight, and the newest answer wins.
import { ask, Refusal } from "./server.js";

const MOST_IN_FLIGHT = 6; // a browser opens no more connections to one host
const WORDS_EVERY = 100; // milliseconds; the frames between have plots alone
const REFRESH = 16;
const LONG_QUEUE = 16; // milliseconds of waiting at the server, beyond which fewer are sent

export class DragLane {
  #version = 0;
  #sent = 0;
  #accepted = 0;
  #inFlight = 0;
  #room = 3; // for requests in flight
  #trips = []; // the latest round trips, in milliseconds
  #waiting = [];
  #words = { version: 0, live: {} }; // the latest frame that had them
  #wordsAsked = -Infinity;
  #reminder;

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
    [this.#words, this.#wordsAsked] = [{ version: this.#version, live: {} }, -Infinity];
  }

  // Answers often arrive in pairs. Showing one on each refresh keeps the motion even.
  #paint = () => {
    if (!this.#waiting.length) return;
    const { link, live } = this.#waiting.shift();
    this.stage.frame = { link, live: { ...this.#words.live, ...live } };
    this.stage.emit();
    if (this.#waiting.length) requestAnimationFrame(this.#paint);
  };

  /** If the hand stops on a frame without words, they are asked for when they are due. */
  #wantsWords(now) {
    const wait = this.#wordsAsked + WORDS_EVERY - now;
    clearTimeout(this.#reminder);
    if (wait > 0) this.#reminder = setTimeout(() => this.follow(), wait + 20);
    else this.#wordsAsked = now;
    return wait <= 0;
  }

  #request(words) {
    const { scene, settled, plots, props } = this.stage;
    const axes = [...plots].flatMap((plot) => (plot.isLive ? plot.view.axes : []));
    const ranges = Object.fromEntries(axes.map(({ key, range }) => [key, range]));
    const counts = scene.tab === "data" && props.counts;
    return { ...counts, scene, words, ranges: { ...settled?.ranges, ...ranges } };
  }

  /** More than the network needs, or than the server gets through, would only queue up there. */
  #pace(trip, { work, stay }) {
    this.#trips = [...this.#trips.slice(-30), trip];
    const needed = Math.ceil(Math.min(...this.#trips) / REFRESH) + 1;
    const behindOthers = stay - (this.#inFlight + 1) * work;
    const tried = this.#room + Math.min(1, Math.max(-1, 1 - behindOthers / LONG_QUEUE));
    this.#room = Math.max(1, Math.min(MOST_IN_FLIGHT, needed, 90 / (work + 1), tried));
  }

  async #pump() {
    const { stage } = this;
    if (!stage.dragging || this.#sent === this.#version || this.#inFlight + 1 > this.#room) return;
    const [mine, asked] = [(this.#sent = this.#version), performance.now()];
    const words = this.#wantsWords(asked);
    if (!words && ![...stage.plots].some((plot) => plot.isLive)) return;
    this.#inFlight += 1;
    try {
      const answer = await ask(stage, "frame", this.#request(words), { once: true });
      if (answer) this.#pace(performance.now() - asked, answer);
      if (answer && words && mine > this.#words.version) {
        this.#words = { version: mine, live: answer.live };
      }
      if (answer && mine > this.#accepted) {
        this.#accepted = mine;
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
