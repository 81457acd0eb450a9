// Keep the picture following the scene: several requests in flight, and the newest one wins.
import { clearNotice, showNotice } from "./notices.js";
import { ask, askOnce, Blocked, Latest, Refusal } from "./server.js";
import { change, emit, listen, state } from "./store.js";

const MOST_IN_FLIGHT = 6; // a browser opens no more connections to one host
const final = new Latest();
let version = 0;
let sent = 0;
let accepted = 0;
let inFlight = 0;
let cost = 0;
let trips = []; // the latest round trips, in milliseconds
let ranges = {};
let lastGood = null;
let waiting = [];

const countsFor = ({ tab }) => tab === "data" && state.data;

function paint(frame) {
  state.frame = frame;
  emit("frame");
}

// Answers often arrive in pairs. Showing one on each refresh keeps the motion even.
function paintNext() {
  if (waiting.length) paint(waiting.shift());
  if (waiting.length) requestAnimationFrame(paintNext);
}

async function pump() {
  // More than the network needs, or than the server can compute, would only queue up there.
  const needed = Math.ceil(Math.min(...trips) / 16) + 1;
  const allowed = Math.max(1, Math.min(MOST_IN_FLIGHT, needed, Math.floor(90 / (cost + 1))));
  if (!state.dragging || sent === version || inFlight >= allowed) return;
  const mine = (sent = version);
  const { scene } = state;
  inFlight += 1;
  const asked = performance.now();
  try {
    const answer = await askOnce("frame", { scene, ranges, dragging: true, ...countsFor(scene) });
    if (answer) trips = [...trips.slice(-30), performance.now() - asked];
    if (answer && mine > accepted) {
      [accepted, cost] = [mine, answer.cost];
      if (!waiting.length) requestAnimationFrame(paintNext);
      waiting = [...waiting.slice(-1), { ...answer, scene, dragging: true }];
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  } finally {
    inFlight -= 1;
  }
  pump();
}

function refused(error) {
  if (error instanceof Blocked) {
    // The scene is not at fault, and going back to the last one would be blocked too.
    document.body.classList.replace("computing", "offline");
    return showNotice("refusal", error.message);
  }
  // The sliders go back to the picture, and a box keeps what was typed in it.
  const box = document.querySelector("[data-typed]");
  box?.setAttribute("aria-invalid", "true");
  if (lastGood && lastGood !== state.scene) change(lastGood);
  showNotice("refusal", error.message);
}

function settle() {
  const [mine, { scene }] = [version, state];
  document.body.classList.add("computing");
  final.run(async (signal) => {
    const answer = await ask("frame", { scene, ranges, ...countsFor(scene) }, signal);
    [accepted, waiting, lastGood, ranges] = [mine, [], scene, answer.ranges];
    document.body.classList.remove("computing");
    if (!document.querySelector("[aria-invalid]")) clearNotice("refusal");
    paint({ ...answer, scene, dragging: false });
  }, refused);
}

export function startFrames() {
  let zoom = "{}";
  listen("model", () => {
    [accepted, waiting, lastGood, ranges] = [version, [], null, {}];
  });
  listen("scene", ({ scene, dragging }) => {
    version += 1;
    if (zoom !== JSON.stringify(scene.zoom)) [zoom, ranges] = [JSON.stringify(scene.zoom), {}];
    if (dragging) {
      final.cancel();
      pump();
    } else {
      settle();
    }
  });
}
