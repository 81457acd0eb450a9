"""Read a table of counts, and show how it was read, with menus to put that right."""

from typing import Any, Literal

import numpy as np
from dash import html

from refugia.counts.cells import LARGEST_TABLE
from refugia.counts.matching import Columns, Match, match
from refugia.counts.observed import observed
from refugia.counts.questions import Choices, DoubtError
from refugia.counts.table import Counts, read_counts
from refugia.errors import RefugiaError
from refugia.model import Model
from refugia.numerics.fitting.misfit import Observations
from refugia.scenes.scene import Scene
from refugia.wording.words import figure, listed

from ..hosting.requests import Request
from ..kit.panel import Fields, Node
from ..kit.widgets import button, disclosure, select, table

ROWS_IN_A_FRAME = 1000
_ORDERS = {None: "", True: "day", False: "month"}


def framing(scene: Scene, data: Observations) -> Fields:
    """The time span and the start of the counts. No population starts from a negative count."""
    possible = (data.values >= 0) | np.array(scene.base.system.signed)
    start = Observations(data.t, np.where(possible, data.values, np.nan)).first(scene.vectors[0])
    framed = scene.changed(until=float(data.t[-1]), starts=[start.tolist()], zoom={})
    return framed.model_dump(include={"until", "starts", "zoom"})


def _choice(label: str, path: tuple[str, ...], options: list[tuple[str, str]], chosen: str) -> Node:
    return html.Label([label, select(label, options, *path, store="table", value=chosen)])


def _conventions(choices: Choices) -> list[Node]:
    marks = [("", "as found"), (".", "point"), (",", "comma")]
    orders = [("", "as found"), ("day", "day first"), ("month", "month first")]
    return [
        _choice("Decimal mark", ("decimal",), marks, choices.decimal),
        _choice("Dates", ("dates",), orders, _ORDERS[choices.day_first]),
    ]


def _menus(model: Model, counts: Counts, columns: Columns, choices: Choices) -> list[Node]:
    offered = [("", "not counted"), *((name, name) for name in counts.series)]
    found = "as found" if choices.time else listed(counts.time)
    others = [name for name in counts.times if choices.time or [name] != counts.time]
    menus = [_choice("Time", ("time",), [("", found), *((n, n) for n in others)], choices.time)]
    menus += [
        _choice(model.label(n), ("columns", n), offered, columns.get(n, ""))
        for n in model.variables
    ]
    return menus + [
        _choice(n, ("where", n), [(x, x) for x in xs], choices.where.get(n, xs[0]))
        for n, xs in counts.groups.items()
    ]


def _answer(label: str, model: Model, choices: Choices, answer: dict[str, Any]) -> Node:
    """A button that stores an answer beside the table."""
    kept = {key: value for key, value in answer.items() if key != "day_first"}
    if "day_first" in answer:
        kept["dates"] = _ORDERS[answer["day_first"]]
    if "where" in answer:
        kept["where"] = {**choices.where, **answer["where"]}
    if "columns" in answer:
        kept["columns"] = dict.fromkeys(model.variables, "") | answer["columns"]
    return button(label, "chip", sends="table-answer", argument=kept)


def _taken(model: Model, found: Match, choices: Choices) -> Node:
    pairs = [f"'{column}' as {model.label(name)}" for name, column in found.columns.items()]
    if not pairs:
        return html.P("No column is chosen.", className="reading")
    parts = [f"Took {listed(pairs)}, {found.reason}. "]
    if len(found.columns) == 2 or len(model.variables) == 2:
        one, other = found.columns if len(found.columns) == 2 else model.variables
        swapped = {one: found.columns.get(other, ""), other: found.columns.get(one, "")}
        parts.append(_answer("Swap", model, choices, {"columns": swapped}))
    return html.P(parts, className="reading" if found.is_inferred else "")


def _details(counts: Counts, columns: Columns, data: Observations, model: Model) -> list[Node]:
    values = data.values[:, [model.variables.index(name) for name in columns]]
    gaps = int(np.isnan(values).sum())
    notes = [f"Read {len(data.t):,} times. On the plots, t = 0 is {counts.origin}."]
    notes += [f"Gaps: {gaps:,}."] * bool(gaps)
    notes += counts.notes_on(columns.values())
    if len(data.t) > ROWS_IN_A_FRAME:
        notes.append("The plots show an even sample; Fit uses every row.")
    shown = np.column_stack([data.t, values])[:50]
    cells = (["" if np.isnan(x) else figure(x, 7) for x in row] for row in shown.tolist())
    return [
        html.P(" ".join(notes)),
        disclosure("The first rows, as read", table(["t", *columns.values()], cells)),
    ]


def _matched(model: Model, counts: Counts, stored: dict[str, str]) -> Match:
    """What the menus say, and for the rest what the table does."""
    chosen = {n: c for n, c in stored.items() if n in model.variables and c in ("", *counts.series)}
    try:
        found = match(model, counts)
    except DoubtError:
        if not chosen:
            raise
        found = Match({}, "")
    if not chosen:
        return found
    # A variable whose column was given to another takes that one's in return.
    vacated = {column: found.columns.get(name, "") for name, column in chosen.items()}
    columns = {name: vacated.get(column, column) for name, column in found.columns.items()} | chosen
    return Match({n: columns[n] for n in model.variables if columns.get(n)}, "as you chose")


def read_table(request: Request) -> tuple[list[Node], Observations | None]:
    """A report of how the table was read, and its counts if it could be."""
    scene, model = request.scene, request.scene.base
    order = request.get("dates", Literal["", "day", "month"], "")
    choices = Choices(
        request.get("time", str, ""),
        request.get("where", dict[str, str], {}),
        request.get("decimal", Literal["", ".", ","], ""),
        order == "day" if order else None,
    )
    title, menus, data = [], [], None
    try:
        name, raw = request.file(LARGEST_TABLE)
        title = [html.H3(name)]
        counts = read_counts(raw, choices)
        menus = _menus(model, counts, {}, choices)
        found = _matched(model, counts, request.get("columns", dict[str, str], {}))
        menus = _menus(model, counts, found.columns, choices)
        data, warnings = observed(model, counts, found.columns)
        framing(scene, data)  # raises if the page can't show them
        said = [_taken(model, found, choices), *(html.P(w, className="reading") for w in warnings)]
        details = _details(counts, found.columns, data, model)
    except DoubtError as doubt:
        answers = [_answer(label, model, choices, each) for label, each in doubt.answers.items()]
        asked = [html.P(doubt.question), html.Div(answers, className="answers")]
        said, details = [html.Div(asked, className="reading")], []
        if not menus:
            return [*title, *said], None
    except RefugiaError as error:
        said, details, data = [html.P(str(error), className="mistake")], [], None
        if not menus and (choices.time or choices.where):
            afresh = {"time": "", "where": {}}
            said.append(button("Undo my choices", "chip", sends="table-answer", argument=afresh))
    choosing = html.Div(menus + _conventions(choices), className="choosing")
    return [*title, *said, choosing, *details], data
