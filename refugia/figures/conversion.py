"""Marks as a Plotly figure, in plain dictionaries. It is the only module that speaks Plotly."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..model import Array
from .dressing import dressed
from .marks import Arrowheads, Axis, Cells, Chart, Columns, Field, Line, Mark, Points, Words
from .palette import COLOURS
from .projection import PIXELS, USUAL_CAMERA, Camera, Projection

Plotly = dict[str, Any]

_FONT = '"Refugia Inter", Inter, system-ui, sans-serif'
_DASHES = {
    "dash": "7px,4px",
    "dot": "2px,3px",
    "dashdot": "8px,3px,2px,3px",
    "longdash": "14px,5px",
}
_SYMBOLS = {"dotted": "circle-dot", "diamond": "diamond", "cross": "x-thin"}
_SOLID_SYMBOLS = {"open": "circle-open", "half": "diamond-open", "dotted": "square-open"}
_HOLLOW = ("open", "half", "dotted")


def plain(text: str) -> str:
    """Plotly reads tags and templates in its strings; a label must stay text."""
    return re.sub(r"[&<>%$]", lambda sign: f"&#{ord(sign[0])};", text)


def _line(mark: Line, solid: bool) -> Plotly:
    dash = mark.dash if solid else _DASHES.get(mark.dash, "solid")
    trace = {"mode": "lines", "line": {"color": COLOURS[mark.colour], "width": mark.width}}
    trace["line"]["dash"] = dash  # type: ignore[index]
    filled = {"fill": "toself", "fillcolor": COLOURS[mark.fill]} if mark.fill and not solid else {}
    return trace | filled


def _points(mark: Points, solid: bool) -> Plotly:
    colour, hollow = COLOURS[mark.colour], mark.shape in _HOLLOW
    marker: Plotly = {"size": 2 * mark.size, "color": colour}
    if solid:
        symbol = _SOLID_SYMBOLS.get(mark.shape, "circle")
        marker |= {"size": mark.size, "symbol": symbol}
        labels = {"mode": "markers+text", "text": [*map(plain, mark.text)]} if mark.text else {}
        return {"mode": "markers", "marker": marker} | labels
    if mark.shape != "dot":
        edge = {"cross": 2.5, "diamond": 0}.get(mark.shape, 1.6)
        marker |= {"color": COLOURS["surface"] if hollow else colour}
        marker |= {"symbol": _SYMBOLS.get(mark.shape, "circle")}
        marker |= {"line": {"color": colour, "width": edge}}
    return {"mode": "markers", "marker": marker, "meta": "" if mark.shape == "dot" else "on top"}


def _heat(mark: Cells) -> list[Plotly]:
    grid, count = mark.values.reshape(-1, mark.columns), len(mark.classes)
    (left, right), (bottom, top) = mark.extent
    dx, dy = (right - left) / grid.shape[1], (top - bottom) / grid.shape[0]
    colours = [COLOURS[each.colour] for each in mark.classes]
    heat = {"type": "heatmap", "z": grid, "zmin": -0.5, "zmax": count - 0.5, "showscale": False}
    heat |= {"dx": dx, "dy": dy, "x0": left + dx / 2, "y0": bottom + dy / 2}
    heat["colorscale"] = [[(k + end) / count, c] for k, c in enumerate(colours) for end in (0, 1)]
    if all(each.detail for each in mark.classes):
        heat["text"] = np.array([plain(x.detail) for x in mark.classes], object)[grid].tolist()
        heat["hovertemplate"] = "%{text}<br>%{x:.4~g}, %{y:.4~g}<extra></extra>"
    else:
        heat["hoverinfo"] = "skip"
    keys = {each.name: colour for each, colour in zip(mark.classes, colours, strict=True)}
    nowhere = {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "showlegend": True}
    return [heat] + [
        nowhere | {"name": plain(name), "marker": {"symbol": "square", "size": 12, "color": colour}}
        for name, colour in keys.items()
        if name
    ]


def _field(mark: Field, view: Projection, layer: str) -> Plotly:
    """Hundreds of arrows are far quicker as one path than as a trace."""
    at = view.shares(mark.data)
    step = PIXELS * np.array(mark.along) / [[axis.range[1] - axis.range[0]] for axis in view.axes]
    step *= 6 / np.hypot(*step)
    barb = 0.36 * np.array([step[1], -step[0]])
    corners = [-step, step, 0.4 * step + barb, step, 0.4 * step - barb]
    rows = np.vstack([view.values(at + corner / PIXELS) for corner in corners]).T
    stroke = "M{},{}L{},{}M{},{}L{},{}L{},{}".replace("{}", "{:.9g}")
    path = "".join(stroke.format(*row) for row in rows[np.isfinite(rows).all(axis=1)].tolist())
    line = {"color": COLOURS[mark.colour], "width": mark.width}
    return {"type": "path", "path": path, "layer": layer, "line": line}


def _alike_together(marks: Sequence[Mark]) -> list[Mark]:
    """Plotly's time goes by the trace, so markers that look alike share one."""
    drawn: dict[object, Mark] = {}
    for mark in marks:
        if not isinstance(mark, Points):
            drawn[mark] = mark
            continue
        key = mark.shape, mark.colour, mark.size, mark.name, bool(mark.hover), bool(mark.text)
        if isinstance(other := drawn.get(key), Points):
            data = [np.concatenate(pair) for pair in zip(other.data, mark.data, strict=True)]
            hover, text = [*other.hover, *mark.hover], [*other.text, *mark.text]
            mark = replace(mark, data=data, hover=hover, text=text)
        drawn[key] = mark
    return list(drawn.values())


