// A progress bar with a button that abandons the work.
import { byId } from "./dom.js";

export class Progress {
  constructor(id, stop, stopped = "Stopped: this is unfinished.") {
    this.element = byId(id);
    this.element.querySelector("button").addEventListener("click", () => {
      stop();
      this.finish(stopped);
    });
  }

  /** Leave `share` out while it is unknown. */
  report(words, share) {
    const bar = this.element.querySelector("progress");
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
    this.element.querySelector("span").textContent = words;
    this.element.dataset.state = "working";
  }

  finish(words = "") {
    this.element.querySelector("span").textContent = words;
    this.element.dataset.state = words ? "stopped" : "done";
  }
}
