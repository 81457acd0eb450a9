"""Share and Present: the link, its QR code, the embed snippet, and what a spare view shows."""

import ipaddress
from html import escape
from typing import Annotated
from urllib.parse import urlsplit

import segno
from dash import html
from pydantic import Field

from refugia.model import Model
from refugia.scenes.links import to_link
from refugia.scenes.script import as_script

from ..hosting.requests import Answer, Request
from ..kit.widgets import Node, action, dialog, marked, menu, patch_button, tag, toggle

Address = Annotated[str, Field(max_length=300, pattern=r"^https?://[\w.:\[\]-]+/[\w./~-]*$")]


def layout() -> Node:
    return dialog("share", "Share this scene", html.Div(id="share-content"))


def spare_bar() -> Node:
    """All that is left of the header in Present, and in an embedded view."""
    presenting = [
        html.Span(id="chosen"),
        action("Share", "share", className="chip"),
        action("Full screen", "full-screen", className="chip"),
        patch_button("Exit", {"mode": ""}, "chip"),
    ]
    whole = html.A("Open in Refugia ↗", id="open-whole", target="_blank", rel="noopener")
    return html.Div([html.Span(presenting, className="tools"), whole], id="spare-bar")


def choices(model: Model) -> Node:
    plots = (("Over time", "series"), ("Phase portrait", "portrait"))
    switches = [toggle(label, "plots", name, className="") for label, name in plots]
    switches += [
        toggle(f"{model.symbol(name)}  {model.meaning(name).label}", "sliders", name, className="")
        for name in model.parameters
    ]
    return menu("Choose", *switches)


def _qr_code(text: str) -> Node:
    try:
        rows = segno.make(text, error="L", micro=False).matrix
    except segno.DataOverflowError:
        return html.P("This link is too long for a QR code. Send the link itself.")
    dark = (f"M{x} {y}h1v1h-1z" for y, row in enumerate(rows) for x, on in enumerate(row) if on)
    box = f"-4 -4 {len(rows) + 8} {len(rows) + 8}"
    label = marked(role="img", aria_label="QR code of the link")
    return tag("svg", tag("path", d="".join(dark)), viewBox=box, id="qr-code", **label)


def _is_local(address: str) -> bool:
    host = urlsplit(address).hostname or ""
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return number.is_loopback or number.is_unspecified


def _copyable(label: str, text: str, element_id: str) -> Node:
    box = tag("textarea", text, id=element_id, readonly=True, rows=3, aria_label=label)
    head = [html.H3(label), action("Copy", "copy", className="chip", data_source=element_id)]
    return html.Div([html.Div(head, className="card-head"), box])


def share(request: Request) -> Answer:
    scene, root = request.scene, request.get("root", Address)
    # Those who scan the projector's code want the whole page, not the projector's view.
    address = root + to_link(scene.changed(mode=""))
    embedded = root + to_link(
        scene.changed(mode="embed", sliders=request.get("sliders", list[str], []))
    )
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
        html.Div([action("Python script", "script")], className="tools"),
    ]
    return {"content": [html.Div(_qr_code(address)), html.Div(words)]}


def script(request: Request) -> Answer:
    return {"text": as_script(request.scene)}


CALLBACKS = {"share": share, "script": script}
