"""A plot's card, and charts as they travel to it: at rest as a figure, and in a drag as marks."""

import base64
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any

import numpy as np
from dash import dcc, html

from refugia.figures.conversion import Plotly, to_plotly
from refugia.figures.dressing import dressed
from refugia.figures.marks import Chart
from refugia.figures.palette import COLOURS
from refugia.figures.projection import Projection
from refugia.scenes.links import to_link
from refugia.scenes.scene import Scene

from ..hosting.requests import ARRAY_TYPES, described
from .ids import Ids
from .library import Plot
from .panel import Node
from .widgets import button, heading, menu

_QUIET = dict.fromkeys(("displayModeBar", "doubleClick", "showTips", "showAxisDragHandles"), False)
# Without a size, a new graph would resize itself later, and could undo its first real figure.
_BLANK = {"layout": {"width": 10, "height": 10} | {f"{k}axis": {"visible": False} for k in "xy"}}
_FORMATS = {"svg": "SVG picture", "png": "PNG picture", "csv": "CSV of the numbers"}
_NAMES = {colour: name for name, colour in COLOURS.items()}


def plot_card(
    ids: Ids, part: str, title: Node, *tools: Node, below: Node = None, **plot: Any
) -> Node:
    """A titled plot with its tools and legend. `plot` has the props of a Plot."""
    items = [button(label, does="save", argument=kind) for kind, label in _FORMATS.items()]
    items += [] if ids.explorer else [button("Python script", sends="script-wanted")]
    head = [heading(title, ids), html.Div([*tools, menu("Save", *items)], className="tools")]
    graph = dcc.Graph(figure=_BLANK, config=_QUIET, responsive=False)  # type: ignore[arg-type]
    parts = [html.Div(head, className="card-head"), Plot(graph, id=ids(part), **plot), below]
    return html.Figure(parts, className=f"card plot-card {part}-card")


def _packed(array: Any) -> dict[str, str]:
    kind = ARRAY_TYPES[array.dtype.char]
    raw = base64.b64encode(array.astype(f"<{kind}", copy=False).tobytes()).decode()
    return {"dtype": kind, "bdata": raw, "shape": ",".join(map(str, array.shape))}


def _plain(value: Any, pack: Callable[[Any], Any]) -> Any:
    if isinstance(value, np.ndarray):
        return pack(value)
    if isinstance(value, list | tuple):
        return [_plain(each, pack) for each in value]
    fields = described(value) if is_dataclass(value) else value
    if not isinstance(fields, dict):
        return value
    return {key: x if key == "text" else _plain(x, pack) for key, x in fields.items()}


def figure_of(chart: Chart, scene: Scene, layer: bool = False) -> Plotly:
    """The chart's marks go along, for its legend, Play, its table and turning a 3D view."""
    figure = _plain(to_plotly(chart, scene.camera, walls=not layer), _packed)
    arrays: dict[int, tuple[int, Any]] = {}

    def column(array: Any) -> dict[str, int]:
        return {"$column": arrays.setdefault(id(array), (len(arrays), array))[0]}

    if chart.solid:
        chart = dressed(chart, Projection(chart.axes, scene.camera), walls=not layer)
    figure["layout"]["meta"] = {
        "chart": _plain(chart, column),
        "arrays": [_packed(array) for _, array in arrays.values()],
        "colours": _NAMES,
        "camera": scene.camera,
        "link": to_link(scene),
    }
    return figure


def frame_of(chart: Chart, scene: Scene) -> Chart:
    return dressed(chart, Projection(chart.axes, scene.camera))
