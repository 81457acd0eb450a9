// Ask the server. While it is away or busy, say so and keep trying.
import { clearNotice, showNotice } from "./notices.js";

export const root = document.documentElement.dataset.root;
const ARRAYS = { float32: Float32Array, float64: Float64Array, uint8: Uint8Array };

/** The server understood, and says what is wrong with the request. */
export class Refusal extends Error {
  constructor(details) {
    super(details.error);
    this.details = details;
  }
}

function decode(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  return JSON.parse(header, (_, value) =>
    value?.$array ? new ARRAYS[value.$array](buffer, 4 + length + value.at, value.length) : value,
  );
}

/** One try. Resolves to null if the server can't answer just now. */
export async function askOnce(name, body, signal) {
  const patience = AbortSignal.timeout(30_000);
  try {
    const response = await fetch(`${root}api/${name}`, {
      method: "POST",
      headers: { "Content-Type": "application/json", "Refugia-Page": "1" },
      body: JSON.stringify(body),
      signal: signal ? AbortSignal.any([signal, patience]) : patience,
    });
    if (response.headers.get("Content-Type") === "application/json") {
      const details = await response.json();
      if (details.busy) return null;
      throw new Refusal(details);
    }
    if (response.status === 413) throw new Refusal({ error: "That is too large to send." });
    if (!response.ok) throw new TypeError(response.statusText);
    const answer = decode(await response.arrayBuffer());
    answer.cost = Number(response.headers.get("Server-Timing")?.split("dur=")[1] ?? 0);
    clearNotice("server");
    document.body.classList.remove("offline");
    return answer;
  } catch (error) {
    if (error instanceof Refusal || signal?.aborted) throw error;
    document.body.classList.add("offline");
    showNotice(
      "server",
      "The server is not answering, so the plots are out of date. Trying again…",
    );
    return null;
  }
}

/** Resolves once there is an answer; rejects on a refusal, or when `signal` abandons it. */
export async function ask(name, body, signal) {
  for (let wait = 150; ; wait = Math.min(1.6 * wait, 1500)) {
    const answer = await askOnce(name, body, signal);
    signal?.throwIfAborted();
    if (answer) return answer;
    await pause(wait * (0.7 + 0.6 * Math.random()), signal);
  }
}

/** Runs one task at a time: starting another abandons the last. */
export class Latest {
  #controller = new AbortController();

  cancel() {
    this.#controller.abort();
  }

  async run(task, refused = (error) => showNotice("refusal", error.message)) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      refused(error);
    }
  }
}

/** Wait, unless the task is abandoned meanwhile. */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}
