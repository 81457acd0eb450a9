// What this browser keeps, and the files that it is given.
import { h, useEffect, useEvents, useRef, useStage } from "../kit/hooks.js";
import { closeDialogs, recall, remember } from "./browser.js";

const LARGEST = 10_000_000;

/** Like a dcc.Store with storage, which it does without where that is barred or full. */
export function Kept({ name, parts, storage, data, setProps }) {
  const saved = useRef();
  const load = () => {
    const entries = parts?.map((part) => [part, recall(`${name}.${part}`, storage)]);
    saved.current = entries ? Object.fromEntries(entries) : recall(name, storage);
    setProps({ data: saved.current });
  };
  useEffect(load, []);
  useEffect(() => {
    if (data === undefined || data === saved.current) return;
    if (!parts) remember(name, data, storage);
    for (const part of parts ?? []) remember(`${name}.${part}`, data[part], storage);
  }, [data]);
  useEvents(window, { storage: () => parts && load() });
  return null;
}

export function Files({ endings, setProps }) {
  const stage = useStage();
  const take = (blob, name = blob?.name) => {
    if (!blob) return;
    closeDialogs();
    if (blob.size > LARGEST) {
      return stage.notify("refusal", `${name} is over the limit of 10 MB. Use a smaller file.`);
    }
    const reader = new FileReader();
    reader.onerror = () => stage.notify("refusal", `${name} could not be read. Choose it again.`);
    reader.onload = () => {
      const file = { name, bytes: reader.result.split("base64,")[1] ?? "" };
      const isModel = endings.some((ending) => name.toLowerCase().endsWith(ending));
      if (isModel) return setProps({ model: { ...file, serial: Math.random() } });
      stage.change({ tab: "data" });
      stage.send("table", { data: file, edited: Math.random() });
    };
    reader.readAsDataURL(blob);
  };
  const drag = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.querySelector("#page").classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files[0]);
  };
  const pasted = (text) => text.trim() && take(new Blob([text]), "Pasted table");
  useEvents(window, {
    ...{ dragover: drag, dragleave: drag, drop: drag },
    input: ({ target }) => target.id === "pasted" && pasted(target.value),
    paste({ target, clipboardData }) {
      const typing = target.closest?.("input, textarea");
      if (stage.scene?.tab === "data" && !typing) pasted(clipboardData.getData("text"));
    },
  });
  const onChange = ({ target }) => (take(target.files[0]), (target.value = ""));
  return h("input", { id: "file-chooser", type: "file", hidden: true, onChange });
}
