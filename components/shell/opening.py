"""What fills the page when a link, a file or an edited model is opened."""

from typing import Any
from urllib.parse import unquote

from refugia.catalogue import model_shelf
from refugia.formats.content import Shelf
from refugia.lessons.library import lesson_shelf
from refugia.papers.library import paper_link, paper_shelf
from refugia.scenes.links import from_link, to_link
from refugia.scenes.scene import Scene

from .. import phase_portrait
from ..data import view as counts
from ..explore import controls
from ..hosting.requests import Answer, Request
from ..papers import view as papers
from ..sweeps import bifurcations, outcomes
from . import lessons, sharing


def _followed(link: str) -> tuple[Scene, list[str]]:
    """paper/<id> and lesson/<id> are short for scenes. A faulty file's link says its fault."""
    kind, _, name = unquote(link.partition("?")[0]).strip("/").partition("/")
    shelves: dict[str, Shelf[Any]] = {
        "model": model_shelf(),
        "paper": paper_shelf(),
        "lesson": lesson_shelf(),
    }
    shelf = shelves.get(kind, Shelf({}, []))
    if name in shelf.items and kind != "model":
        link = paper_link(name) if kind == "paper" else lessons.step_link(name, 0)
    scene, notices = from_link(link)
    faults = [
        f"Not loaded: {each}"
        for each in shelf.faults
        if each.startswith((f"{name}.", "Can't read "))
    ]
    return scene, faults if notices and faults else notices


def opened(scene: Scene, notices: list[str]) -> Answer:
    model = scene.base
    variables = zip(model.variables, model.system.signed, strict=True)
    return {
        "scene": scene.model_dump(),
        "link": to_link(scene),
        "notices": notices,
        "title": model.title,
        "variables": [
            {
                "name": name,
                "symbol": model.symbol(name),
                "label": model.label(name),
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
    return opened(*_followed(request.get("link", str)))


CALLBACKS = {"open": open_link}
