"""A lesson's step beside the sliders, the marking of an answer, and the answers as a file."""

from datetime import UTC, datetime

from dash import Dash, Input, Output, Patch, State, dcc, html, no_update, set_props

from refugia.errors import RefugiaError
from refugia.lessons.library import Lesson, Step, lesson_shelf, step_link
from refugia.lessons.marking import shortfall
from refugia.scenes.links import to_link
from refugia.scenes.scene import Scene, checked_scene

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Arrival, Field, Follow
from ..kit.panel import Fields, Node, Panel, callback, download, merged, serial
from ..kit.widgets import button, disclosure, link, marked
from .lesson_progress import Progress, Try, progress_of


def _layout(ids: Ids) -> Node:
    step = Follow(id="lesson", reads=["lesson", "step"], when={"lesson": True}, className="")
    stores = [dcc.Store(id=name) for name in ("answer", "hand-in-wanted")]
    return html.Div([step, *stores], className="model-controls")


def _step_of(scene: Scene) -> tuple[Lesson, Step]:
    lesson = lesson_shelf().pick("lesson", scene.lesson)
    if scene.step >= len(lesson.steps):
        raise RefugiaError("This lesson has no such step. Choose it again under Lessons.")
    return lesson, lesson.steps[scene.step]


def _moves(scene: Scene, lesson: Lesson, step: Step) -> list[Node]:
    def to(label: str, index: int, **more: str) -> Node:
        return link(label, step_link(scene.lesson, index), "chip", **more)

    moves = [to("← Back", scene.step - 1)] if scene.step else []
    moves += [to("Start over", scene.step)] * bool(step.goal)
    if scene.step + 1 < len(lesson.steps):
        return [*moves, to("Next →", scene.step + 1, id="next-step")]
    hint = {"placeholder": "Your name"}
    name = Field(id="student", kind="text", label="Your name", attributes=hint)
    return [*moves, name, button("Download my answers", "primary", sends="hand-in-wanted")]


def _asking(step: Step, last: Try | None) -> Node:
    """A prediction is made once."""
    asking = [
        button(
            text,
            attributes={"aria_pressed": bool(last and last.said == text), "disabled": bool(last)},
            sends="answer",
            argument={"choice": text},
        )
        for text in step.choices
    ]
    asking += [button("Check", "primary", sends="answer")] * bool(step.goal)
    return html.Div(asking, className="choices")


def _panel(scene: Scene, tries: list[Try]) -> Node:
    (lesson, step), last = _step_of(scene), tries[-1] if tries else None
    place = f"{lesson.title} · {scene.step + 1} of {len(lesson.steps)}"
    leave = button("×", "icon", spoken="Leave the lesson", patch={"lesson": "", "step": 0})
    said: list[Node] = [html.P(words) for words in last.words if words] if last else []
    said += [Arrival(token=len(tries), within="#feedback", block="nearest")] * bool(last)
    verdict = marked(data_verdict="holds" if last and last.right else "differs")
    return [
        html.Div([html.Span(place, className="aside"), leave], className="card-head"),
        html.H2(step.title, tabIndex=-1),
        html.Div([html.P(part) for part in step.text.split("\n\n")], className="paragraphs"),
        _asking(step, last),
        html.P(id="checking", className="aside"),
        html.Div(said, id="feedback", role="status", **verdict),
        disclosure("Hint", html.P(step.hint), id=f"hint-{scene.step}") if step.hint else None,
        html.Div(_moves(scene, lesson, step), className="tools"),
        Arrival(token=place, within="#lesson", block="start", focus="h2"),
    ]


def marked_answer(scene: Scene, choice: str) -> Try:
    lesson, step = _step_of(scene)
    if not step.goal:
        right = choice == step.answer
        verdict = "Yes." if right else f"Not quite. The answer is: {step.answer}"
        return Try(right=right, said=choice[:500], words=[verdict, step.explanation])
    missed = shortfall(step, lesson.scene(scene.step), scene)
    values = {k: x for k, x in scene.current.parameters.items() if k in step.sliders}
    values |= scene.base.state_of(scene.vectors[0]) if step.move_start else {}
    said = ", ".join(f"{k} = {x:g}" for k, x in (values or scene.current.parameters).items())
    words = ["Not yet.", missed] if missed else ["Yes.", step.explanation]
    return Try(right=not missed, said=said, words=words)


def _answer_sheet(lesson: Lesson, progress: Progress, name: str) -> str:
    lines = [lesson.title, f"Name: {name}", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"]
    for index, step in enumerate(lesson.steps):
        tries = progress.answers.get(index, [])
        said = [f"   {'Right' if each.right else 'Wrong'}: {each.said}" for each in tries]
        if step.choices or step.goal:
            lines += ["", f"{index + 1}. {step.title}", *(said or ["   Not answered"])]
    return "\n".join(lines) + "\n"


def _connect(app: Dash, ids: Ids) -> None:
    kept_progress, present = State("progress", "data"), State("scene", "data")

    @callback(
        app,
        Output("lesson", "children"),
        Input("lesson", "scene"),
        Input("progress", "data"),
        present,
    )
    def show(_: Fields, kept: Fields, fields: Fields | None) -> Node:
        if not fields or not (scene := checked_scene(fields)).lesson:
            return no_update
        try:
            set_props("stage", {"offered": _step_of(scene)[1].sliders})
        except RefugiaError as error:
            return str(error)
        return _panel(scene, progress_of(kept, scene.lesson).answers.get(scene.step, []))

    @callback(app, Input("lesson", "scene"), kept_progress)
    def keep_place(fields: Fields, kept: Fields) -> None:
        scene, place = checked_scene(fields), Patch()
        if progress_of(kept, scene.lesson) == Progress():
            place[scene.lesson] = {"answers": {}}
        place[scene.lesson].update({"link": to_link(scene), "step": scene.step})
        set_props("progress", {"data": place})

    checking = [(Output("checking", "children"), "Checking…", "")]

    @callback(app, Input("answer", "data"), present, kept_progress, running=checking)
    def mark(answer: Fields, fields: Fields, kept: Fields) -> None:
        scene = checked_scene(fields)
        progress, step = progress_of(kept, scene.lesson), _step_of(scene)[1]
        tried = marked_answer(scene, Request(answer).get("choice", str, ""))
        progress.answers.setdefault(scene.step, []).append(tried)
        set_props("progress", {"data": merged({scene.lesson: progress.model_dump(mode="json")})})
        if step.reveal and not step.goal:
            shown = step_link(scene.lesson, scene.step, step.reveal)
            set_props("address", {"asked": {"link": shown, "mode": scene.mode, "serial": serial()}})

    @callback(
        app, Input("hand-in-wanted", "data"), State("student", "value"), present, kept_progress
    )
    def hand_in(_: Fields, name: str | None, fields: Fields, kept: Fields) -> None:
        scene = checked_scene(fields)
        text = _answer_sheet(_step_of(scene)[0], progress_of(kept, scene.lesson), name or "")
        download(f"{scene.lesson}-answers.txt", text)


PANEL = Panel(_layout, _connect)
