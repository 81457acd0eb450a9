"""Marks on each slider's track, where the behaviour changes."""

from typing import Annotated, Any

from pydantic import Field

from refugia.numerics.bifurcation.diagram import shared_diagram
from refugia.numerics.bifurcation.normal_forms import Bifurcation, Change
from refugia.numerics.solvers.kinds import Analysis, has
from refugia.scenes.scene import Scene

from ..hosting.requests import Request, Step
from ..kit.ids import Ids
from ..kit.library import Job
from ..kit.panel import Node, Panel, merged
from .settling import slider_ends

_MOST_SLIDERS = 16
_Slider = Annotated[int, Field(ge=0, lt=_MOST_SLIDERS)] | None


def _layout(ids: Ids) -> Node:
    # Someone who is still moving sliders has no use for ticks yet.
    return Job(name="ticks", reads=["parameters"], delay=500)


def tick_update(scene: Scene, name: str, points: list[Bifurcation]) -> dict[str, Any]:
    marks = [{"value": p.value, "sentence": p.sentence, "major": p._attracting} for p in points]
    return {"stage": {"ticks": merged({name: {"at": scene.parameters, "marks": marks}})}}


def _ticks(request: Request) -> Step:
    """Nobody asked for them, so they are the first work to be turned away."""
    model, index = request.scene.current, request.get("slider", _Slider)
    # Under seasons every threshold is on a cycle, so ticks come only with an opened diagram.
    names = list(model.parameters)[:_MOST_SLIDERS] if has(model, Analysis.EQUILIBRIA) else []
    if index is None or index >= len(names):
        return Step(next={"slider": 0, "unasked": True} if names and index is None else None)
    name = names[index]
    ends = slider_ends(request, name)
    points = shared_diagram(model, name, ends, False).points
    # Points on cycles cost more, so they are looked for where that is quick and likely.
    if (
        len(model.variables) == 2
        and model.system.is_ordinary
        and any(p.kind is Change.HOPF for p in points)
    ):
        points = shared_diagram(model, name, ends, True).points
    more = {"slider": index + 1, "unasked": True} if index + 1 < len(names) else None
    return Step(tick_update(request.scene, name, points), more)


PANEL = Panel(_layout, jobs={"ticks": _ticks})
