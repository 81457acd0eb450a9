"""How models and results show in Jupyter: as equations, tables or plots, and as plain text."""

import json
from collections.abc import Iterable, Sequence
from functools import singledispatch
from html import escape
from typing import Any

from ..equations.printing import Typesetter
from ..model import Model
from ..numerics.attractors.cycles import Cycles
from ..numerics.equilibria.finding import Equilibria
from ..numerics.symbolic.formulas import Formulas
from ..wording.narration import spectrum_name
from ..wording.words import figure, spectrum
from .conversion import as_figure
from .results import drawing_of

Bundle = dict[str, Any]
_VALUES_IN_A_ROW = 5
_NOT_TYPESET = "tex2jax_ignore mathjax_ignore"


@singledispatch
def bundle_of(result: object) -> Bundle:
    """The result in each media type. One with no table or equations shows its picture."""
    chart, note = drawing_of(result)
    drawn = as_figure(chart, note)
    axes = " against ".join(axis.title for axis in reversed(chart.axes))
    return {
        "text/plain": f"{chart.title}: {axes}. {note}".strip(),
        "application/vnd.plotly.v1+json": json.loads(drawn.to_json()),
        **drawn._repr_mimebundle_(),  # whatever Plotly's renderer adds, as on Colab
    }


@bundle_of.register
def _equations(model: Model) -> Bundle:
    setter = Typesetter(model.symbols)
    values = [
        f"{setter.name(k)} = {setter.number(f'{x:.10g}')}" for k, x in model.parameters.items()
    ]
    rows = [
        r",\quad ".join(values[at : at + _VALUES_IN_A_ROW])
        for at in range(0, len(values), _VALUES_IN_A_ROW)
    ]
    lines = r" \\[4pt] ".join(f"& {line}" for line in [*model.latex, *rows])
    return {
        "text/plain": repr(model),
        "text/latex": rf"$$\begin{{aligned}} {lines} \end{{aligned}}$$",
    }


def _text(words: str) -> str:
    """Jupyter would typeset whatever lies between dollars or LaTeX's brackets in one text node."""
    return escape(words).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]], known: str) -> Bundle:
    body = list(rows)
    grid = [heads, *body] if body else []
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
    tagged = (
        "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in row)
        for row, tag in zip(grid, ["th", *["td"] * len(body)], strict=False)
    )
    table = f"<table>{''.join(f'<tr>{row}</tr>' for row in tagged)}</table>" if body else ""
    return {
        "text/plain": "\n".join([*lines, known]),
        "text/html": f'<div class="{_NOT_TYPESET}">{table}<p>{_text(known)}</p></div>',
    }


@bundle_of.register
def _equilibria(found: Equilibria) -> Bundle:
    model = found._model
    rows = (
        [
            f"E{number}",
            *(figure(x, 6) for x in each.state.values()),
            str(each.kind),
            spectrum(each.eigenvalues.tolist(), 4),
        ]
        for number, each in enumerate(found, 1)
    )
    heads = ["", *map(model.label, model.variables), "kind", *map(spectrum_name, found[:1])]
    return _table(heads, rows, found.message)


@bundle_of.register
def _cycles(found: Cycles) -> Bundle:
    model = found._model
    rows = (
        [
            f"C{number}",
            figure(cycle.period, 6),
            *(f"{figure(x, 4)} to {figure(cycle.maximum[k], 4)}" for k, x in cycle.minimum.items()),
            cycle._stability,
            spectrum(cycle.multipliers.tolist(), 4),
        ]
        for number, cycle in enumerate(found, 1)
    )
    heads = ["", "period", *map(model.label, model.variables), "kind", "multipliers"]
    return _table(heads, rows, found.message)


@bundle_of.register
def _formulas(found: Formulas) -> Bundle:
    lines = [*map(repr, [*found.equilibria, *found.thresholds]), found.message]
    return {"text/plain": "\n".join(lines)} | ({"text/latex": found.latex} if found.latex else {})
