"""A picture of outcomes as coloured cells. An outcome has the same colour everywhere."""

from collections.abc import Sequence

import numpy as np

from refugia.model import Model
from refugia.numerics.attractors.basins import Picture
from refugia.numerics.attractors.outcome_map import DEPENDS
from refugia.numerics.attractors.outcomes import Outcome
from refugia.scenes.scene import Interval

from . import marks

_BY_KIND = {
    "steady": "steady",
    "cycle": "cycles",
    "closed orbit": "cycles",
    "chaos": "chaos",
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


def cells(
    model: Model, picture: Picture, extent: Sequence[Interval], distinct: bool = False
) -> marks.Mark:
    """With `distinct`, two attractors of one kind get different colours."""
    classes: list[dict[str, str]] = []
    for outcome in picture.outcomes[:255]:
        colour, taken = f"fate-{_colour(model, outcome)}", {each["colour"] for each in classes}
        if distinct and colour in taken:
            colour = next((f"fate-{c}" for c in _SPARE if f"fate-{c}" not in taken), colour)
        name = DEPENDS if outcome.kind == DEPENDS else outcome.name
        if outcome.kind == DEPENDS and outcome._swings:
            colour, name = "fate-depends-swings", f"{DEPENDS}, and can swing"
        classes.append({"colour": colour, "name": name, "detail": outcome.name})
    return marks.cells(
        np.minimum(picture.labels, len(classes) - 1), len(picture.x), extent, classes
    )
