"""The first view: the sentence, both plots and the equilibria, which follow the hand."""

from dash import html

from refugia.links import to_link
from refugia.scene import Interval, Name
from refugia.snapshot import take_snapshot

from . import comparison, equilibria, phase_portrait, time_series
from .callbacks import Answer, Request
from .curves import curve_columns
from .elements import Node


def story() -> Node:
    return html.Div([html.P(id="sentence"), html.P(id="note")], id="story")


def layout() -> Node:
    plots = html.Div([time_series.layout(), phase_portrait.layout()], id="plots", className="pair")
    return [plots, equilibria.layout()]


def frame(request: Request) -> Answer:
    scene, dragging = request.scene, request.get("dragging", bool, False)
    ranges = request.get("ranges", dict[Name, Interval], {})
    snapshot = take_snapshot(scene, dragging, ranges)
    light = dragging and not scene.log and not scene.zoom
    data = curve_columns(snapshot, light)
    return {
        "link": to_link(scene),
        "sentence": snapshot.story.sentence,
        "note": snapshot.story.note,
        "ranges": snapshot.ranges,
        "series": time_series.figure(snapshot, data),
        "portrait": phase_portrait.figure(snapshot, data, light),
        "equilibria": equilibria.rows(snapshot),
        "completeness": snapshot.equilibria.message,
        **(comparison.side_by_side(scene, dragging, ranges) if scene.tab == "compare" else {}),
    }


CALLBACKS = {"frame": frame}