class _Sheet:
    """Collects a figure's traces, shapes and annotations. Without a `view`, it is a real 3D one."""

    def __init__(self, axes: Sequence[Axis], view: Projection | None) -> None:
        self.axes, self.view, self.boxed = axes, view, len(axes) == 3 and view is not None
        self.traces: list[Plotly] = []
        self.shapes: list[Plotly] = []
        self.annotations: list[Plotly] = []
        self.named: set[str] = set()

    def placed(self, data: Columns) -> list[Array]:
        return list(self.view.shares(data).clip(-99, 99) if self.view and self.boxed else data)

    def trace(self, data: Columns, **style: Any) -> Plotly:
        kind = {"type": "scatter" if self.view else "scatter3d", "showlegend": False}
        places = dict(zip("xyz", self.placed(data), strict=False))
        self.traces.append(kind | places | {"hoverinfo": "skip"} | style)
        return self.traces[-1]

    def keyed(self, mark: Line | Points) -> None:
        solid = self.view is None
        style = _line(mark, solid) if isinstance(mark, Line) else _points(mark, solid)
        trace = self.trace(mark.data, opacity=mark.opacity, **style)
        about = mark.about or mark.name if isinstance(mark, Line) else mark.name
        if isinstance(mark, Points) and mark.hover:
            trace |= {"hovertext": [*map(plain, mark.hover)], "hoverinfo": "text"}
        elif about and not self.boxed and "fill" not in style:
            numbers = ", ".join(f"%{{{letter}:.5~g}}" for letter in "xyz"[: len(self.axes)])
            trace["hovertemplate"] = f"{plain(about)}<br>{numbers}<extra></extra>"
            del trace["hoverinfo"]
        if mark.name:
            half = isinstance(mark, Points) and mark.shape == "half" and not solid
            trace |= {"name": "◐ " * half + plain(mark.name), "legendgroup": plain(mark.name)}
            trace |= {"showlegend": mark.name not in self.named, "legendrank": mark.rank + 1}
            self.named.add(mark.name)
        if not len(mark.data[0]):  # Plotly leaves an empty trace out of the legend
            trace |= dict.fromkeys("xyz"[: 3 if solid else 2], (None,))

    def halves(self, mark: Points) -> None:
        """Plotly has no half-filled marker."""
        r, k = mark.size, 0.5523 * mark.size
        path = f"M0,{r}C{-k},{r} {-r},{k} {-r},0C{-r},{-k} {-k},{-r} 0,{-r}Z"
        look = {"type": "path", "path": path, "xsizemode": "pixel", "ysizemode": "pixel"}
        look |= {"fillcolor": COLOURS[mark.colour], "line": {"width": 0}}  # type: ignore[dict-item]
        for x, y in np.transpose(self.placed(mark.data)).tolist():
            self.shapes.append(look | {"xanchor": x, "yanchor": y})

    def words(self, mark: Words) -> None:
        places = np.transpose(self.placed(mark.data)).tolist()
        shifts = mark.shifts or [(0, 0)] * len(places)
        font = {"color": COLOURS[mark.colour], "size": mark.size}
        for place, text, (right, up) in zip(places, mark.text, shifts, strict=True):
            x, y = (math.log10(v) if a.log else v for v, a in zip(place, self.axes, strict=False))
            note = {"x": x, "y": y, "xshift": right, "yshift": up, "showarrow": False}
            self.annotations.append(note | {"text": plain(text), "font": font})

    def add(self, mark: Mark) -> None:
        if isinstance(mark, Line | Points):
            self.keyed(mark)
        if self.view is None:
            return
        match mark:
            case Points(shape="half"):
                self.halves(mark)
            case Words():
                self.words(mark)
            case Cells():
                self.traces += _heat(mark)
            case Field() if len(mark.data[0]):
                covered = any(each["type"] == "heatmap" for each in self.traces)
                self.shapes.append(_field(mark, self.view, "above" if covered else "between"))
            case Arrowheads():
                head = {"symbol": "arrow", "angleref": "previous", "size": 9}
                head |= {
                    "color": COLOURS[mark.colour],
                    "opacity": [0, 1] * (len(mark.data[0]) // 2),
                }
                self.trace(mark.data, mode="markers", marker=head)


def _axis(axis: Axis) -> Plotly:
    title = {"text": plain(axis.title), "font": {"color": COLOURS["ink"], "size": 12.5}}
    return {
        "title": title,
        "type": "log" if axis.log else "linear",
        "range": [math.log10(end) if axis.log else float(end) for end in axis.range],
        "gridcolor": COLOURS["grid"],
        "zerolinecolor": COLOURS["faint"],
        "exponentformat": "power",
        "minexponent": 4,
        "tickfont": {"size": 11},
    }


def _axes(sheet: _Sheet) -> Plotly:
    if sheet.boxed:
        bare = {"visible": False, "range": [0, 1], "fixedrange": True}
        return {"xaxis": bare, "yaxis": bare, "margin": {"l": 72, "r": 48, "t": 24, "b": 42}}
    axes = {f"{letter}axis": _axis(axis) for letter, axis in zip("xyz", sheet.axes, strict=False)}
    if sheet.view is None:
        # From the page's usual side, and far enough off for the titles to fit.
        eye = dict(zip("xyz", (-2.7 * Projection(sheet.axes).directions[2]).tolist(), strict=True))
        box = {"aspectmode": "cube", "camera": {"eye": eye, "center": {"z": -0.15}}}
        return {"scene": axes | box, "margin": dict.fromkeys("lrtb", 0)}
    for each in axes.values():
        each["title"]["standoff"] = 6
    return axes | {"margin": {"l": 54, "r": 12, "t": 8, "b": 40}}


@np.errstate(all="ignore")
def to_plotly(chart: Chart, camera: Camera | None = None, walls: bool = True) -> Plotly:
    """With a `camera`, three axes are projected on to a flat plot, which needs no WebGL."""
    flat = camera or not chart.solid
    view = Projection(chart.axes, camera or USUAL_CAMERA) if flat else None
    sheet, surface = _Sheet(chart.axes, view), COLOURS["surface"]
    for mark in _alike_together((dressed(chart, view, walls) if view else chart).marks):
        sheet.add(mark)
    hover = {"bgcolor": surface, "bordercolor": COLOURS["faint"], "font": {"color": COLOURS["ink"]}}
    layout = {
        **_axes(sheet),
        "shapes": [shape for shape in sheet.shapes if shape["path"]],
        "annotations": sheet.annotations,
        "paper_bgcolor": surface,
        "plot_bgcolor": surface,
        "font": {"family": _FONT, "size": 12, "color": COLOURS["muted"]},
        "legend": {"tracegroupgap": 0},
        "hovermode": "closest",
        "hoverlabel": hover,
    }
    return {"data": sheet.traces, "layout": layout}


def as_figure(chart: Chart, note: str = "") -> Any:
    """A `plotly.graph_objects.Figure`, for a notebook or a file. `note` goes under the title."""
    from plotly.graph_objects import Figure

    drawn = to_plotly(chart)
    title: Plotly = {"text": plain(chart.title), "font": {"color": COLOURS["ink"], "size": 15}}
    lines = textwrap.wrap(note, 85)
    title |= {"subtitle": {"text": "<br>".join(map(plain, lines)), "font": {"size": 12}}}
    title |= {"x": 0, "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 16}}
    margin = {"l": 64, "r": 16, "t": (56 if lines else 48) + 16 * len(lines), "b": 48}
    margin["b"] *= not chart.solid
    return Figure(
        drawn["data"], drawn["layout"] | {"title": title, "margin": margin, "template": {}}
    )
