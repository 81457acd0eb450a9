"""Read a table of counts, and show how it was read, with menus to put that right."""

from dataclasses import replace
from typing import Literal

import numpy as np
from dash import html

from refugia.counts.cells import LARGEST_TABLE
from refugia.counts.matching import by_name, by_order, observed
from refugia.counts.table import Choices, Counts, SeveralRunsError, read_counts
from refugia.errors import RefugiaError
from refugia.model import Model
from refugia.numerics.fitting.misfit import Observations
from refugia.scenes.scene import Scene
from refugia.wording.words import figure, listed

from ..hosting.requests import Request
from ..kit.panel import Fields, Node
from ..kit.widgets import disclosure, select, table

ROWS_IN_A_FRAME = 1000


def framing(scene: Scene, data: Observations) -> Fields:
    """The time span and the start of the counts."""
    start = data.first(scene.vectors[0]).tolist()
    framed = scene.changed(until=float(data.t[-1]), starts=[start], zoom={})
    return framed.model_dump(include={"until", "starts", "zoom"})


def _choice(label: str, path: tuple[str, ...], options: list[tuple[str, str]], chosen: str) -> Node:
    return html.Label([label, select(label, options, *path, store="table", value=chosen)])


def _conventions(choices: Choices) -> list[Node]:
    order = {None: "", True: "day", False: "month"}[choices.day_first]
    return [
        _choice(
            "Decimal mark",
            ("decimal",),
            [("", "as found"), (".", "point"), (",", "comma")],
            choices.decimal,
        ),
        _choice(
            "Dates",
            ("dates",),
            [("", "as found"), ("day", "day first"), ("month", "month first")],
            order,
        ),
    ]


def _report(model: Model, counts: Counts, columns: dict[str, str], choices: Choices) -> Node:
    offered = [("", "not counted"), *((name, name) for name in counts.series)]
    menus = [_choice("Time", ("time",), [(name, name) for name in counts.times], counts.time)]
    menus += [
        _choice(model.label(n), ("columns", n), offered, columns.get(n, ""))
        for n in model.variables
    ]
    menus += [
        _choice(n, ("where", n), [(x, x) for x in xs], choices.where[n])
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
        len(counts.t) > ROWS_IN_A_FRAME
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


def read_table(request: Request) -> tuple[Node, Observations | None]:
    """A report of how the table was read, and its counts if it could be."""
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
        framing(scene, data)  # raises if the page can't show them
    except RefugiaError as error:
        menus = html.Div(_conventions(choices), className="choosing")
        return [html.P(str(error), className="mistake"), menus], None
    warnings = [html.P(words, className="reading") for words in doubts]
    return [html.H3(name), *warnings, *_report(model, counts, columns, choices)], data
