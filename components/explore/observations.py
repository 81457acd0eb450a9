"""The counts that come with a request."""

from typing import Annotated

import numpy as np
from pydantic import Field

from refugia.counts.cells import MOST_ROWS
from refugia.errors import RefugiaError
from refugia.numerics.fitting.misfit import Observations
from refugia.scenes.scene import Value

from ..hosting.requests import Request

_Rows = Annotated[list[Value | None], Field(max_length=12 * MOST_ROWS)]


def observations(request: Request) -> Observations | None:
    """They come row after row, each beginning with its time."""
    if not (flat := request.get("counts", _Rows | None)):
        return None
    width = len(request.scene.base.variables) + 1
    rows = np.array(flat[: len(flat) // width * width], dtype=np.float64).reshape(-1, width)
    t = rows[:, 0].copy()
    if len(flat) % width or len(t) < 2 or not (t[0] >= 0 and (np.diff(t) >= 0).all() and t[-1] > 0):
        raise RefugiaError("These counts don't belong to this model. Load the table again.")
    return Observations(t, rows[:, 1:].copy())
