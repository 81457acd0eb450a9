"""A picture of outcomes as coloured cells. An outcome has the same colour everywhere."""

from collections.abc import Sequence

import numpy as np

from ..model import Model
from ..numerics.attractors.basins import Picture
from ..numerics.attractors.outcome_map import DEPENDS
from ..numerics.attractors.outcomes import Outcome
from ..numerics.bifurcation.normal_forms import Change
from ..numerics.curves.atlas import HOMOCLINIC, Curves
from ..scenes.scene import Interval
from ..wording.meetings import NAMES
from .marks import Cells, Class, Dash, Line, Mark, cells, columns, points

_DASHES: dict[str, Dash] = {Change.HOPF: "solid", Change.FOLD: "dash", Change.TRANSCRITICAL: "dot"}
_DASHES |= {HOMOCLINIC: "solid", Change.FOLD_OF_CYCLES: "dash"}
_BY_KIND = {
    "steady": "steady",
    "cycle": "cycles",
    "closed orbit": "cycles",
    "chaos": "chaos",
    "heteroclinic cycle": "other-2",
    "quasi-periodic": "other-0",
    "escape": "escape",
    "extinction": "extinct",
    "undecided": "undecided",
    DEPENDS: "depends",
}
_SPARE = ("other-0", "other-1", "other-2", "lost-1", "lost-2", "depends")


def _colour(model: Model, outcome: Outcome) -> str:
    if not outcome.lost or outcome.kind == "extinction":
        return _BY_KIND[outcome.kind]
    top_only = outcome.lost == model.variables[-1:]
    return "lost-1" if outcome.kind != "steady" else "lost-0" if top_only else "lost-2"


def outcome_cells(
    model: Model, picture: Picture, extent: Sequence[Interval], distinct: bool = False
) -> Cells:
    """With `distinct`, two attractors of one kind get different colours."""
    classes: list[Class] = []
    for outcome in picture.outcomes[:255]:
        colour, taken = f"fate-{_colour(model, outcome)}", {each.colour for each in classes}
        if distinct and colour in taken:
            colour = next((f"fate-{c}" for c in _SPARE if f"fate-{c}" not in taken), colour)
        name = DEPENDS if outcome.kind == DEPENDS else outcome.name
        if outcome.kind == DEPENDS and outcome._swings:
            colour, name = "fate-depends-swings", f"{DEPENDS}, and can swing"
        classes.append(Class(colour, name, outcome.name))
    return cells(np.minimum(picture.labels, len(classes) - 1), extent, classes)


def curve_marks(found: Curves) -> list[Mark]:
    """The curves of thresholds over a map, and their special points by number."""
    drawn: list[Mark] = [
        Line(
            columns(curve.values),
            "cycle" if curve.kind in (HOMOCLINIC, Change.FOLD_OF_CYCLES) else "ink",
            1.6,
            name=curve.kind.replace("hopf", "Hopf"),
            dash=_DASHES.get(curve.kind, "dashdot"),
            rank=60,
        )
        for curve in found.curves
    ]
    for number, point in enumerate(found.points, 1):
        place, name = [*point.values.values()], NAMES[point.kind]
        drawn.append(points([place], "diamond", size=4, text=[str(number)], hover=[name]))
    return drawn
