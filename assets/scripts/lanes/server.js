// Ask the server. While it is away or busy, say so and keep trying.
import { patientFetch } from "./transport.js";

const API = new URL("../../../../api/", import.meta.url);
const ARRAYS = { f4: Float32Array, f8: Float64Array, u1: Uint8Array };
const OWN_TYPES = ["application/octet-stream", "application/json"];
const ELSE_TELL = "If that does not help, tell whoever runs this site.";
const BLOCKS = {
  401: "The server wants you to sign in (error 401). Reload the page to do so.",
  403: `The server denied access (error 403). Reload the page, and sign in if asked. ${ELSE_TELL}`,
  404: `Refugia was not found at this address (error 404). Reload the page. ${ELSE_TELL}`,
  413: "That is too large for this server (error 413). Use a smaller table or model.",
};

/** Trying again would not help. The message gives the cause and the remedy. */
export class Refusal extends Error {}

/** An array as Plotly takes it, in base 64. */
export function unpacked({ dtype, bdata }) {
  const text = atob(bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new ARRAYS[dtype](bytes.buffer);
}

function decode(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  // JSON.parse is several times slower with a reviver.
  const revived = (value) => {
    if (value.$array) return new ARRAYS[value.$array](buffer, 4 + length + value.at, value.length);
    for (const key of Object.keys(value)) {
      if (value[key] && typeof value[key] === "object") value[key] = revived(value[key]);
    }
    return value;
  };
  return revived(JSON.parse(header));
}

function troubleWith(response) {
  if (!response) return "The server is not answering";
  if (response.ok) return "Another page is answering for the server (you may need to sign in)";
  if (response.status === 429) return "The server is getting too many requests (error 429)";
  return `The server is not answering (error ${response.status})`;
}

function isUsable({ status, headers }) {
  return status !== 200 || OWN_TYPES.includes(headers.get("Content-Type")?.split(";")[0]);
}

async function post(stage, url, body, options) {
  const say = (...lines) => ((stage.offline = lines.length > 0), stage.notify("server", ...lines));
  const response = await patientFetch(url, {
    ...{ method: "POST", body, usable: isUsable, ...options },
    headers: { "Content-Type": "application/json", "Refugia-Page": "1" },
    troubled: (each) => say(`${troubleWith(each)}, so the plots are out of date. Trying again…`),
  });
  if (!response) return null;
  // Refugia refuses the page with status 200, so any other status comes from a gateway.
  if (!response.ok) {
    const other = `The request did not reach Refugia (error ${response.status}). Reload the page.`;
    const words = BLOCKS[response.status] ?? `${other} ${ELSE_TELL}`;
    say(words);
    throw new Refusal(words);
  }
  say();
  if (response.headers.has("Refugia-Refusal")) throw new Refusal((await response.json()).error);
  return response;
}

/** Options: a `signal` to abandon it, and `once`, which gives null instead of trying again.
 * An answer also has the milliseconds of the server's `work`, and of its whole `stay` there. */
export async function ask(stage, name, body, options) {
  const response = await post(stage, new URL(name, API), JSON.stringify(body), options);
  if (!response) return null;
  const answer = decode(await response.arrayBuffer());
  options.signal?.throwIfAborted();
  const work = Number(response.headers.get("Server-Timing")?.split("dur=")[1] ?? 0);
  return { ...answer, work, stay: Number(response.headers.get("Refugia-Stay")) };
}

/** Give Dash's callbacks the same patience, and abandon one whose answer Dash would discard. */
export function carryCallbacks(stage) {
  const plain = window.fetch;
  const running = new Map();
  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return plain(url, options);
    const [callback] = options.body.split(',"inputs"', 1);
    running.get(callback)?.abort();
    const { signal } = running.set(callback, new AbortController()).get(callback);
    try {
      return await post(stage, url, options.body, { signal });
    } catch (error) {
      if (!signal.aborted && !stage.offline) stage.notify("refusal", error.message);
      return new Response(null, { status: 204 });
    }
  };
}
