"""Models side by side, on shared axes, following one set of sliders."""

from typing import Any

from dash import Dash, Input, Output, html

from refugia.figures.curves import curve_columns
from refugia.figures.marks import Chart
from refugia.figures.phase_portrait import phase_portrait
from refugia.figures.time_series import time_series
from refugia.papers.comparisons import panel_scene
from refugia.papers.library import papers
from refugia.scenes.framing import Ranges
from refugia.scenes.links import to_link
from refugia.scenes.scene import Scene, checked_scene
from refugia.scenes.snapshot import take_snapshot

from ..hosting.requests import Request
from ..kit.ids import PAGE, Ids
from ..kit.library import Follow, Live
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.plots import figure_of, frame_of, plot_card

_TITLES = {"series": "Over time", "portrait": "Phase portrait"}


def _layout(ids: Ids) -> Node:
    return Follow(id="comparison", reads="all", when={"tab": ["compare"]}, className="")


def _compared(scene: Scene) -> list[tuple[str, Scene]]:
    offered = papers()[scene.paper].comparisons if scene.paper in papers() else []
    panels = next((each.panels for each in offered if each.name == scene.figure), [])
    return [(panel.title, panel_scene(panel, scene)) for panel in panels]


def _spanning(every: list[Ranges]) -> Ranges:
    ends = {key: [each[key] for each in every if key in each] for ranges in every for key in ranges}
    return {key: (min(low for low, _ in x), max(high for _, high in x)) for key, x in ends.items()}


def _column(scene: Scene, ranges: Ranges, dragging: bool) -> tuple[str, dict[str, Chart]]:
    snapshot = take_snapshot(scene.model_copy(update={"zoom": ranges}), dragging)
    data = curve_columns(snapshot, dragging)
    charts = time_series(snapshot, data), phase_portrait(snapshot, data, dragging)
    return snapshot.story.sentence, dict(zip(_TITLES, charts, strict=True))


def _follow_drag(request: Request) -> dict[str, Any]:
    live: dict[str, Any] = {}
    for index, (_, each) in enumerate(_compared(request.scene)):
        live[f"sentence-{index}"], charts = _column(each, request.ranges, True)
        live |= {f"{kind}-{index}": frame_of(x, request.scene) for kind, x in charts.items()}
    return live


def _side_by_side(scene: Scene) -> Node:
    compared, columns = _compared(scene), []
    ranges = _spanning([take_snapshot(each, True).ranges for _, each in compared])
    for index, (title, each) in enumerate(compared):
        sentence, charts = _column(each, ranges, False)
        parts = [Live(sentence, name=f"sentence-{index}", link=to_link(scene), tag="p")]
        for kind, chart in charts.items():
            name, drawn = f"{kind}-{index}", figure_of(chart, scene)
            heading = html.Span([_TITLES[kind], html.Span(f" · {title}", className="whose")])
            card = plot_card(PAGE, name, heading, name=name, figure=drawn)
            card.className += f" {kind}-card"
            parts.append(card)
        columns.append(html.Section([html.H3(title), *parts]))
    return columns or html.P("This comparison was not found. Choose one under Papers.")


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("comparison", "children"), Input("comparison", "scene"))
    def show(fields: Fields) -> Node:
        return _side_by_side(checked_scene(fields))


VIEW = Panel(_layout, _connect, frame=_follow_drag, tab="compare")
