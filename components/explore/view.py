"""The first view: the sentence, both plots and the equilibria, which follow the hand."""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, html

from refugia.figures.chance import extinction_chart
from refugia.figures.counts import lay_under
from refugia.figures.curves import curve_columns
from refugia.figures.marks import Chart
from refugia.figures.phase_portrait import phase_portrait
from refugia.figures.time_series import time_series
from refugia.numerics.fitting.misfit import Errors
from refugia.scenes.scene import Interval
from refugia.scenes.snapshot import Snapshot, take_snapshot
from refugia.wording.fits import misfit_in_words

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Live
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.plots import figure_of, frame_of
from . import chance, equilibria, layers, plots
from .observations import observations
from .settling import held, settled

_TEXTS = ("sentence", "note", "misfit", "equilibria-message")
_PLOTS = ("time-series", "phase-portrait")
_TABS = ("explore", "data")


def story(ids: Ids) -> Node:
    def live(name: str, tag: str) -> Node:
        return Live(id=ids(name), name=name, tag=tag, className=name)

    lines = [live("sentence", "p"), html.P([live("misfit", "b"), live("note", "span")])]
    spoken = html.Div(id=ids("announcer"), className="unseen", **{"aria-live": "polite"})  # type: ignore[arg-type]
    return html.Div([*lines, spoken], id=ids("story"), className="story")


def _layout(ids: Ids) -> Node:
    return layers.around(ids, [plots.layout(ids), chance.layout(ids), equilibria.layout(ids)])


def _picture(
    request: Request, dragging: bool, ranges: Mapping[str, Interval], told: bool = True
) -> tuple[Snapshot, dict[str, Any], dict[str, Chart]]:
    scene = request.scene
    counted = observations(request) if scene.tab == "data" else None
    errors = request.get("errors", Errors, "normal")
    snapshot = take_snapshot(scene, dragging, ranges, counted, errors, told)
    texts = {
        "sentence": snapshot.story.sentence,
        "note": snapshot.story.note,
        "misfit": misfit_in_words(snapshot.residuals, errors) if counted else "",
        "equilibria-message": f"States where nothing changes. {snapshot.equilibria.message}",
    }
    if dragging and scene.tab not in _TABS:
        return snapshot, texts, {}
    light = dragging and not scene.log and not scene.zoom
    data = curve_columns(snapshot, light)
    charts = time_series(snapshot, data), phase_portrait(snapshot, data, light)
    if counted:
        lay_under(scene, counted, *charts)
    risk = {"extinction": extinction_chart(snapshot.runs)} if snapshot.runs else {}
    return snapshot, texts, dict(zip(_PLOTS, charts, strict=True)) | risk


def follow_drag(request: Request) -> dict[str, Any]:
    """Nobody reads sixty sentences a second, so most frames ask for the plots without words."""
    told = request.get("words", bool, True)
    snapshot, texts, charts = _picture(request, True, request.ranges, told)
    frames = {name: frame_of(chart, request.scene) for name, chart in charts.items()}
    return {**texts, **frames, "equilibria-list": equilibria.rows(snapshot)} if told else frames


def _connect(app: Dash, ids: Ids) -> None:
    stage = ids("stage")

    @callback(
        app,
        Output(stage, "settled"),
        Output(ids("equilibria-list"), "rows"),
        Output(ids("announcer"), "children"),
        *(Output(ids(name), "children") for name in _TEXTS),
        *(Output(ids(name), "figure") for name in _PLOTS),
        Output(ids("extinction"), "figure"),
        Output(ids("chance"), "hidden"),
        ids.scene,
        Input(stage, "counts"),
        State(stage, "settled"),
        State(stage, "opening"),
        undo=True,
    )
    def draw(fields: Fields, counts: Fields | None, last: Any, opening: Any) -> list[Any]:
        request = Request({**(counts or {}), "scene": fields})
        scene, (ranges, limits) = request.scene, held(fields, last, opening)
        snapshot, texts, charts = _picture(request, False, ranges)
        return [
            settled(scene, fields, snapshot.ranges, limits, opening),
            equilibria.rows(snapshot),
            f"{snapshot.story.sentence} {snapshot.story.note}",
            *(texts[name] for name in _TEXTS),
            *(figure_of(charts[name], scene) for name in _PLOTS),
            figure_of(charts["extinction"], scene) if snapshot.runs else None,
            not snapshot.runs,
        ]

    plots.connect(app, ids)
    chance.connect(app, ids)
    equilibria.connect(app, ids)


VIEW = Panel(_layout, _connect, layers.JOBS, tab="explore", title="Explore", also_on=["data"])
