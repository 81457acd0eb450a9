"""The lessons: their list, the panel of one step, and the marking of an answer."""

from dash import html

from refugia.errors import RefugiaError
from refugia.lessons.library import Lesson, Step, lesson_shelf, lessons
from refugia.lessons.marking import shortfall
from refugia.scenes.links import to_link, whole_scene
from refugia.scenes.scene import Scene

from ..hosting.requests import Answer, Request, heavy
from ..kit.thumbnails import scene_card, thumbnail
from ..kit.widgets import Node, action, dialog, disclosure, faults, link, marked, patch_button, tag


def layout() -> Node:
    words = "About ten minutes each. Your answers stay in this browser."
    return dialog(
        "lessons", "Lessons", html.P(words, className="aside"), html.Div(id="lesson-list")
    )


def step_link(lesson_id: str, index: int, target: str = "") -> str:
    lesson = lessons()[lesson_id]
    scene = whole_scene(target or lesson.link(index))
    return to_link(scene.changed(lesson=lesson_id, step=index, mode=""))


def lesson_list(_: Request) -> Answer:
    cards = [
        html.Div(
            scene_card(step_link(key, 0), thumbnail(lesson.link(0)), lesson.title, lesson.summary),
            **marked(data_lesson=key),
        )
        for key, lesson in lessons().items()
    ]
    return {"content": [faults(lesson_shelf().faults), html.Div(cards, className="cards")]}


def _step_of(scene: Scene) -> tuple[Lesson, Step]:
    lesson = lesson_shelf().pick("lesson", scene.lesson)
    if scene.step >= len(lesson.steps):
        raise RefugiaError("This lesson has no such step. Choose it again under Lessons.")
    return lesson, lesson.steps[scene.step]


def _paragraphs(text: str) -> list[Node]:
    return [html.P(part) for part in text.split("\n\n")]


def _ending(scene: Scene, lesson: Lesson) -> Node:
    if scene.step + 1 < len(lesson.steps):
        return link("Next →", step_link(scene.lesson, scene.step + 1), "chip", id="next-step")
    name = tag(
        "input", id="student", aria_label="Your name", placeholder="Your name", autocomplete="off"
    )
    return [name, action("Download my answers", "hand-in", className="primary")]


def step_panel(request: Request) -> Answer:
    scene = request.scene
    lesson, step = _step_of(scene)
    place = html.Span(
        f"{lesson.title} · {scene.step + 1} of {len(lesson.steps)}", className="aside"
    )
    leave = patch_button("×", {"lesson": "", "step": 0}, "icon", aria_label="Leave the lesson")
    asking = [
        action(text, "answer", data_choice=text, aria_pressed="false") for text in step.choices
    ]
    asking += [action("Check", "answer", className="primary")] * bool(step.goal)
    moves = [link("← Back", step_link(scene.lesson, scene.step - 1), "chip")] if scene.step else []
    moves += [link("Start over", step_link(scene.lesson, scene.step), "chip")] * bool(step.goal)
    content = [
        html.Div([place, leave], className="card-head"),
        html.H2(step.title, tabIndex=-1),
        *_paragraphs(step.text),
        html.Div(asking, className="choices"),
        html.Div(id="feedback", role="status"),
        disclosure("Hint", html.P(step.hint)) if step.hint else None,
        html.Div([*moves, _ending(scene, lesson)], className="tools"),
    ]
    questions = [each.title if each.choices or each.goal else "" for each in lesson.steps]
    return {
        "content": content,
        "sliders": step.sliders,
        "title": lesson.title,
        "questions": questions,
    }


@heavy
def mark_answer(request: Request) -> Answer:
    scene = request.scene
    lesson, step = _step_of(scene)
    if not step.goal:
        said = request.get("choice", str, "")[:500]
        right = said == step.answer
        verdict = "Yes." if right else f"Not quite. The answer is: {step.answer}"
        shown = step_link(scene.lesson, scene.step, step.reveal) if step.reveal else None
        return {"right": right, "said": said, "words": [verdict, step.explanation], "reveal": shown}
    missed = shortfall(step, lesson.scene(scene.step), scene)
    values = {k: x for k, x in scene.current.parameters.items() if k in step.sliders}
    values |= scene.base.state_of(scene.vectors[0]) if step.move_start else {}
    said = ", ".join(f"{k} = {x:g}" for k, x in (values or scene.current.parameters).items())
    words = ["Not yet.", missed] if missed else ["Yes.", step.explanation]
    return {"right": not missed, "said": said, "words": words}


CALLBACKS = {"lessons": lesson_list, "step": step_panel, "answer": mark_answer}
