"""Where to put arrowheads and a label along a curve. Every frame of a drag needs them.

A curve has a row of shares across its plot, and a row of shares up it.
"""

import math

import numpy as np

from ...model import Array
from .compiler import kernel

_PLACES_TRIED = 40


@kernel
def places_along(points: Array, shares: Array, pixels: tuple[float, float], wanted: Array) -> Array:
    """At each distance that the visible curve reaches: a point 3 pixels back, and the point.

    `points` is the curve in its own units, with a row for each axis.
    """
    found, count, travelled = np.empty((2 * len(wanted), len(points))), 0, 0.0
    for k in range(shares.shape[1] - 1):
        x, y, next_x, next_y = shares[0, k], shares[1, k], shares[0, k + 1], shares[1, k + 1]
        if not (abs(x + next_x - 1.0) <= 1.0 and abs(y + next_y - 1.0) <= 1.0):
            continue
        length = math.hypot(pixels[0] * (next_x - x), pixels[1] * (next_y - y))
        travelled += length
        while count < len(found) and wanted[count // 2] < travelled:
            along = 1.0 - (travelled - wanted[count // 2] + 3.0 * (1 - count % 2)) / length
            for axis in range(len(points)):
                found[count, axis] = points[axis, k] + along * (
                    points[axis, k + 1] - points[axis, k]
                )
            count += 1
        if count == len(found):
            break
    return found[:count]


@kernel
def place_beside(
    shares: Array, pixels: tuple[float, float], half: float, taken: Array
) -> tuple[int, float, float, float, float]:
    """The piece beside which a label has most room, or -1; its shift right and up; its shares.

    The label reaches `half` pixels each way. `taken` has rows of shares, for what is drawn already.
    """
    (wide, tall), best, highest = pixels, (-1, 0.0, 0.0, 0.0, 0.0), -math.inf
    for k in range(0, shares.shape[1] - 1, shares.shape[1] // _PLACES_TRIED + 1):
        dx, dy = wide * (shares[0, k + 1] - shares[0, k]), tall * (shares[1, k + 1] - shares[1, k])
        rising = 1.0 if dy > 0.0 or (dy == 0.0 and dx < 0.0) else -1.0
        for side in (1.0, -1.0):
            length = math.hypot(dx, dy) * rising * side
            reach = abs(dy / length) * half + abs(dx / length) * 10.0 + 2.0
            right, up = reach * dy / length, -reach * dx / length
            x, y = wide * shares[0, k] + dx / 2 + right, tall * shares[1, k] + dy / 2 + up
            room, apart = min(min(x, wide - x) - half, min(y, tall - y) - 8.0), 24.0**2
            if not (room >= 0.0 and math.isfinite(x + y)):
                continue
            for j in range(len(taken)):
                gap = ((x - wide * taken[j, 0]) / 3.0) ** 2 + (y - tall * taken[j, 1]) ** 2
                apart = gap if gap < apart else apart
            score = 3.0 * min(room, 8.0) + math.sqrt(apart) + 10.0 * (x / wide + y / tall)
            score -= 15.0 * (abs(length) > 100.0) + 8.0 * (side < 0.0)
            if score > highest:
                best, highest = (k, right, up, x / wide, y / tall), score
    return best
