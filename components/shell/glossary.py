"""The technical words, explained. A card's ? button shows those that the card uses."""

import re
import tomllib
from importlib import resources

from dash import Dash, Input, Output, dcc, html

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.widgets import button, dialog


def _layout(ids: Ids) -> Node:
    parts = html.Div(id="glossary-content"), dcc.Store(id="words-wanted")
    return dialog("glossary", "What the words mean", *parts)


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("glossary-content", "children"), Input("words-wanted", "data"))
    def show(wanted: Fields) -> Node:
        source = (resources.files("refugia.assets") / "glossary.toml").read_text("utf-8")
        words, text = tomllib.loads(source)["words"], Request(wanted).get("text", str, "")[:50_000]
        used = [each for each in words if re.search(each["seen_as"], text, re.IGNORECASE)]
        entries = [html.Div([html.Dt(x["name"]), html.Dd(x["means"])]) for x in used or words]
        more = button("Show every word", sends="words-wanted") if used else None
        return [html.Dl(entries, id="words"), more]


PANEL = Panel(_layout, _connect)
