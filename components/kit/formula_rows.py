"""Formulas on the page: typeset, with the sliders' values put in, and marked met or not."""

from collections.abc import Sequence

from dash import html

from refugia.equations.mathml import MathML
from refugia.model import Model
from refugia.wording.formulas import Row, set_out

from .markup import maths
from .panel import Node
from .widgets import button, marked, wide


def formula_rows(model: Model, rows: Sequence[Row], values: dict[str, float]) -> Node:
    setter, parts = MathML(model.symbols), []
    for row in rows:
        general, filled, verdict = set_out(setter, row, values)
        mark = html.Span(verdict, **marked(data_met=str(verdict[:1] == "✓").lower()))
        lines = [html.Div(maths(general, True))] if general else []
        lines += [html.Div([maths(filled, True), mark if verdict else None])] if filled else []
        head = html.P([row.words, " ", None if filled else mark]) if row.words else None
        parts.append(html.Div([head, wide(*lines) if lines else None], className="formula"))
    return parts


def copy_latex(text: str) -> Node:
    return button("Copy as LaTeX", "chip", does="copy", argument={"text": text})
