"""The record that describes a panel, and what its callbacks can do besides return."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dash import Dash, Patch, set_props

from refugia.errors import quietly

from ..hosting.failures import explained
from ..hosting.requests import Request, Step
from ..hosting.turns import BusyError
from .ids import Ids, calling_ids

Node = Any  # a Dash component, text, or a list of these
Fields = dict[str, Any]  # a scene or another store's data, as the browser sent it


@dataclass(frozen=True)
class Panel:
    """With a `tab`, it is a view: shown on that tab, and listed if it has a `title`."""

    layout: Callable[[Ids], Node]
    connect: Callable[[Dash, Ids], None] = lambda app, ids: None  # registers its callbacks
    jobs: Mapping[str, Callable[[Request], Step]] = field(default_factory=dict)
    frame: Callable[[Request], dict[str, Any]] | None = None  # what follows a drag, by name
    tab: str = ""
    title: str = ""
    also_on: Sequence[str] = ()  # other tabs that show it


def serial() -> float:
    """Makes a value differ from the last, so that it is heard even if it says the same."""
    return random.random()


def notify(key: str, lines: Sequence[str], undo: bool = False) -> None:
    """Show a notice, or with no lines take it away. `undo` goes back to the last scene drawn."""
    notice = {"key": key, "lines": list(lines), "undo": undo}
    set_props(calling_ids()("stage"), {"notice": notice})


def merged(fields: Mapping[str, Any]) -> Patch:
    patch = Patch()
    patch.update(dict(fields))
    return patch


def change_scene(**fields: Any) -> None:
    """Set some fields. The rest stay as they are by then, which a slow callback can't know."""
    set_props(calling_ids().store, {"data": merged(fields)})


def download(name: str, text: str) -> None:
    file = {"filename": name, "content": text, "type": "text/plain", "serial": serial()}
    set_props("download", {"data": file})


def callback(app: Dash, *dependencies: Any, undo: bool = False, **options: Any) -> Any:
    """`app.callback`, with a failure shown as a notice that gives its cause and remedy."""

    def report(error: Exception) -> None:
        if isinstance(error, BusyError):
            raise error
        notify("refusal", [explained(error)[1]], undo)

    options.setdefault("prevent_initial_call", True)
    register = app.callback(*dependencies, on_error=report, **options)
    return lambda function: register(quietly(function))
