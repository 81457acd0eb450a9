// Students who never stop dragging, each with the page's own DragLane. Prints every frame's lag.
import { readFileSync } from "node:fs";
import { DragLane } from "./frames.js";

const { port, seconds, students } = JSON.parse(readFileSync(0, "utf8"));
const [lags, plots] = [[], [{ isLive: true, view: { axes: [] } }]];
globalThis.requestAnimationFrame = setImmediate;

for (const { scene, ranges, name, low, high, phase } of students) {
  const stage = { port, dragging: true, plots, settled: { ranges }, props: {} };
  stage.emit = () => lags.push(performance.now() - stage.frame.link);
  const lane = new DragLane(stage);
  setInterval(() => {
    const made = performance.now();
    const value = low + (high - low) * (0.5 + 0.5 * Math.sin(made / 900 + phase));
    stage.scene = { ...scene, parameters: { ...scene.parameters, [name]: value } };
    Object.defineProperty(stage.scene, "made", { value: made }); // which JSON leaves out
    lane.follow();
  }, 1000 / 60);
}
setTimeout(() => process.stdout.write(JSON.stringify(lags), () => process.exit()), 1000 * seconds);
