"""The Outcomes tab: a map over two parameters, asked for tile by tile."""

from typing import Annotated

from dash import html
from pydantic import Field

from refugia.errors import RefugiaError
from refugia.model import Model
from refugia.numerics.attractors.outcome_map import outcome_map
from refugia.numerics.bifurcation.curves import bifurcation_curves
from refugia.numerics.bifurcation.normal_forms import Change
from refugia.numerics.equilibria.sweep import Sweep
from refugia.scenes.scene import Interval, Name

from .. import marks
from ..hosting.requests import Answer, Request, heavy
from ..kit.widgets import Node, named, parameter_options, plot_card, progress, select
from ..outcome_colours import cells

_DASHES = {Change.HOPF: "solid", Change.FOLD: "dash", Change.TRANSCRITICAL: "dot"}
Axes = tuple[tuple[Name, Interval], tuple[Name, Interval]]
_Cells = Annotated[int, Field(ge=2, le=25)]


def layout() -> Node:
    hint = (
        "Colours are sampled from five starts in each cell, so a rare outcome can be missed. "
        "Lines mark where an equilibrium changes. Click to go there."
    )
    return plot_card(
        "outcome-map",
        "What happens in the long run",
        html.Span(id="map-tools", className="tools"),
        below=html.Div([progress("map-progress"), html.P(hint)], className="card-foot"),
    )


def tools(model: Model) -> Node:
    if len(model.parameters) < 2:
        return "A map needs two parameters."
    return [
        select("Parameter up the map", parameter_options(model), data_set="up"),
        "against",
        select("Parameter across the map", parameter_options(model), data_set="across"),
    ]


def _ranges(request: Request) -> dict[str, Interval]:
    ranges = dict(request.get("axes", Axes))
    if len(ranges) < 2:
        raise RefugiaError("Choose two different parameters for the map.")
    return ranges


@heavy
def tile(request: Request) -> Answer:
    model, ranges = request.scene.current, _ranges(request)
    size = request.get("cells", _Cells, 25)
    picture = outcome_map(model, ranges, start=model.state_of(request.scene.vectors[0]), size=size)
    axes = [marks.axis(named(model, name), interval, name) for name, interval in ranges.items()]
    return {
        "figure": marks.figure("Outcome map", axes, [cells(model, picture, list(ranges.values()))])
    }


@heavy
def map_curves(request: Request) -> Answer:
    sweep = Sweep.of(request.scene.current, *_ranges(request).items())
    return {
        "marks": [
            marks.line(
                marks.columns(curve.values),
                "ink",
                1.6,
                name=curve.kind.replace("hopf", "Hopf"),
                dash=_DASHES.get(curve.kind, "dashdot"),
                rank=60,
            )
            for curve in bifurcation_curves(sweep)
        ]
    }


CALLBACKS = {"tile": tile, "map-curves": map_curves}
