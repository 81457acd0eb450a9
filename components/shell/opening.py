"""Open a link or a file."""

from pathlib import PurePath
from typing import Any, Literal
from urllib.parse import unquote

from dash import Dash, Input, html, set_props

from refugia.catalogue import model_shelf, read_file
from refugia.formats.content import Shelf
from refugia.formats.documents import LARGEST_FILE, decode
from refugia.formats.typed.reading import TYPED_ENDINGS
from refugia.lessons.library import lesson_shelf, step_link
from refugia.papers.library import paper_link, paper_shelf
from refugia.scenes.links import from_link, to_link
from refugia.scenes.scene import Scene, scene_of

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Address, Files
from ..kit.panel import Fields, Node, Panel, callback, notify, serial

_MODEL_ENDINGS = (".toml", ".ode", *TYPED_ENDINGS)


def followed(link: str) -> tuple[Scene, list[str]]:
    """paper/<id> and lesson/<id> are short for scenes. A faulty file's link says its fault."""
    kind, _, name = unquote(link.partition("?")[0]).strip("/").partition("/")
    shelves: dict[str, Shelf[Any]] = {
        "model": model_shelf(),
        "paper": paper_shelf(),
        "lesson": lesson_shelf(),
    }
    shelf = shelves.get(kind, Shelf({}, []))
    if name in shelf.items and kind != "model":
        link = paper_link(name) if kind == "paper" else step_link(name, 0)
    scene, notices = from_link(link)
    faults = [
        f"Not loaded: {each}"
        for each in shelf.faults
        if each.startswith((f"{name}.", "Can't read "))
    ]
    return scene, faults if notices and faults else notices


def open_scene(
    scene: Scene, replace: bool = False, by_editor: bool = False, framed: bool = True
) -> None:
    """`replace` leaves no entry for Back. Unless it is `framed`, counts set its span and start."""
    opening = {
        "serial": serial(),
        "link": to_link(scene),
        # An embedded view leaves the course page's Back button alone.
        "replace": replace or scene.mode == "embed",
        "framed": framed and scene.tab == "data",
    }
    closing = {} if by_editor else {"editing": False}
    set_props("stage", {"opening": opening, "counts": None, "ticks": {}, **closing})
    set_props("scene", {"data": scene.model_dump(mode="json")})


def _layout(ids: Ids) -> Node:
    return html.Div([Address(id="address"), Files(id="files", endings=_MODEL_ENDINGS)])


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Input("address", "asked"))
    def open_link(asked: Fields) -> None:
        request = Request(asked)
        scene, notices = followed(request.get("link", str))
        mode = request.get("mode", Literal["", "present", "embed"], "")
        open_scene(scene.changed(mode=mode) if mode else scene, request.get("replace", bool, False))
        notify("link", notices[:6])

    @callback(app, Input("files", "model"))
    def open_model(file: Fields) -> None:
        name, raw = Request(file).file(LARGEST_FILE)
        if not name.lower().endswith(TYPED_ENDINGS):
            return open_scene(scene_of(read_file(decode(raw), name)))
        # The editor can ask about a script, and lists what was passed over.
        wanted = {"new": True, "text": decode(raw), "title": PurePath(name).stem[:120]}
        set_props("edit-wanted", {"data": wanted | {"serial": serial()}})


PANEL = Panel(_layout, _connect)
