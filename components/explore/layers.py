"""Layers of the portrait that arrive after a drag: cycles, saddles' manifolds and basins."""

from dash import html

from refugia.figures.layers import cycle_marks, manifold_marks
from refugia.figures.marks import Chart, Mark
from refugia.figures.outcomes import outcome_cells
from refugia.figures.phase_portrait import portrait_axes
from refugia.model import Model
from refugia.numerics.attractors.basins import basins
from refugia.numerics.attractors.cycles import Cycles, search_cycles
from refugia.numerics.plane.phase_plane import admissible
from refugia.numerics.solvers.kinds import Analysis, has
from refugia.wording.words import assignments, figure, unbroken_spectrum

from ..hosting.requests import Request, Step
from ..kit.ids import Ids
from ..kit.library import Job, Progress
from ..kit.panel import Fields, Node
from ..kit.plots import figure_of
from ..kit.widgets import marked

_BASIN_SIZES = {False: 48, True: 200}
_READS = [
    "parameters",
    "starts",
    "until",
    "layers",
    "axes",
    "zoom",
    "pins",
    "overlay",
    "camera",
    "chance",
    "size",
    "seed",
]


def around(ids: Ids, cards: list[Node]) -> Node:
    """The layers never outlive their own scene."""
    clears = {"phase-portrait": {"over": None}}
    when = {"tab": ["explore"]}
    return Job(cards, name="curves", reads=_READS, when=when, clears=clears, className="view")


def basins_note(ids: Ids) -> Node:
    return Job(
        Progress(id=ids("basins-note"), quiet=True),
        name="basins",
        reads=_READS,
        when={"tab": ["explore"], "layers": "basins"},
        clears={"phase-portrait": {"under": None}},
        first="Finding the basins…",
    )


def _cycle_rows(model: Model, found: Cycles) -> Node:
    rows = []
    for index, cycle in enumerate(found, 1):
        shapes = ("open", "filled") if model.system.discrete else ("line-dash", "line-solid")
        key = html.I(className="key", **marked(data_shape=shapes[cycle.stable]))
        extents = ", ".join(
            f"{model.symbol(name)} from {figure(low, 4)} to {figure(cycle.maximum[name], 4)}"
            if low or cycle.maximum[name]
            else f"{model.symbol(name)} = 0"
            for name, low in cycle.minimum.items()
        )
        if cycle._years > 1:
            extents = f"Repeats after {cycle._years} rounds of the seasons: {extents}"
        meaning = "Each turn multiplies a small push by this. Below 1, the cycle attracts."
        parts = [
            html.Span([key, f"C{index}"], className="name"),
            html.Span(f"period {figure(cycle.period, 5)}", className="state"),
            html.Span(f"{cycle._stability} cycle", className="kind"),
            html.Span(extents, className="words"),
            html.Span(
                f"multiplier {unbroken_spectrum(cycle.multipliers.tolist())}"
                * bool(len(cycle.multipliers)),
                className="eigenvalues",
                title=meaning,
            ),
        ]
        rows.append(html.Div(parts, className="finding"))
    heading = [
        html.H2("Periodic points" if model.system.discrete else "Limit cycles"),
        html.P(found.message, className="aside"),
    ]
    return [html.Div(heading, className="card-head"), *rows]


def _layer(request: Request, marks: list[Mark]) -> list[Fields]:
    chart = Chart("", portrait_axes(request.scene, request.ranges), marks)
    return [figure_of(chart, request.scene, layer=True)]


def _curves(request: Request) -> Step:
    scene, model = request.scene, request.scene.current
    drawn, rows = manifold_marks(scene, request.ranges), None
    if "cycles" in scene.layers and (len(model.variables) > 1 or not has(model, Analysis.FIELD)):
        found = search_cycles(model, 20_000)
        drawn += cycle_marks(found, scene.plotted)
        rows = _cycle_rows(model, found)
    layer = {"phase-portrait": {"over": _layer(request, drawn)}} if drawn else {}
    return Step({"cycles": {"children": rows}, **layer})


def _basins(request: Request) -> Step:
    scene, model = request.scene, request.scene.current
    if len(scene.plotted) != 2:
        return Step(words="Basins are drawn on a flat view of two variables.")
    shown = zip(scene.plotted, portrait_axes(scene, request.ranges), strict=True)
    window = {axis.key: admissible(model, i, (axis.range[0], axis.range[1])) for i, axis in shown}
    start, sharp = model.state_of(scene.vectors[0]), request.get("sharp", bool, False)
    picture = basins(model, window, start=start, size=_BASIN_SIZES[sharp])
    cells = outcome_cells(model, picture, list(window.values()), distinct=True)
    updates = {"phase-portrait": {"under": _layer(request, [cells])}}
    if not sharp:
        return Step(updates, {"sharp": True}, "Sharpening the basins…")
    held = assignments(model, {k: x for k, x in start.items() if k not in window})
    where = f", in the slice {held}" if held else ""
    return Step(updates, words=f"Colours show where each start ends up, sampled{where}.")


JOBS = {"curves": _curves, "basins": _basins}
