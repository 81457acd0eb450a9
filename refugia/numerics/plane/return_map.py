"""Planar cycles as fixed points of the return map on a ray from an equilibrium."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ...model import Array, Model
from ..kernels.segments import LOGARITHM
from ..pacing import checkpoint
from ..solvers.choice import restarting_solver

_OFFSETS = np.concatenate([np.geomspace(2e-4, 0.1, 10)[:-1], np.geomspace(0.1, 9, 32)])
_NOISE = 2e-9
_MOST_STEPS = 4000
Drift = Callable[[float], float]


def _sign(drift: float) -> float:
    return (
        math.nan if math.isnan(drift) else 0.0 if abs(drift) < _NOISE else math.copysign(1, drift)
    )


def _near_misses(drift: Drift, samples: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """Where the drift nearly vanishes between samples, two close cycles may be hiding."""
    for (a, before), (_, here), (c, after) in zip(samples, samples[1:], samples[2:], strict=False):
        sign = _sign(here)
        if (
            sign
            and _sign(before) == sign == _sign(after)
            and abs(here) < min(abs(before), abs(after))
        ):
            best = minimize_scalar(
                lambda s, sign=sign: sign * np.nan_to_num(drift(s), nan=sign),
                bounds=(a, c),
                options={"xatol": 1e-4 * c},
            )
            yield best.x, drift(best.x)


def _edges(drift: Drift, samples: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """Where orbits drift towards those that never return, a cycle may lie just before the edge."""
    for inner, outer in itertools.pairwise(samples):
        for (known, value), (lost, missing), towards in ((inner, outer, 1), (outer, inner, -1)):
            if not (math.isnan(missing) and _sign(value) == towards):
                continue
            for _ in range(26):
                middle = 0.5 * (known + lost)
                value = drift(middle)
                known, lost = (known, middle) if math.isnan(value) else (middle, lost)
                if _sign(value) == -towards:
                    yield middle, value
                    break


def attracting_cycles(
    model: Model, centre: Array, axis: int, size: float
) -> Iterator[tuple[Array, float]]:
    """A state and the period of each attracting cycle that the ray along `axis` meets."""
    solver = restarting_solver(model, -1.0 * np.array(model.system.signed))
    logarithmic = solver.modes == LOGARITHM
    origin = np.log(centre, where=logarithmic, out=centre.copy())

    def offset(s: float) -> float:
        return s if logarithmic[axis] else size * math.expm1(s)

    def drift(s: float) -> float:
        reached, _ = solver.first_return(model.vector, origin, axis, offset(s), _MOST_STEPS)
        return (reached if logarithmic[axis] else math.log1p(reached / size)) - s

    samples = []
    for s in _OFFSETS.tolist():
        checkpoint()
        samples.append((s, drift(s)))
    samples = sorted([*samples, *_near_misses(drift, samples), *_edges(drift, samples)])
    clear = [sample for sample in samples if _sign(sample[1]) != 0]
    for (a, outward), (b, inward) in itertools.pairwise(clear):
        if outward > 0 > inward:
            s = brentq(lambda s: np.nan_to_num(drift(s), nan=1.0), a, b, xtol=1e-13, disp=False)
            if abs(drift(s)) < 1e-7:
                point = origin + offset(s) * np.eye(2)[axis]
                period = solver.first_return(model.vector, origin, axis, offset(s), _MOST_STEPS)[1]
                yield np.exp(point, where=logarithmic, out=point), period
