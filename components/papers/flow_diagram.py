"""A paper's species and zones as boxes in a row, with the flows between them as arrows."""

import itertools
from typing import Any

from refugia.figures.palette import species_colour
from refugia.model import Model
from refugia.papers.schema import Paper

from ..kit.markup import drawing, shape
from ..kit.panel import Node

_PITCH, _HALF_WIDTH, _MIDDLE, _HALF_HEIGHT = 190, 50, 104, 22


def _arrow(x0: float, y0: float, x1: float, y1: float) -> str:
    across, down = (x1 > x0) - (x1 < x0), (y1 > y0) - (y1 < y0)
    barbs = [(x1 - 7 * across + s * down, y1 - 7 * down + s * across) for s in (4, -4)]
    points = [(x0, y0), (x1, y1), barbs[0], (x1, y1), barbs[1]]
    return shape("polyline", points=" ".join(f"{x},{y}" for x, y in points))


def _text(words: str, x: float, y: float, kind: str = "") -> str:
    return shape("text", text=words, x=x, y=y, class_=kind)


def flow_diagram(paper: Paper, model: Model) -> Node:
    centres = {stock.variable: _PITCH * (k + 0.5) for k, stock in enumerate(paper.stocks)}
    parts, top, bottom = [], _MIDDLE - _HALF_HEIGHT, _MIDDLE + _HALF_HEIGHT
    for zone, group in itertools.groupby(paper.stocks, lambda stock: stock.zone):
        inside = [centres[stock.variable] for stock in group]
        left, width = inside[0] - _PITCH / 2 + 3, _PITCH * len(inside) - 6
        parts.append(shape("rect", x=left, y=1, width=width, height=184, rx=12, class_="zone"))
        parts.append(_text(zone, left + width / 2, 20, "zone"))
    for stock in paper.stocks:
        x, name = centres[stock.variable], stock.variable
        box: dict[str, Any] = {"width": 2 * _HALF_WIDTH, "height": 2 * _HALF_HEIGHT, "rx": 9}
        colour = species_colour(model, model.variables.index(name))
        parts.append(shape("rect", x=x - _HALF_WIDTH, y=top, data_colour=colour, **box))
        parts.append(_text(model.label(name), x, _MIDDLE - 2, "stock"))
        parts.append(_text(model.symbol(name), x, _MIDDLE + 14, "stock"))
        if stock.gains:
            parts += [_arrow(x, top - 26, x, top - 3), _text(stock.gains, x, top - 33)]
        if stock.loses:
            parts += [_arrow(x, bottom + 2, x, bottom + 26), _text(stock.loses, x, bottom + 43)]
    for transfer in paper.transfers:
        start, end = centres[transfer.source], centres[transfer.target]
        way = 1 if end > start else -1
        y, gap = _MIDDLE - 6 * way, way * (_HALF_WIDTH + 4)
        parts.append(_arrow(start + gap, y, end - gap, y))
        parts.append(_text(transfer.label, (start + end) / 2, y + 4 - 12 * way))
    told = (f"{model.label(t.source)} to {model.label(t.target)}" for t in paper.transfers)
    size = {"viewBox": f"0 0 {_PITCH * len(centres)} 186", "width": _PITCH * len(centres)}
    label = f"Flows: {', '.join(told)}"
    return drawing(*parts, class_="flows", role="img", aria_label=label, **size)
