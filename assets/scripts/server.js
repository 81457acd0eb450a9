// Ask the server. While it is away or busy, say so and keep trying.
import { clearNotice, showNotice } from "./notices.js";
import { patientFetch } from "./transport.js";

export { pause } from "./transport.js";
export const root = document.documentElement.dataset.root;
const ARRAYS = { float32: Float32Array, float64: Float64Array, uint8: Uint8Array };
const OWN_TYPES = ["application/octet-stream", "application/json"];
const ELSE_TELL = "If that does not help, tell whoever runs this site.";
const BLOCKS = {
  401: "The server wants you to sign in (error 401). Reload the page to do so.",
  403: `The server denied access (error 403). Reload the page, and sign in if asked. ${ELSE_TELL}`,
  404: `Refugia was not found at this address (error 404). Reload the page. ${ELSE_TELL}`,
  413: "That is too large for this server (error 413). Use a smaller table or model.",
};

/** The server understood, and says what is wrong with the request. */
export class Refusal extends Error {
  constructor(details) {
    super(details.error);
    this.details = details;
  }
}

/** Something between the page and Refugia said no, and trying again would not help. */
export class Blocked extends Refusal {
  constructor(status) {
    const code = status ? ` (error ${status})` : "";
    const other = `The request did not reach Refugia${code}. Reload the page. ${ELSE_TELL}`;
    super({ error: BLOCKS[status] ?? other });
  }
}

function decode(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  return JSON.parse(header, (_, value) =>
    value?.$array ? new ARRAYS[value.$array](buffer, 4 + length + value.at, value.length) : value,
  );
}

function troubleWith(response) {
  if (!response) return "The server is not answering";
  if (response.ok) return "Another page is answering for the server (you may need to sign in)";
  if (response.status === 429) return "The server is getting too many requests (error 429)";
  return `The server is not answering (error ${response.status})`;
}

function troubled(response) {
  document.body.classList.add("offline");
  showNotice("server", `${troubleWith(response)}, so the plots are out of date. Trying again…`);
}

/** `patientFetch`, with a notice for as long as it is in trouble. */
export async function fetchWithNotice(url, options) {
  const response = await patientFetch(url, { ...options, troubled });
  if (response) {
    clearNotice("server");
    document.body.classList.remove("offline");
  }
  return response;
}

const typeOf = ({ headers }) => headers.get("Content-Type")?.split(";")[0];

async function call(name, body, options) {
  const response = await fetchWithNotice(`${root}api/${name}`, {
    method: "POST",
    headers: { "Content-Type": "application/json", "Refugia-Page": "1" },
    body: JSON.stringify(body),
    usable: (each) => !each.ok || OWN_TYPES.includes(typeOf(each)),
    ...options,
  });
  if (!response) return null;
  // Refugia refuses the page with status 200, so any other status comes from a gateway.
  if (!response.ok) throw new Blocked(response.status);
  const refused = typeOf(response) === "application/json";
  const content = await (refused ? response.json().catch(() => null) : response.arrayBuffer());
  options.signal?.throwIfAborted();
  if (refused) throw typeof content?.error === "string" ? new Refusal(content) : new Blocked();
  const cost = Number(response.headers.get("Server-Timing")?.split("dur=")[1] ?? 0);
  return Object.assign(decode(content), { cost });
}

/** One try. Resolves to null if the server can't answer just now. */
export const askOnce = (name, body, signal) => call(name, body, { signal, once: true });

/** Resolves once there is an answer; rejects on a refusal, or when `signal` abandons it. */
export const ask = (name, body, signal) => call(name, body, { signal });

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
