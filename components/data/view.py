"""The Data tab: read a table, and lay it under the model's curves. The browser keeps it."""

import base64
from dataclasses import replace
from typing import Literal

import numpy as np
from dash import html

from refugia.counts.cells import LARGEST_TABLE
from refugia.counts.examples import example_shelf
from refugia.counts.matching import by_name, by_order, observed
from refugia.counts.table import Choices, Counts, SeveralRunsError, read_counts
from refugia.errors import RefugiaError, require_names
from refugia.model import Model
from refugia.wording.words import figure, listed

from ..hosting.requests import Answer, Request, heavy, large
from ..kit.widgets import Node, action, disclosure, heading, marked, progress, select, table

_ROWS_IN_A_FRAME = 1000


def layout() -> Node:
    examples = [
        action(f"Try it: {each.title}", "example", data_example=key)
        for key, each in example_shelf().items.items()
    ]
    words = (
        "Drop a table on the page, or paste it: CSV, TSV, text or xlsx, with a column of times. "
        "It stays in this browser, and the server keeps no copy."
    )
    pasted = html.Textarea(
        id="pasted", rows=1, placeholder="Paste a table here", **marked(aria_label="A table")
    )
    ways = [action("Choose a file…", "choose-file", className="primary"), pasted, *examples]
    source = [
        html.H2("Your counts"),
        html.P(words, className="aside"),
        html.Div(ways, className="tools"),
    ]
    kinds = [("normal", "Normal errors"), ("lognormal", "Lognormal errors")]
    fitting = [
        heading("Fit"),
        html.P(
            "Move the sliders to fit by hand, or let Refugia search. It estimates the start and:"
        ),
        html.Div(
            id="free", className="tools", role="group", **marked(aria_label="Parameters to fit")
        ),
        html.Div(
            [
                select("Kind of error", kinds, id="errors"),
                action("Fit", "fit", className="primary"),
                progress("fit-progress"),
            ],
            className="tools",
        ),
        html.Div(id="fit-report"),
    ]
    return [
        html.Section(fitting, id="fitting", className="card"),
        html.Section([*source, html.Div(id="table-report")], id="table", className="card"),
    ]


def free_parameters(model: Model) -> Node:
    return [
        action(
            model.symbol(name),
            "free",
            model.label(name),
            "chip",
            data_name=name,
            aria_pressed="true",
        )
        for name in model.parameters
    ]


def _choice(label: str, key: str, options: list[tuple[str, str]], chosen: str) -> Node:
    return html.Label([label, select(label, options, data_choose=key, data_chosen=chosen)])


def _conventions(choices: Choices) -> list[Node]:
    order = {None: "", True: "day", False: "month"}[choices.day_first]
    return [
        _choice(
            "Decimal mark",
            "decimal",
            [("", "as found"), (".", "point"), (",", "comma")],
            choices.decimal,
        ),
        _choice(
            "Dates",
            "dates",
            [("", "as found"), ("day", "day first"), ("month", "month first")],
            order,
        ),
    ]


def _report(model: Model, counts: Counts, columns: dict[str, str], choices: Choices) -> Node:
    offered = [("", "not counted"), *((name, name) for name in counts.series)]
    menus = [_choice("Time", "time", [(name, name) for name in counts.times], counts.time)]
    menus += [
        _choice(model.label(n), f"columns.{n}", offered, columns.get(n, ""))
        for n in model.variables
    ]
    menus += [
        _choice(n, f"where.{n}", [(x, x) for x in xs], choices.where[n])
        for n, xs in counts.groups.items()
    ]
    unused = [name for name in counts.series if name not in columns.values()]
    gaps = sum(int(np.isnan(counts.series[name]).sum()) for name in columns.values())
    notes = [
        f"Read {len(counts.t):,} times. On the plots, t = 0 is {counts.origin}.",
        *counts.notes,
    ]
    notes += [f"Empty cells left out: {gaps:,}."] * bool(gaps)
    notes += [f"Not used: {listed(unused[:12])}."] * bool(unused)
    notes += ["The plots show an even sample; Fit uses every row."] * (
        len(counts.t) > _ROWS_IN_A_FRAME
    )
    shown = np.column_stack([counts.t, *(counts.series[name] for name in columns.values())])[:50]
    cells = (["" if np.isnan(x) else figure(x, 7) for x in row] for row in shown.tolist())
    return [
        html.Div(menus + _conventions(choices), className="choosing"),
        html.P(" ".join(notes)),
        disclosure("The first rows, as read", table(["t", *columns.values()], cells)),
    ]


def _read(raw: bytes, choices: Choices) -> tuple[Counts, Choices, list[str]]:
    try:
        return read_counts(raw, choices), choices, []
    except SeveralRunsError as error:
        choices = replace(choices, where={**choices.where, **error.first})
        return (
            read_counts(raw, choices),
            choices,
            ["The table holds several runs. The first is shown."],
        )


@large
@heavy
def read_table(request: Request) -> Answer:
    scene, model = request.scene, request.scene.base
    order = request.get("dates", Literal["", "day", "month"], "")
    choices = Choices(
        request.get("time", str, ""),
        request.get("where", dict[str, str], {}),
        request.get("decimal", Literal["", ".", ","], ""),
        order == "day" if order else None,
    )
    try:
        name, raw = request.file(LARGEST_TABLE)
        counts, choices, doubts = _read(raw, choices)
        named = by_name(model, counts)
        chosen = {
            k: x
            for k, x in request.get("columns", dict[str, str], {}).items()
            if k in model.variables
        }
        columns = (named or by_order(model, counts)) | chosen
        columns = {key: column for key, column in columns.items() if column in counts.series}
        doubts += [
            "No column is named after a species, so they are taken in order. Check them."
        ] * (not named and not chosen)
        data = observed(model, counts, columns)
        fitted = scene.changed(
            until=float(data.t[-1]), starts=[data.first(scene.vectors[0]).tolist()], zoom={}
        )
    except RefugiaError as error:
        return {
            "content": [
                html.P(str(error), className="mistake"),
                html.Div(_conventions(choices), className="choosing"),
            ]
        }
    rows = np.column_stack([data.t, data.values])
    warnings = [html.P(words, className="reading") for words in doubts]
    return {
        "content": [html.H3(name), *warnings, *_report(model, counts, columns, choices)],
        "every": rows,
        "drawn": rows[:: (len(rows) - 1) // _ROWS_IN_A_FRAME + 1].copy(),
        "patch": fitted.model_dump(include={"until", "starts", "zoom"}),
    }


def example(request: Request) -> Answer:
    key, examples = request.get("example", str), example_shelf().items
    require_names("example", [key], examples)
    each = examples[key]
    raw = base64.b64encode(each.table.encode()).decode()
    return {"link": each.scene, "file": {"name": each.title, "bytes": raw, "credit": each.credit}}


CALLBACKS = {"table": read_table, "example": example}
