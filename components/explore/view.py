"""The first view: the sentence, both plots and the equilibria, which follow the hand."""

from dash import html

from refugia.numerics.fitting.misfit import Errors
from refugia.scenes.links import to_link
from refugia.scenes.scene import Interval, Name
from refugia.scenes.snapshot import take_snapshot

from .. import phase_portrait, time_series
from ..curves import curve_columns
from ..data import count_plots
from ..hosting.requests import Answer, Request
from ..kit.widgets import Node
from ..papers import comparison
from . import equilibria


def story() -> Node:
    return html.Div(
        [html.P(id="sentence"), html.P([html.B(id="misfit"), html.Span(id="note")])], id="story"
    )


def layout() -> Node:
    plots = html.Div([time_series.layout(), phase_portrait.layout()], id="plots", className="pair")
    return [plots, equilibria.layout()]


def frame(request: Request) -> Answer:
    scene, dragging = request.scene, request.get("dragging", bool, False)
    ranges = request.get("ranges", dict[Name, Interval], {})
    counted, errors = count_plots.observations(request), request.get("errors", Errors, "normal")
    snapshot = take_snapshot(scene, dragging, ranges, counted, errors)
    light = dragging and not scene.log and not scene.zoom
    data = curve_columns(snapshot, light)
    series, portrait = (
        time_series.figure(snapshot, data),
        phase_portrait.figure(snapshot, data, light),
    )
    if counted:
        count_plots.lay_under(snapshot, counted, series, portrait)
    return {
        "link": to_link(scene),
        "sentence": snapshot.story.sentence,
        "note": snapshot.story.note,
        "misfit": count_plots.misfit_in_words(snapshot, errors) if counted else "",
        "ranges": snapshot.ranges,
        "series": series,
        "portrait": portrait,
        "equilibria": equilibria.rows(snapshot),
        "completeness": snapshot.equilibria.message,
        **(comparison.side_by_side(scene, dragging, ranges) if scene.tab == "compare" else {}),
    }


CALLBACKS = {"frame": frame}
