"""The counts that come with a request, laid under the model's curves."""

from typing import Annotated

import numpy as np
from pydantic import Field

from refugia.counts.cells import MOST_ROWS
from refugia.errors import RefugiaError
from refugia.numerics.fitting.misfit import Errors, Observations
from refugia.scenes.scene import Value
from refugia.scenes.snapshot import Snapshot
from refugia.wording.words import figure

from .. import marks
from ..hosting.requests import Request

_Rows = Annotated[list[Value | None], Field(max_length=12 * MOST_ROWS)]


def observations(request: Request) -> Observations | None:
    """The counts that came with a request, row after row, each beginning with its time."""
    if not (flat := request.get("counts", _Rows | None)):
        return None
    width = len(request.scene.base.variables) + 1
    rows = np.array(flat[: len(flat) // width * width], dtype=np.float64).reshape(-1, width)
    t = rows[:, 0].copy()
    if len(flat) % width or len(t) < 2 or not (t[0] >= 0 and (np.diff(t) >= 0).all() and t[-1] > 0):
        raise RefugiaError("These counts don't belong to this model. Load the table again.")
    return Observations(t, rows[:, 1:].copy())


def lay_under(
    snapshot: Snapshot, data: Observations, series: marks.Figure, portrait: marks.Figure
) -> None:
    model, plotted = snapshot.scene.current, list(snapshot.scene.plotted)
    size = 3.5 if len(data.t) < 200 else 1.5
    for i, name in enumerate(model.variables):
        rows = np.column_stack([data.t, data.values[:, i]])[data.counted[:, i]]
        if len(rows) and name not in snapshot.scene.hidden:
            colour, label = marks.species_colour(model, i), f"{model.label(name)}, counted"
            series["marks"].insert(
                0, marks.points(rows, "dot", colour, size=size, name=label, rank=20 + i)
            )
    states = data.values[data.counted[:, plotted].all(axis=1)][:, plotted]
    if len(states) and len(plotted) > 1:
        portrait["marks"].insert(0, marks.points(states, "dot", "muted", size=size, name="counts"))


def misfit_in_words(snapshot: Snapshot, errors: Errors) -> str:
    if snapshot.residuals is None:
        return "The orbit stops before the last count, so there is no error figure."
    counted = snapshot.residuals[~np.isnan(snapshot.residuals)]
    if not np.isfinite(counted).all():
        return "A count of 0 has no logarithm. Choose normal errors."
    what = "Sum of squares" if errors == "normal" else "Sum of squared log residuals"
    return (
        f"{what}: {figure(float(np.square(counted).sum()), 6)}, over {len(counted):,} counts drawn."
    )
