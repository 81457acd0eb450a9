"""Where points fall on a plot: flat, or in a box seen from a camera. `view.js` does the same."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model import Array
from .marks import Axis, Columns

Camera = tuple[float, float]  # turn and tilt, in degrees
USUAL_CAMERA = (35.0, 22.0)
# Arrows and labels are laid out on a plot of this many pixels, and stretch with the real one.
PIXELS = np.array([[400.0], [300.0]])


def _as_shares(values: Array, low: float, high: float, log: bool) -> None:
    if log:
        values[:] = np.log(np.where(values > 0, values, np.nan) / low) / math.log(high / low)
    else:
        values -= low
        values /= high - low


@dataclass(frozen=True)
class Projection:
    axes: Sequence[Axis]
    camera: Camera = USUAL_CAMERA

    @cached_property
    def directions(self) -> Array:
        """The screen's right, its up, and away from the eye, along the box's three edges."""
        turn, tilt = map(math.radians, self.camera)
        c, s, level, steep = math.cos(turn), math.sin(turn), math.cos(tilt), math.sin(tilt)
        return np.array(
            [[c, s, 0], [-s * steep, c * steep, level], [-s * level, c * level, -steep]]
        )

    def flattened(self, shares: Array) -> Array:
        if len(shares) == 2:
            return shares
        reach = np.array([[1.42], [max(1.4, np.abs(self.directions[1]).sum())]])
        return 0.5 + self.directions[:2] @ (shares - 0.5) / reach

    def shares(self, data: Columns) -> Array:
        """Rows for across and up, each from 0 to 1 within the plot."""
        shares = np.array(data, dtype=np.float64)
        for k, axis in enumerate(self.axes):
            _as_shares(shares[k], axis.range[0], axis.range[1], axis.log)
        return self.flattened(shares)

    def values(self, shares: Array) -> list[Array]:
        """From shares of linear axes back to their values."""
        ranges = (axis.range for axis in self.axes)
        return [low + part * (high - low) for (low, high), part in zip(ranges, shares, strict=True)]
