"""The lesson format. docs/teaching.md describes it."""

from functools import cache
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ..equations.relations import Comparison, read_relation
from ..errors import RefugiaError, require_names
from ..formats.content import Shelf, read_shelf
from ..formats.documents import (
    Number,
    Range,
    Table,
    faults_placed,
    placed,
    read_document,
    read_text,
)
from ..numerics.bifurcation.normal_forms import Change
from ..numerics.solvers.chance import why_no_chance
from ..scenes.links import to_link, whole_scene
from ..scenes.scene import Scene


class Threshold(Table):
    parameter: str
    bifurcation: Change
    within: Annotated[Number, Field(gt=0)]
    range: Range | None = None


class Risk(Table):
    """With chance on, the share of runs in which a species is gone at the end of the time span."""

    species: str
    above: Annotated[Number, Field(ge=0, le=1)] = 0
    below: Annotated[Number, Field(ge=0, le=1)] = 1


class Goal(Table):
    """Everything given here must hold of the student's scene."""

    ending: Literal["steady", "cycle", "chaos", "closed orbit"] | None = None
    lost: list[str] | None = None
    tests: list[Comparison] = []
    threshold: Threshold | None = None
    risk: Risk | None = None


class Step(Table):
    title: str
    text: str
    scene: str = ""  # none: as the step before
    sliders: list[str] = []  # none: all
    choices: Annotated[list[str], Field(max_length=8)] = []
    answer: str = ""
    reveal: str = ""
    goal: Goal | None = None
    move_start: bool = False
    move_size: bool = False
    hint: str = ""
    explanation: str = ""


class Lesson(Table):
    format: Literal[1] = 1
    title: str
    summary: str = ""
    order: Number = 1000
    steps: Annotated[list[Step], Field(min_length=1, max_length=100)]

    def link(self, index: int) -> str:
        return next((step.scene for step in self.steps[index::-1] if step.scene), "")

    def scene(self, index: int) -> Scene:
        return whole_scene(self.link(index))


def _check_goal(goal: Goal, scene: Scene) -> None:
    model = scene.base
    if goal == Goal():
        raise RefugiaError("A goal needs an ending, lost, tests, a threshold or a risk.")
    require_names("variable", goal.lost or [], model.variables)
    require_names("variable", [goal.risk.species] if goal.risk else [], model.variables)
    if goal.risk and (reason := why_no_chance(scene.current)):
        raise RefugiaError(reason)
    require_names(
        "parameter", [goal.threshold.parameter] if goal.threshold else [], model.parameters
    )
    sides = (side for test in map(read_relation, goal.tests) for side in (test.left, test.right))
    used = (name for side in sides for name in sorted(model.system.expand(side).names))
    require_names("variable or parameter", used, [*model.variables, *model.parameters])


def _check_step(lesson: Lesson, index: int) -> None:
    step = lesson.steps[index]
    with placed("steps", index, "scene"):
        if not lesson.link(index):
            raise RefugiaError('The first step needs a scene, such as scene = "model/holling-ii".')
        scene = lesson.scene(index)
    with placed("steps", index, "reveal"):
        whole_scene(step.reveal)
    with placed("steps", index, "sliders"):
        require_names("parameter", step.sliders, scene.parameters)
    with placed("steps", index, "answer"):
        if (step.choices or step.answer) and step.answer not in step.choices:
            raise RefugiaError("The answer must be one of the choices, word for word.")
    with placed("steps", index, "goal"):
        if step.goal and step.choices:
            raise RefugiaError("A step has either choices or a goal. Make two steps of it.")
        if step.goal:
            _check_goal(step.goal, scene)


def read_lesson(path: Path) -> Lesson:
    text = read_text(path)
    lesson = read_document(text, path.name, Lesson)
    with faults_placed(text, path.name):
        for index in range(len(lesson.steps)):
            _check_step(lesson, index)
    return lesson


@cache
def lesson_shelf() -> Shelf[Lesson]:
    return read_shelf("lessons", read_lesson)


def lessons() -> dict[str, Lesson]:
    return dict(sorted(lesson_shelf().items.items(), key=lambda pair: pair[1].order))


def step_link(lesson_id: str, index: int, target: str = "") -> str:
    lesson = lessons()[lesson_id]
    scene = whole_scene(target or lesson.link(index))
    return to_link(scene.changed(lesson=lesson_id, step=index, mode=""))
