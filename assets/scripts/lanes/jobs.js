// Long work, one short request after another. Each answer says what to show, and what comes next.
import { keyOf } from "../kit/follow.js";
import { createContext, h, propsOf, useContext, useEffect } from "../kit/hooks.js";
import { useRef, useStage, useState, useWatch } from "../kit/hooks.js";
import { ask, Refusal } from "./server.js";
import { pause } from "./transport.js";

const JobContext = createContext(null);

function apply(stage, updates = {}) {
  for (const [part, props] of Object.entries(updates)) stage.send(part, props);
}

async function run(stage, { name, delay = 0, states = {} }, signal, report) {
  const { scene, settled } = stage;
  const held = Object.entries(states).map(([key, [part, prop]]) => [
    key,
    propsOf(stage.idOf(part))[prop],
  ]);
  const request = { ...settled, ...Object.fromEntries(held), scene };
  await pause(delay, signal);
  for (let next = {}; next;) {
    const step = await ask(stage, `jobs/${name}`, { ...request, ...next }, { signal });
    apply(stage, step.updates);
    report({ words: step.words, share: step.share, working: Boolean(step.next) }, step.updates);
    next = step.next;
  }
}

export function Job(props) {
  const { children, reads, data, first, stopped, clears, className = "" } = props;
  const stage = useStage();
  const key = useWatch((each) => (reads ? keyOf(each, props) : data?.serial));
  const ready = useWatch((each) => each.atRest);
  const [status, setStatus] = useState({});
  const job = useRef({}).current;
  useEffect(() => {
    if (job.delivered) apply(stage, clears);
    Object.assign(job, { delivered: false, controller: null });
    return () => job.controller?.abort();
  }, [key]);
  useEffect(() => {
    if (!key || !ready || job.controller) return;
    const controller = (job.controller = new AbortController());
    const report = (progress, updates = {}) => {
      job.delivered ||= Object.keys(updates).length > 0;
      setStatus({ ...progress, controller, current: job.delivered });
    };
    run(stage, props, controller.signal, report).catch((error) => {
      if (controller.signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      report({ words: error.message });
    });
    job.key = key;
  }, [key, ready]);
  const isOwn = job.key === key && status.controller === job.controller;
  const shown = isOwn ? status : key ? { words: first, working: true } : {};
  const stop = () => {
    (job.controller ??= new AbortController()).abort();
    job.key = key;
    setStatus({ ...shown, controller: job.controller, words: stopped, working: false });
  };
  const content = h(
    "div",
    { className: `job ${className}${shown.current ? "" : " outdated"}` },
    children,
  );
  return h(JobContext.Provider, { value: { ...shown, stop } }, content);
}

export function Progress({ id, quiet }) {
  const { words, share, working, stop } = useContext(JobContext);
  if (quiet) return h("p", { id, className: "aside progress-note" }, words);
  return h(
    "div",
    { id, className: "progress", "data-state": working ? "working" : words ? "stopped" : "done" },
    h("span", null, words),
    h("progress", { key: share > 0, value: share || undefined, "aria-label": "Progress" }),
    h("button", { className: "chip", onClick: stop }, "Stop"),
  );
}
