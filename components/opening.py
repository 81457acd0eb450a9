"""What fills the page when a link, a file or an edited model is opened."""

from urllib.parse import unquote

from refugia.lessons.library import lesson_shelf
from refugia.links import from_link, to_link
from refugia.papers.library import paper_link, paper_shelf
from refugia.scene import Scene

from . import bifurcations, controls, counts, lessons, outcomes, papers, phase_portrait, sharing
from .callbacks import Answer, Request


def _spelled_out(link: str) -> str:
    """paper/<id> and lesson/<id> are short for scenes."""
    kind, _, name = unquote(link.partition("?")[0]).strip("/").partition("/")
    if kind == "paper" and name in paper_shelf().items:
        return paper_link(name)
    return lessons.step_link(name, 0) if kind == "lesson" and name in lesson_shelf().items else link


def opened(scene: Scene, notices: list[str]) -> Answer:
    model = scene.base
    variables = zip(model.variables, model._system.signed, strict=True)
    return {
        "scene": scene.model_dump(),
        "link": to_link(scene),
        "notices": notices,
        "title": model.title,
        "variables": [
            {
                "name": name,
                "symbol": model._symbol(name),
                "label": model._label(name),
                "signed": signed,
            }
            for name, signed in variables
        ],
        "parameters": list(model.parameters),
        "parts": {
            "diagram-tools": bifurcations.tools(model),
            "map-tools": outcomes.tools(model),
            "origin": papers.origin(scene),
            "free": counts.free_parameters(model),
            "chosen": sharing.choices(model),
            "model-controls": controls.panel(model),
            "time-tools": controls.time_tools(model),
            "portrait-tools": phase_portrait.tools(model),
        },
    }


def open_link(request: Request) -> Answer:
    return opened(*from_link(_spelled_out(request.get("link", str))))


CALLBACKS = {"open": open_link}
