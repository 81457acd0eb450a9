"""Models side by side, on shared axes, following one set of sliders."""

from collections.abc import Mapping

from dash import html

from refugia.papers.comparisons import panel_scene
from refugia.papers.library import papers
from refugia.scenes.framing import Ranges
from refugia.scenes.scene import Interval, Scene
from refugia.scenes.snapshot import take_snapshot

from .. import phase_portrait, time_series
from ..curves import curve_columns
from ..hosting.requests import Answer
from ..kit.widgets import Node, figure_slot


def layout() -> Node:
    return html.Div(id="comparison")


def _spanning(every: list[Ranges]) -> Ranges:
    ends = {key: [each[key] for each in every if key in each] for ranges in every for key in ranges}
    return {key: (min(low for low, _ in x), max(high for _, high in x)) for key, x in ends.items()}


def side_by_side(scene: Scene, dragging: bool, ranges: Mapping[str, Interval]) -> Answer:
    offered = papers()[scene.paper].comparisons if scene.paper in papers() else []
    panels = next((each.panels for each in offered if each.name == scene.figure), [])
    scenes = [panel_scene(panel, scene) for panel in panels]
    if not dragging:
        ranges = _spanning([take_snapshot(each, True).ranges for each in scenes])
    columns, figures = [], {}
    for index, (panel, each) in enumerate(zip(panels, scenes, strict=True)):
        snapshot = take_snapshot(each.model_copy(update={"zoom": dict(ranges)}), dragging)
        data = curve_columns(snapshot, dragging)
        series, portrait = f"compared-series-{index}", f"compared-portrait-{index}"
        figures[series] = time_series.figure(snapshot, data)
        figures[portrait] = phase_portrait.figure(snapshot, data, dragging)
        parts = [html.P(snapshot.story.sentence), figure_slot(series, "Over time")]
        columns.append(
            html.Section([html.H3(panel.title), *parts, figure_slot(portrait, "Phase portrait")])
        )
    missing = html.P("This comparison was not found. Choose one under Papers.")
    return {"compared": {"content": columns or missing, "figures": figures}, "ranges": ranges}
