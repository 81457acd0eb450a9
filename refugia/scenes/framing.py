"""Choose the range of each axis."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..model import Array
from ..numerics.equilibria.finding import Equilibria
from ..numerics.solvers.orbit import Status
from .scene import ALL_SERIES, LARGEST_VALUE, Scene

Interval = tuple[float, float]
Ranges = dict[str, Interval]

# An unstable equilibrium this many times further out than the orbits would squash them.
_FURTHEST_EQUILIBRIUM = 3.2


def padded(low: float, high: float, from_zero: bool) -> Interval:
    low, high = max(low, -LARGEST_VALUE / 4), min(high, LARGEST_VALUE / 4)
    if from_zero:
        high = high if high > 1e-280 else 1.0
        return -0.03 * high, 1.12 * high
    margin = 0.1 * (high - low) if high - low > 1e-6 * abs(high) + 1e-280 else abs(high) / 2 or 1.0
    return low - margin, high + margin


def _kept(fitted: Interval, old: Interval | None, needed: Interval) -> Interval:
    """Axes that still hold the picture, and are not mostly empty, stay as they are."""
    if old is None or needed[0] < old[0] or needed[1] > old[1]:
        return fitted
    return old if fitted[1] - fitted[0] > 0.6 * (old[1] - old[0]) else fitted


def _framed_part(states: Array, status: Status) -> Array:
    """An orbit that blows up is framed by its beginning."""
    if status is not Status.BLOW_UP:
        return states
    limit = 20 * (np.fmax.reduce(np.abs(states[0]), initial=0.0) or 1.0)
    return np.clip(states, -limit, limit)


def _logarithmic(states: Array) -> Interval:
    positive = states[states > 1e-280]
    if not len(positive):
        return 0.1, 10.0
    low, high = math.log10(positive.min()), min(math.log10(positive.max()), 28)
    margin = min(0.06 * (high - low) + 0.1, 1.9)
    return 10 ** (min(low, high) - margin), 10 ** (high + margin)


def choose_ranges(
    scene: Scene,
    orbits: Sequence[tuple[Array, Status]],
    found: Equilibria,
    previous: Mapping[str, Interval],
    hold: bool,
    terms: Sequence[tuple[Array, Status]] = (),
) -> Ranges:
    """`terms` has the values of the scene's terms along each orbit."""
    model = scene.current
    ranges: Ranges = {"t": (0.0, scene.until)}
    if hold and previous.keys() >= {ALL_SERIES, *model.variables}:
        return {**previous, **ranges, **scene.zoom}
    states = np.concatenate([_framed_part(*orbit) for orbit in orbits])
    lows, highs = states.min(axis=0), states.max(axis=0)
    of_terms = [_framed_part(*each).ravel() for each in terms]
    heights = np.concatenate([np.empty(0), *of_terms])
    heights = heights[np.isfinite(heights)]
    shown = [i for i, name in enumerate(model.variables) if name not in scene.hidden]
    shown = shown if shown or len(heights) else [0]
    from_zero = not any(model.system.signed[i] for i in shown) and not (heights < 0).any()
    heights = np.concatenate([heights, states[:, shown].ravel()])
    needed = float(heights.min()), float(heights.max())
    if scene.log:
        ranges[ALL_SERIES] = _logarithmic(heights)
    else:
        fitted, old = padded(*needed, from_zero), previous.get(ALL_SERIES)
        ranges[ALL_SERIES] = _kept(
            fitted, None if from_zero and old and old[0] > 0 else old, needed
        )
    reach = _FURTHEST_EQUILIBRIUM * np.maximum(np.abs(lows), np.abs(highs))
    for each in found:
        near = np.abs(each.vector) <= reach * (4 if each.stable or len(reach) == 1 else 1)
        if (near | (reach == 0)).all():
            lows, highs = np.minimum(lows, each.vector), np.maximum(highs, each.vector)
    if model.system.discrete and len(highs) == 1:  # a cobweb needs the curve on both sides
        highs = highs + 0.35 * (highs - lows.clip(max=0))
    for i, name in enumerate(model.variables):
        needed = float(lows[i]), float(highs[i])
        fitted = padded(*needed, not model.system.signed[i])
        ranges[name] = model.meaning(name).range or _kept(fitted, previous.get(name), needed)
    return ranges | scene.zoom
