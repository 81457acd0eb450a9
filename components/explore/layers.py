"""Layers of the portrait that arrive after a drag: cycles, saddles' manifolds and basins."""

from dash import html

from refugia.model import Model
from refugia.numerics.attractors.basins import basins
from refugia.numerics.attractors.cycles import Cycles, search_cycles
from refugia.numerics.plane.manifolds import saddle_manifolds
from refugia.numerics.plane.phase_plane import Window, admissible
from refugia.numerics.solvers.flow import is_forced
from refugia.scenes.scene import Interval, Scene
from refugia.wording.words import assignments, figure, spectrum

from .. import marks
from ..hosting.requests import Answer, Request, heavy
from ..kit.widgets import Node, marked
from ..outcome_colours import cells

_BASIN_SIZES = {False: 48, True: 200}


def _cycle_rows(model: Model, found: Cycles) -> Node:
    rows = []
    for index, cycle in enumerate(found, 1):
        key = html.I(
            className="key", **marked(data_shape=f"line-{'solid' if cycle.stable else 'dash'}")
        )
        extents = ", ".join(
            f"{model.symbol(name)} from {figure(low, 4)} to {figure(cycle.maximum[name], 4)}"
            for name, low in cycle.minimum.items()
        )
        meaning = "Each turn multiplies a small push by this. Below 1, the cycle attracts."
        parts = [
            html.Span([key, f"C{index}"], className="name"),
            html.Span(f"period {figure(cycle.period, 5)}", className="state"),
            html.Span(f"{'stable' if cycle.stable else 'unstable'} cycle", className="kind"),
            html.Span(extents, className="words"),
            html.Span(
                f"multiplier {spectrum(cycle.multipliers.tolist())}",
                className="eigenvalues",
                title=meaning,
            ),
        ]
        rows.append(html.Div(parts, className="finding"))
    heading = [html.H2("Limit cycles"), html.P(found.message, className="aside")]
    return [html.Div(heading, className="card-head"), *rows]


def _manifolds(scene: Scene, window: Window) -> list[marks.Mark]:
    order = list(scene.plotted)
    window = window if order == [0, 1] else (window[1], window[0])
    styles = {
        "separatrices": (True, "ink", "separatrix (into a saddle)"),
        "outflows": (False, "muted", "path out of a saddle"),
    }
    return [
        marks.line(
            marks.columns(states[:, order]),
            colour,
            1.3,
            name=name,
            dash="dashdot" if stable else "dot",
        )
        for layer, (stable, colour, name) in styles.items()
        if layer in scene.layers
        for states in saddle_manifolds(scene.current, window, stable)
    ]


@heavy
def curves(request: Request) -> Answer:
    scene, model = request.scene, request.scene.current
    window = request.get("window", tuple[Interval, Interval])
    planar = len(model.variables) == 2 and not is_forced(model)
    drawn = _manifolds(scene, window) if planar else []
    if "cycles" not in scene.layers or len(model.variables) == 1:
        return {"marks": drawn, "content": None}
    found = search_cycles(model, 20_000)
    for cycle in found:
        name, dash = ("stable cycle", "solid") if cycle.stable else ("unstable cycle", "dash")
        data = marks.columns(cycle.states[:, list(scene.plotted)])
        about = f"{name}, period {figure(cycle.period, 5)}"
        drawn.append(marks.line(data, "cycle", 2.6, name=name, dash=dash, about=about, rank=10))
    return {"marks": drawn, "content": _cycle_rows(model, found)}


@heavy
def basin_picture(request: Request) -> Answer:
    scene, model = request.scene, request.scene.current
    if len(scene.plotted) != 2:
        return {"marks": [], "note": "Basins are drawn on a flat view of two variables."}
    shown = zip(scene.plotted, request.get("window", tuple[Interval, Interval]), strict=True)
    window = {model.variables[i]: admissible(model, i, interval) for i, interval in shown}
    start, size = model.state_of(scene.vectors[0]), _BASIN_SIZES[request.get("sharp", bool, True)]
    picture = basins(model, window, start=start, size=size)
    held = assignments(model, {k: x for k, x in start.items() if k not in window})
    note = (
        f"Colours show where each start ends up, sampled{f', in the slice {held}' if held else ''}."
    )
    return {"marks": [cells(model, picture, list(window.values()), distinct=True)], "note": note}


CALLBACKS = {"curves": curves, "basins": basin_picture}
