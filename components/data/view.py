"""The Data view: a table, laid under the model's curves. The browser keeps it."""

import base64
from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from refugia.counts.examples import example_shelf
from refugia.errors import require_names
from refugia.model import Array
from refugia.scenes.links import whole_scene
from refugia.scenes.scene import checked_scene

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Follow, Kept
from ..kit.panel import Fields, Node, Panel, callback, change_scene, merged, serial
from ..kit.widgets import button, marked
from ..shell.opening import open_scene
from . import fitting
from .reading import ROWS_IN_A_FRAME, framing, read_table

_CHOICES = ("time", "where", "columns", "decimal", "dates")


def _layout(ids: Ids) -> Node:
    examples = [
        button(f"Try it: {each.title}", sends="table-wanted", argument={"example": key})
        for key, each in example_shelf().items.items()
    ]
    words = (
        "Drop a table on the page, or paste it: CSV, TSV, text or xlsx, with a column of times. "
        "This browser tab keeps it, and sends it to the server to be read, drawn and fitted. "
        "The server stores no copy."
    )
    pasted = html.Textarea(
        id="pasted", rows=1, placeholder="Paste a table here", **marked(aria_label="A table")
    )
    ways = [button("Choose a file…", "primary", does="choose-file"), pasted, *examples]
    source = [
        html.H2("Your counts"),
        html.P(words, className="aside"),
        html.Div(ways, className="tools"),
        html.Div(id="table-report"),
        Kept(id="table", name="table", storage="sessionStorage"),
        Follow(id="table-due", reads=[], when={"tab": ["data"]}),
        dcc.Store(id="table-wanted"),
        dcc.Store(id="table-answer"),
    ]
    return [fitting.layout(), html.Section(source, id="table-card", className="card")]


def _flat(rows: Array) -> list[float | None]:
    return [None if np.isnan(value) else value for value in rows.ravel().tolist()]


def _connect(app: Dash, ids: Ids) -> None:
    @callback(
        app,
        Output("table-report", "children"),
        Input("table", "edited"),
        Input("table-due", "opening"),
        State("table", "data"),
        State("scene", "data"),
        State("errors", "value"),
    )
    def read(_: float, opening: Any, kept: Fields | None, fields: Fields, errors: str) -> Node:
        is_edit = "table.edited" in ctx.triggered_prop_ids
        if not kept and not is_edit:
            return no_update
        request = Request({**(kept or {}), "scene": fields})
        report, data = read_table(request) if kept else ([], None)
        every = drawn = None
        if data:
            rows = np.column_stack([data.t, data.values])
            every, drawn = _flat(rows), _flat(rows[:: (len(rows) - 1) // ROWS_IN_A_FRAME + 1])
            # A link to this tab has its own span and start.
            if is_edit or not opening["framed"]:
                change_scene(**framing(request.scene, data))
        set_props("stage", {"counts": {"counts": drawn, "errors": errors}})
        set_props("all-counts", {"data": every})
        fitting.forget()
        credit = html.P(request.get("credit", str, ""), className="aside")
        remove = button("Remove the table", "chip", sends="table-wanted")
        return [*report, credit, remove] if kept else None

    @callback(app, Input("table-wanted", "data"), State("scene", "data"))
    def replace_table(wanted: Fields, fields: Fields) -> None:
        examples, file = example_shelf().items, None
        if key := Request(wanted).get("example", str, ""):
            require_names("example", [key], examples)
            each = examples[key]
            raw = base64.b64encode(each.table.encode()).decode()
            file = {"name": each.title, "bytes": raw, "credit": each.credit}
            if not checked_scene(fields).source:
                open_scene(whole_scene(each.scene).changed(tab="data"), framed=False)
        set_props("table", {"data": file, "edited": serial()})

    @callback(app, Input("table-answer", "data"))
    def keep_answer(answer: Fields) -> None:
        given = {key: x for key, x in Request(answer).body.items() if key in _CHOICES}
        set_props("table", {"data": merged(given), "edited": serial()})

    fitting.connect(app)


VIEW = Panel(_layout, _connect, fitting.JOBS, tab="data", title="Data")
