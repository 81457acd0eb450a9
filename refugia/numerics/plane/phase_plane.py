"""Nullclines and the direction field of a model with two variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from contourpy import FillType, LineType, SerialContourGenerator, ZInterp

from ...equations.caching import remembered
from ...equations.calculus import per_capita
from ...equations.expression import Expr
from ...model import Array, Model
from ..kernels.contours import sharpen
from ..solvers.evaluation import evaluate, rates_at
from ..solvers.flow import factors, live_rates

Interval = tuple[float, float]
Window = tuple[Interval, Interval]
_CELLS = 64
_COLUMNS, _ROWS = np.meshgrid(*[np.arange(_CELLS, dtype=np.float64)] * 2)
_CONTOURING: dict[str, Any] = {
    "corner_mask": False,
    "line_type": LineType.ChunkCombinedNan,
    "fill_type": FillType.OuterOffset,
    "quad_as_tri": False,
    "z_interp": ZInterp.Linear,
}
_GAP = np.full((1, 2), np.nan)
_per_capita = remembered(256)(per_capita)


def admissible(model: Model, index: int, interval: Interval) -> Interval:
    """The part of an axis on which the variable can be."""
    low, high = interval
    return interval if model.system.signed[index] else (max(low, 0.0), max(high, 1e-300))


@remembered(64)
def _grid(window: Window, columns: int, rows: int, centred: bool) -> tuple[Array, Array, Array]:
    xs, ys = (
        low + (high - low) * ((np.arange(n) + 0.5) / n if centred else np.arange(n) / (n - 1))
        for (low, high), n in zip(window, (columns, rows), strict=True)
    )
    return xs, ys, np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def _within(model: Model, window: Window) -> Window:
    return admissible(model, 0, window[0]), admissible(model, 1, window[1])


def zero_lines(
    model: Model, exprs: Sequence[Expr], window: Window, beyond_axes: bool = False
) -> list[Array]:
    """For each expression, the points of the curves where it changes sign, with NaN between."""
    # Just inside the axes, a ratio such as x/(x + y) still has a value.
    (x0, x1), (y0, y1) = window if beyond_axes else _within(model, window)
    inside = (x0 + 1e-9 * (x1 - x0), x1), (y0 + 1e-9 * (y1 - y0), y1)
    xs, ys, points = _grid(inside, _CELLS, _CELLS, False)
    function = model.system.compile(exprs)
    values = evaluate(function, points, model.vector)
    lines = []
    for output in range(len(exprs)):
        z = values[:, output].reshape(_CELLS, _CELLS)
        # contourpy's own front door spends longer on masked arrays than on the contour.
        line = SerialContourGenerator(_COLUMNS, _ROWS, z, ~np.isfinite(z), **_CONTOURING).lines(
            0.0
        )[0][0]
        lines.append(np.empty((0, 2)) if line is None else np.asarray(line))
        sharpen(function.address, function.size, output, model.vector, xs, ys, lines[-1])
    return lines


def nullclines(model: Model, window: Window) -> list[Array]:
    """Where each variable stands still. That includes its own zero, if it is a factor."""
    on_axis = factors(model)
    exprs = [
        _per_capita(rate, name) if factor else rate
        for rate, name, factor in zip(live_rates(model), model.variables, on_axis, strict=True)
    ]
    (x0, x1), (y0, y1) = _within(model, window)
    axes = [[0.0, y0], [0.0, y1]], [[x0, 0.0], [x1, 0.0]]
    return [
        np.concatenate([line, _GAP, axis]) if factor else line
        for line, axis, factor in zip(zero_lines(model, exprs, window), axes, on_axis, strict=True)
    ]


def direction_field(model: Model, window: Window) -> tuple[Array, Array]:
    """Points on a grid, and at each the direction of motion, a fiftieth of the window long."""
    points = _grid(_within(model, window), 17, 14, True)[2]
    sizes = np.array([high - low for low, high in window])
    with np.errstate(all="ignore"):
        rates = rates_at(model, points) / sizes
        return points, rates * sizes / (50 * np.hypot(rates[:, :1], rates[:, 1:]))


def phase_line(model: Model, interval: Interval) -> tuple[Array, Array]:
    """For one variable: its values along the axis, and its rate at each."""
    values = np.linspace(*admissible(model, 0, interval), 400)
    return values, rates_at(model, values[:, None])[:, 0]
