"""Nullclines and the direction field of a model with two variables."""

from collections.abc import Sequence

import numpy as np

from ...equations.caching import remembered
from ...equations.calculus import per_capita
from ...equations.expression import Expr
from ...model import Array, Model
from ..kernels.contours import CELLS, on_grid, zero_curves
from ..kernels.evaluation import arrows
from ..solvers.evaluation import rates_at
from ..solvers.flow import factors, live_rates

Interval = tuple[float, float]
Window = tuple[Interval, Interval]
_per_capita = remembered(256)(per_capita)


def admissible(model: Model, index: int, interval: Interval) -> Interval:
    """The part of an axis on which the variable can be."""
    low, high = interval
    return interval if model.system.signed[index] else (max(low, 0.0), max(high, 1e-300))


@remembered(64)
def _nodes(window: Window) -> tuple[Array, Array]:
    """Just inside the axes, where a ratio such as x/(x + y) still has a value."""
    xs, ys = (np.linspace(low + 1e-9 * (high - low), high, CELLS) for low, high in window)
    return xs, ys


@remembered(64)
def _feet_of_arrows(window: Window) -> Array:
    xs, ys = (
        low + (high - low) * (np.arange(n) + 0.5) / n
        for (low, high), n in zip(window, (17, 14), strict=True)
    )
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def _within(model: Model, window: Window) -> Window:
    return admissible(model, 0, window[0]), admissible(model, 1, window[1])


def zero_lines(
    model: Model, exprs: Sequence[Expr], window: Window, beyond_axes: bool = False
) -> list[Array]:
    """For each expression, the points of the curves where it changes sign, with NaN between."""
    function = model.system.compile(exprs)
    nodes = _nodes(window if beyond_axes else _within(model, window))
    values = on_grid(function.address, function.size, model.vector, *nodes)
    return [
        zero_curves(function.address, k, model.vector, *nodes, values) for k in range(len(exprs))
    ]


def nullclines(model: Model, window: Window) -> list[Array]:
    """Where each variable stands still. That includes its own zero, if it is a factor."""
    on_axis = factors(model)
    exprs = [
        _per_capita(rate, name) if factor else rate
        for rate, name, factor in zip(live_rates(model), model.variables, on_axis, strict=True)
    ]
    (x0, x1), (y0, y1) = _within(model, window)
    axes = np.array([np.nan, np.nan, 0, y0, 0, y1, np.nan, np.nan, x0, 0, x1, 0]).reshape(2, 3, 2)
    return [
        np.concatenate([line, axis]) if factor else line
        for line, axis, factor in zip(zero_lines(model, exprs, window), axes, on_axis, strict=True)
    ]


def direction_field(model: Model, window: Window) -> tuple[Array, Array]:
    """Points on a grid, and at each the direction of motion, a fiftieth of the window long."""
    points, sizes = _feet_of_arrows(_within(model, window)), (float(b - a) for a, b in window)
    return points, arrows(model.system.native_rates.address, points, model.vector, *sizes)


def phase_line(model: Model, interval: Interval) -> tuple[Array, Array]:
    """For one variable: its values along the axis, and its rate at each."""
    values = np.linspace(*admissible(model, 0, interval), 400)
    return values, rates_at(model, values[:, None])[:, 0]
