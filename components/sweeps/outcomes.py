"""The Outcomes view: a map over two parameters, coarse at once and then sharper tile by tile."""

import base64
import itertools
import time
from bisect import bisect
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from dash import Dash, Input, Output, html
from pydantic import Base64Bytes, Field

from refugia.errors import RefugiaError
from refugia.figures.marks import Axis, Cells, Chart, Class, Mark
from refugia.figures.outcomes import curve_marks, outcome_cells
from refugia.numerics.attractors.outcome_map import outcome_map
from refugia.numerics.curves.atlas import bifurcation_curves
from refugia.scenes.framing import Ranges
from refugia.scenes.scene import Scene, checked_scene
from refugia.wording.meetings import NAMES
from refugia.wording.words import named

from ..explore.settling import swept_ranges
from ..hosting.requests import Request, Step
from ..kit.ids import Ids
from ..kit.library import Follow, Job, Progress
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.plots import figure_of, plot_card
from ..kit.widgets import button, disclosure, parameter_options, select

_CELLS = 100
# Passes, as tiles along a side and cells along a tile. Chaos is slow, and gets smaller requests.
_PASSES = (
    ((1, 5), (1, 20), (4, 25)),
    ((1, 5), (5, 5), (10, 10)),
    ((1, 5), (5, 5), (10, 5), (20, 5)),
)
_SLOW_PROBES = 0.12, 0.7  # seconds for the first pass, beyond which the next row is taken
_Slowness = Annotated[int, Field(ge=0, lt=len(_PASSES))]
_Count = Annotated[int, Field(ge=0)]
_Classes = Annotated[list[Class], Field(max_length=255)]
_WHEN = {"tab": ["outcomes"]}


def _layout(ids: Ids) -> Node:
    hint = (
        "Colours are sampled from five starts in each cell, so a rare outcome can be missed. "
        "Any lines mark thresholds. Click to go there."
    )
    card = plot_card(
        ids,
        "outcome-map",
        "What happens in the long run",
        Follow(id="map-tools", reads=[], when=_WHEN, className="tools"),
        below=html.Div(
            [
                html.Div([Progress(id="map-progress"), html.P(hint)], className="card-foot"),
                html.Div(id="special-points"),
            ]
        ),
        zoomable=True,
    )
    return Job(
        card,
        name="map",
        reads=["parameters", "starts", "zoom"],
        when=_WHEN,
        sweeps=2,
        clears={"outcome-map": {"over": None}, "special-points": {"children": None}},
        first="Sketching…",
        stopped="Stopped: this is unfinished.",
        className="sweep",
    )


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("map-tools", "children"), Input("map-tools", "scene"))
    def show_tools(fields: Fields) -> Node:
        options = parameter_options(checked_scene(fields).base)
        up = select("Parameter up the map", options, "up")
        across = select("Parameter across the map", options, "across")
        return [up, "against", across] if len(options) > 1 else None


def _figure(scene: Scene, ranges: Ranges, marks: list[Mark], layer: bool = False) -> Fields:
    axes = [Axis(named(scene.base, name), ends, name) for name, ends in ranges.items()]
    return figure_of(Chart("Outcome map", axes, marks), scene, layer)


def _tile(scene: Scene, ranges: Ranges, count: int, size: int, place: tuple[int, int]) -> Cells:
    part = {
        name: (low + (high - low) * at / count, low + (high - low) * (at + 1) / count)
        for (name, (low, high)), at in zip(ranges.items(), place, strict=True)
    }
    model = scene.current
    picture = outcome_map(model, part, start=model.state_of(scene.vectors[0]), size=size)
    return outcome_cells(model, picture, list(part.values()))


def _paste(grid: Any, classes: list[Class], tile: Cells, count: int, at: tuple[int, int]) -> None:
    classes += [each for each in dict.fromkeys(tile.classes) if each not in classes]
    numbers = np.array([min(classes.index(each), 254) for each in tile.classes])
    width = _CELLS // count
    nearest = ((np.arange(width) + 0.5) * tile.columns / width).astype(int)
    rows, columns = (slice(k * width, (k + 1) * width) for k in reversed(at))
    grid[rows, columns] = numbers[tile.values.reshape(-1, tile.columns)[np.ix_(nearest, nearest)]]


def _curves(scene: Scene, ranges: Ranges, with_cycles: bool) -> Fields:
    found, items = bifurcation_curves(scene.current, ranges, cycles=with_cycles), []
    for point in found.points:
        there = {name: float(f"{value:.12g}") for name, value in point.values.items()}
        go = button("Go there", "chip", does="set-parameters", argument=there)
        items.append(html.Li([html.B(f"{NAMES[point.kind]}. "), point.sentence, " ", go]))
    title = f"{len(items)} special point{'s' * (len(items) > 1)}" if items else "About the lines"
    told = disclosure(
        title, html.Ol(items) if items else None, html.P(found.message, className="aside")
    )
    layer = _figure(scene, ranges, curve_marks(found), layer=True)
    return {"outcome-map": {"over": [layer]}, "special-points": {"children": told}}


def _sharpen(request: Request) -> Step:
    scene, ranges = request.scene, swept_ranges(request)
    if len(ranges) < 2:
        raise RefugiaError("A map needs two parameters, and this model has fewer.")
    done, slow = request.get("done", _Count, 0), request.get("slow", _Slowness, 0)
    tiles = [
        (count, size, (across, up))
        for count, size in _PASSES[slow]
        for up, across in itertools.product(range(count), repeat=2)
    ]
    if done >= len(tiles):
        return Step(_curves(scene, ranges, with_cycles=True))
    classes, raw = request.get("classes", _Classes, []), request.get("cells", Base64Bytes, b"")
    if request.get("curves", bool, False):
        rest = {key: request.body[key] for key in ("done", "slow", "cells", "classes")}
        return Step(_curves(scene, ranges, False), rest, "Sharpening…", done / (len(tiles) + 1))
    grid = np.resize(np.frombuffer(raw, np.uint8), (_CELLS, _CELLS))
    (count, size, place), began = tiles[done], time.thread_time()
    _paste(grid, classes, _tile(scene, ranges, count, size, place), count, place)
    slow = slow if done else bisect(_SLOW_PROBES, time.thread_time() - began)
    updates = {}
    if place[0] == count - 1 and (done or slow):
        used = [x if k in grid else replace(x, name="") for k, x in enumerate(classes)]
        cells = Cells(grid.ravel(), _CELLS, list(ranges.values()), used)
        updates = {"outcome-map": {"figure": _figure(scene, ranges, [cells])}}
    known: Fields = {"cells": base64.b64encode(grid.tobytes()).decode(), "classes": classes[:255]}
    known["curves"] = bool(slow) and not done  # a slow map should not keep them waiting
    words = "Sharpening…" if done + 1 < len(tiles) else "Following the thresholds…"
    return Step(updates, {"done": done + 1, "slow": slow, **known}, words, done / (len(tiles) + 1))


VIEW = Panel(_layout, _connect, {"map": _sharpen}, tab="outcomes", title="Outcomes")
