"""Move a contour's corners onto the true zero of a function."""

import math

import numpy as np

from ...model import Array
from .compiler import call, kernel


@kernel
def sharpen(
    address: int, size: int, output: int, p: Array, xs: Array, ys: Array, line: Array
) -> None:
    """Bisect along each corner's grid edge. A pole or a jump is no zero, and becomes a gap.

    `line` comes in grid indices, and leaves in the coordinates of the plane.
    """
    point, out = np.empty(2), np.empty(size)
    for corner in line:
        if math.isnan(corner[0]):
            continue
        along = 0 if abs(corner[0] - round(corner[0])) > abs(corner[1] - round(corner[1])) else 1
        grid = xs if along == 0 else ys
        point[0], point[1] = xs[round(corner[0])], ys[round(corner[1])]
        cell = min(int(corner[along]), len(grid) - 2)
        low, high, on_node = (
            grid[cell],
            grid[cell + 1],
            abs(corner[along] - round(corner[along])) < 1e-9,
        )
        if not on_node:
            point[along] = high
            call(address, 0.0, point, p, out)
            largest, rising = abs(out[output]), out[output] > 0.0
            point[along] = low
            call(address, 0.0, point, p, out)
            largest = max(largest, abs(out[output]))
            below = above = largest
            for _ in range(14):
                point[along] = 0.5 * (low + high)
                call(address, 0.0, point, p, out)
                if (out[output] > 0.0) == rising:
                    high, above = point[along], abs(out[output])
                else:
                    low, below = point[along], abs(out[output])
            if not min(below, above) < 0.05 * largest:
                point[0] = point[1] = math.nan
        corner[0], corner[1] = point[0], point[1]
