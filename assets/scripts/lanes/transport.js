// A `fetch` that waits as long as bytes are moving, and tries again while the server is away.
const SILENCE = 30_000; // milliseconds
const BYTES_PER_MILLISECOND = 125; // 1 Mbit/s
const LONGEST_HOLD = 60_000;

let heldUntil = 0; // a gateway's Retry-After applies to every request

/** Wait, unless the task is abandoned meanwhile. */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal?.throwIfAborted();
}

function responseOf(request) {
  const lines = request.getAllResponseHeaders().matchAll(/^([^:\r\n]+): (.*)$/gm);
  const headers = Array.from(lines, ([, name, value]) => [name, value]);
  const { status, response } = request;
  return new Response([204, 205, 304].includes(status) ? null : response, { status, headers });
}

/** One try: null if the connection fails or falls silent. `fetch` can't follow an upload. */
function exchange(url, { method = "GET", headers, body, signal }) {
  // Bytes count as sent once a buffer or a proxy has them, so a long body earns a longer silence.
  const patience = SILENCE + (body?.length ?? body?.size ?? 0) / BYTES_PER_MILLISECOND;
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    const stop = () => request.abort();
    let timer;
    const wind = () => {
      clearTimeout(timer);
      timer = setTimeout(stop, patience);
    };
    request.onprogress = request.upload.onprogress = wind;
    request.onloadend = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", stop);
      resolve(request.status >= 200 && request.status < 600 ? responseOf(request) : null);
    };
    signal?.addEventListener("abort", stop);
    request.open(method, url);
    request.responseType = "arraybuffer";
    new Headers(headers).forEach((value, name) => request.setRequestHeader(name, value));
    request.send(body);
    wind();
  });
}

/** Refugia's own "busy", which passes in a moment and needs no notice. */
async function isBusy(response) {
  if (!response?.headers.has("Retry-After")) return false;
  const details = await response
    .clone()
    .json()
    .catch(() => null);
  return details?.busy === true;
}

/** Retry-After is a number of seconds or a date. */
function holdOf({ headers }) {
  const after = headers.get("Retry-After") ?? "0";
  const now = Date.parse(headers.get("Date")) || Date.now();
  const hold = /^[\d.]+$/.test(after) ? 1000 * Number(after) : Date.parse(after) - now;
  return Math.min(hold || 0, LONGEST_HOLD);
}

const isPassing = ({ status }) => status === 408 || status === 429 || status >= 500;

/**
 * Like `fetch`, with three more options:
 * - `troubled(response)` hears of each failed try; the response is null if there was none.
 * - `usable(response)` can turn a response down, which makes it a failed try.
 * - `once` resolves to null instead of trying again.
 */
export async function patientFetch(url, { troubled, usable = () => true, once, ...init } = {}) {
  const { signal } = init;
  for (let wait = 150; ; wait = Math.min(1.6 * wait, 1500)) {
    signal?.throwIfAborted();
    if (performance.now() >= heldUntil) {
      const response = await exchange(url, init);
      const busy = await isBusy(response);
      signal?.throwIfAborted();
      if (!busy) {
        if (response && !isPassing(response) && usable(response)) return response;
        if (response) heldUntil = Math.max(heldUntil, performance.now() + holdOf(response));
        troubled?.(response);
      }
    }
    if (once) return null;
    await pause(wait * (0.7 + 0.6 * Math.random()), signal);
  }
}
