// Lessons: the step beside the sliders, and the answers that this browser keeps.
import { all, byId, element, fill, onAction } from "./dom.js";
import { follow } from "./follow.js";
import { openLink } from "./navigation.js";
import { ask, Latest } from "./server.js";
import { download, recall, remember } from "./storage.js";
import { listen, state } from "./store.js";

let current = null; // the step's answer from the server
const progressOf = (lesson) => recall(`lesson.${lesson}`) ?? { answers: {} };

function update(lesson, changes) {
  remember(`lesson.${lesson}`, { ...progressOf(lesson), ...changes });
}

function showAnswer() {
  const { lesson, step } = state.scene;
  const tries = progressOf(lesson).answers[step] ?? [];
  const { right, said, words = [] } = tries.at(-1) ?? {};
  const feedback = byId("feedback");
  feedback.dataset.verdict = right ? "holds" : "differs";
  feedback.replaceChildren(...words.filter(Boolean).map((text) => element("p", {}, text)));
  // A prediction is made once.
  for (const button of all("[data-choice]")) {
    button.setAttribute("aria-pressed", button.dataset.choice === said);
    button.disabled = tries.length > 0;
  }
}

async function answer(button, signal) {
  const { scene } = state;
  byId("feedback").replaceChildren(element("p", {}, "Checking…"));
  const request = { scene, choice: button.dataset.choice };
  const { right, said, words, reveal } = await ask("answer", request, signal);
  const { answers } = progressOf(scene.lesson);
  answers[scene.step] = [...(answers[scene.step] ?? []), { right, said, words }];
  update(scene.lesson, { answers });
  if (state.scene.lesson !== scene.lesson || state.scene.step !== scene.step) return;
  showAnswer();
  byId("feedback").scrollIntoView({ block: "nearest" });
  if (reveal) await openLink(reveal);
}

function handIn() {
  const { lesson } = state.scene;
  const { answers } = progressOf(lesson);
  const lines = [current.title, `Name: ${byId("student").value}`, new Date().toLocaleString()];
  current.questions.forEach((title, step) => {
    if (!title) return;
    const tries = (answers[step] ?? []).map(
      ({ right, said }) => `   ${right ? "Right" : "Wrong"}: ${said}`,
    );
    lines.push("", `${step + 1}. ${title}`, ...(tries.length ? tries : ["   Not answered"]));
  });
  download(`${lesson}-answers.txt`, `${lines.join("\n")}\n`);
}

async function showList() {
  byId("lessons").showModal();
  fill(byId("lesson-list"), (await ask("lessons", {})).content);
  for (const card of all("[data-lesson]")) {
    const { link, step } = progressOf(card.dataset.lesson);
    if (!link) continue;
    const resume = element("a", { "data-link": link }, `Go on from step ${step + 1}`);
    const clear = element("button", { class: "chip" }, "Clear my answers");
    clear.addEventListener("click", () => {
      remember(`lesson.${card.dataset.lesson}`, null);
      if (state.scene.lesson === card.dataset.lesson) showAnswer();
      clear.parentNode.remove();
    });
    card.append(element("div", { class: "tools resume" }, resume, clear));
  }
}

function showSliders({ scene }) {
  const wanted = scene.lesson && current?.sliders.length ? current.sliders : null;
  for (const row of all("[data-parameter]")) {
    row.classList.toggle("set-aside", Boolean(wanted) && !wanted.includes(row.dataset.parameter));
  }
}

export function startLessons() {
  const marking = new Latest();
  follow({
    key: ({ lesson, step }) => (lesson ? [lesson, step] : null),
    outdated(open) {
      document.body.classList.toggle("learning", open);
      if (!open) fill(byId("lesson"), null);
      showSliders(state);
    },
    async load(scene, signal) {
      current = await ask("step", { scene }, signal);
      byId("lesson").replaceChildren();
      fill(byId("lesson"), current.content);
      byId("controls").scrollTo(0, 0);
      byId("lesson").querySelector("h2").focus();
      update(scene.lesson, { link: state.frame?.link, step: scene.step });
      showAnswer();
      showSliders(state);
    },
    refused: (error) => fill(byId("lesson"), error.message),
  });
  listen("model", showSliders);
  onAction("lessons", showList);
  onAction("answer", (button) => marking.run((signal) => answer(button, signal)));
  onAction("hand-in", handIn);
}
