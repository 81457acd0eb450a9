"""Share a scene: its link, a QR code, a snippet that embeds it, and a script that draws it."""

import ipaddress
from html import escape
from typing import Annotated
from urllib.parse import urlsplit

import pydantic
import segno
from dash import Dash, Input, Output, State, dcc, html

from refugia.scenes.links import to_link
from refugia.scenes.scene import Scene, checked_scene
from refugia.scenes.script import as_script

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Field
from ..kit.markup import drawing, shape
from ..kit.panel import Fields, Node, Panel, callback, download
from ..kit.widgets import button, dialog
from .presenting import main_sliders

Root = Annotated[str, pydantic.Field(max_length=300, pattern=r"^https?://[\w.:\[\]-]+/[\w./~-]*$")]


def _layout(ids: Ids) -> Node:
    parts = html.Div(id="share-content"), dcc.Store(id="script-wanted")
    return dialog("share", "Share this scene", *parts)


def _qr_code(text: str) -> Node:
    try:
        rows = segno.make(text, error="L", micro=False).matrix
    except segno.DataOverflowError:
        return html.P("This link is too long for a QR code. Send the link itself.")
    dark = (f"M{x} {y}h1v1h-1z" for y, row in enumerate(rows) for x, on in enumerate(row) if on)
    box = f"-4 -4 {len(rows) + 8} {len(rows) + 8}"
    look = {"id": "qr-code", "role": "img", "aria_label": "QR code of the link"}
    return drawing(shape("path", d="".join(dark)), viewBox=box, **look)


def _is_local(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return number.is_loopback or number.is_unspecified


def _copyable(label: str, text: str, element_id: str) -> Node:
    look = {"readOnly": True, "rows": 3}
    box = Field(id=element_id, kind="area", value=text, label=label, attributes=look)
    head = [html.H3(label), button("Copy", "chip", does="copy", argument=element_id)]
    return html.Div([html.Div(head, className="card-head"), box])


def _shared(scene: Scene, root: str) -> Node:
    # Those who scan the projector's code want the whole page, not the projector's view.
    address = root + to_link(scene.changed(mode=""))
    embedded = root + to_link(scene.changed(mode="embed", sliders=main_sliders(scene)))
    attributes = f'src="{escape(embedded)}" title="{escape(scene.base.title)}"'
    snippet = f'<iframe {attributes} width="100%" height="560" style="border:0"></iframe>'
    warning: Node = [
        html.B("Others can’t open this link. "),
        "Its address means “this computer”. To serve the room, start Refugia with ",
        html.Code("python3 run.py serve --host 0.0.0.0"),
        ", open the network address that it prints, and share from there.",
    ]
    words = [
        html.P(warning, className="notice") if _is_local(root) else None,
        _copyable("Link", address, "share-link"),
        _copyable("Embed in a course page", snippet, "share-embed"),
        html.Div([button("Python script", sends="script-wanted")], className="tools"),
    ]
    return [html.Div(_qr_code(address)), html.Div(words)]


def _connect(app: Dash, ids: Ids) -> None:
    present, shown = State("scene", "data"), Output("share-content", "children")

    @callback(app, shown, Input("share", "open"), present, State("address", "root"))
    def share(is_open: bool, fields: Fields, root: str) -> Node:
        request = Request({"scene": fields, "root": root})
        return _shared(request.scene, request.get("root", Root)) if is_open else None

    @callback(app, Input("script-wanted", "data"), present)
    def save_script(_: Fields, fields: Fields) -> None:
        download("scene.py", as_script(checked_scene(fields)))


PANEL = Panel(_layout, _connect)
