"""The curves on which a function of two variables is zero, by marching squares.

An edge of the grid is numbered twice its lower left node, plus 1 if it goes up.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...model import Array
from .compiler import call, inner, kernel

CELLS = 64  # nodes along a side
_ROW = 2 * CELLS


@inner
def _join(
    z: Array, row: int, column: int, onward: NDArray[np.int16], entered: NDArray[np.int8]
) -> None:
    """Link the edges of one cell, so that the curve has what is positive on its left."""
    corners = z[row, column], z[row, column + 1], z[row + 1, column + 1], z[row + 1, column]
    total, first = corners[0] + corners[1] + corners[2] + corners[3], row * _ROW + 2 * column
    edges = first, first + 3, first + _ROW, first + 1
    for side in range(4 if math.isfinite(total) else 0):
        if corners[side] > 0.0 >= corners[(side + 1) % 4]:
            # Where two curves pass through a cell, the sign at its saddle says how they turn.
            positive, negative = (
                corners[side] * corners[(side + 2) % 4],
                corners[(side + 1) % 4] * corners[(side + 3) % 4],
            )
            turn, other = 1 if positive > negative else 3, side
            while not corners[other] <= 0.0 < corners[(other + 1) % 4]:
                other = (other + turn) % 4
            onward[edges[side]], entered[edges[other]] = edges[other], 1


@inner
def _locate(
    address: int,
    output: int,
    p: Array,
    point: Array,
    along: int,
    high: float,
    ends: tuple[float, float],
    out: Array,
) -> None:
    """Move `point` up to the zero before `high`. A pole or a jump is no zero, and gives NaN."""
    low, (below, above) = point[along], ends
    least, largest = min(abs(below), abs(above)), max(abs(below), abs(above))
    for tried in range(17):
        point[along] = low + (high - low) * (below / (below - above) if tried < 3 else 0.5)
        call(address, 0.0, point, p, out)
        if abs(out[output]) <= 1e-4 * least:
            return
        if (out[output] > 0.0) == (above > 0.0):
            high, above = point[along], out[output]
        else:
            low, below = point[along], out[output]
    if not (abs(below) < 0.05 * largest or abs(above) < 0.05 * largest):
        point[0] = point[1] = math.nan


@kernel
def on_grid(address: int, size: int, p: Array, xs: Array, ys: Array) -> Array:
    """A table of each output, with a row for each of `ys`."""
    values, point, out = np.empty((size, CELLS, CELLS)), np.empty(2), np.empty(size)
    for row in range(CELLS):
        for column in range(CELLS):
            point[0], point[1] = xs[column], ys[row]
            call(address, 0.0, point, p, out)
            for output in range(size):
                values[output, row, column] = out[output]
    return values


@kernel
def zero_curves(address: int, output: int, p: Array, xs: Array, ys: Array, values: Array) -> Array:
    """Rows of points on the true zero, with NaN between curves."""
    z, out, count = values[output], np.empty(len(values)), 0
    onward, entered = np.full(CELLS * _ROW, -1, np.int16), np.zeros(CELLS * _ROW, np.int8)
    for row in range(CELLS - 1):
        for column in range(CELLS - 1):
            above = (z[row, column] > 0.0) + (z[row, column + 1] > 0.0)
            if 0 < above + (z[row + 1, column] > 0.0) + (z[row + 1, column + 1] > 0.0) < 4:
                _join(z, row, column, onward, entered)
                count += 6  # at most two curves, each with two ends and a gap
    line, count = np.empty((count + 1, 2)), 0
    for closed in range(2):  # first those that have a beginning
        for first in range(len(onward)):
            if onward[first] < 0 or entered[first] != closed:
                continue
            edge = first
            while edge >= 0:
                row, column, up = edge // _ROW, edge % _ROW // 2, edge % 2
                line[count, 0], line[count, 1] = xs[column], ys[row]
                ends = z[row, column], z[row + up, column + 1 - up]
                high = ys[row + 1] if up else xs[column + 1]
                _locate(address, output, p, line[count], up, high, ends, out)
                onward[edge], edge, count = -1, onward[edge], count + 1
            line[count, 0], line[count, 1], count = math.nan, math.nan, count + 1
    return line[: max(count - 1, 0)]
