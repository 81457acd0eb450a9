"""The three far walls of a 3D view, with their grid, ticks and titles."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..model import Array
from ..wording.words import figure
from .marks import Axis, Line, Mark, Words
from .projection import PIXELS, Projection

_GAP = [math.nan] * 3


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 3.5
    power = 10.0 ** math.floor(math.log10(rough))
    step = power * next(factor for factor in (1, 2, 5, 10) if factor * power >= 0.8 * rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def box_marks(view: Projection) -> list[Mark]:
    axes = tuple(Axis(each.title, (each.range[0], each.range[1])) for each in view.axes)
    return [*_walls(Projection(axes, view.camera))]


@lru_cache(maxsize=128)  # they hold still during a drag
def _walls(view: Projection) -> list[Mark]:
    far = [float(part > 0) for part in view.directions[2]]

    def at(shares: dict[int, float]) -> list[float]:
        return [shares.get(k, end) for k, end in enumerate(far)]

    def pixel(corner: Sequence[float]) -> Array:
        return (PIXELS * view.flattened(np.array(corner)[:, None]))[:, 0]

    def placed(rows: list[list[float]]) -> list[Array]:
        return view.values(np.array(rows).T)

    grid, edges, numbers, titles = [], [], [], []
    for k, axis in enumerate(view.axes):
        # Numbers go along the floor's near edges, and up the leftmost upright.
        sides = [{i: 1 - far[i]} for i in range(3) if i != k]
        side = sides[0] if k < 2 else min(sides, key=lambda each: pixel(at(each))[0])
        middle = at(side | {k: 0.5})
        dx, dy = pixel(at(side | {k: 1})) - pixel(at(side | {k: 0}))
        outward = np.array([dy, -dx]) / (math.hypot(dx, dy) or 1)
        outward *= np.sign(outward @ (pixel(middle) - PIXELS[:, 0] / 2)) * np.array([1.3, 1])
        low, high = axis.range
        for value in _ticks(low, high):
            share = {k: (value - low) / (high - low)}
            grid += [at(sides[0] | share), at(share), at(sides[1] | share), _GAP]
            numbers.append((at(side | share), figure(value, 10), (12 * outward).tolist()))
        for edge in ({}, *sides):
            edges += [at(edge | {k: 0}), at(edge | {k: 1}), _GAP]
        above = at(side | {k: 1}), axis.title, [0.0, 16.0]
        titles.append((middle, axis.title, (36 * outward).tolist()) if k < 2 else above)
    drawn: list[Mark] = [Line(placed(grid), "grid", 1), Line(placed(edges), "faint", 1)]
    for written, colour, size in ((numbers, "muted", 11), (titles, "ink", 12)):
        places, text, shifts = map(list, zip(*written, strict=True))
        drawn.append(Words(placed(places), text, colour, size, shifts))
    return drawn
