"""What a fit says, and how sure it is."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import stdtrit

from ...errors import RefugiaError
from ...model import Array, Model, State
from ...results import Pictured, fit_warnings
from .descent import Coordinates
from .estimation import polished
from .misfit import Errors, Observations, Problem

UNSEEN = "The fitted curves swing faster than the counts were taken, which they can’t confirm."
_FLAT = 1e-6  # a direction this much flatter than the steepest is lost in the differences' error
_WIDE = math.log(10)


@dataclass(frozen=True, eq=False)
class Fit(Pictured):
    model: Model  # with the estimates as its parameters and its start
    sum_of_squares: float
    aic: float
    intervals: dict[str, tuple[float, float]]  # 95%, for each parameter fitted and each start
    t: Array
    residuals: Array  # a row for each time, and NaN where there is no count
    warnings: list[str]
    notes: list[str] = field(default_factory=list)  # how the table was read
    _data: Observations = field(kw_only=True, repr=False)
    _errors: Errors = field(kw_only=True, repr=False)

    @property
    def parameters(self) -> dict[str, float]:
        return self.model.parameters

    @property
    def start(self) -> State:
        return self.model.start


def _spread(jacobian: Array, variance: float) -> tuple[Array, Array]:
    """Standard errors and correlations, by the linear approximation at the minimum."""
    _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
    flat = singular <= _FLAT * singular[0]
    weighted = directions[~flat] / singular[~flat, None]
    inverse = weighted.T @ weighted
    sizes = np.sqrt(np.diag(inverse)) + 1e-150
    unbounded = (np.abs(directions[flat]) > 0.02).any(axis=0)
    return np.where(unbounded, np.inf, sizes * variance**0.5), inverse / np.outer(sizes, sizes)


def _warnings(problem: Problem, half_widths: Array, correlations: Array) -> list[str]:
    names, loose = problem.names, half_widths > _WIDE
    unsure = ~loose & (half_widths > 0.1)
    tied = np.argwhere(np.triu(np.abs(correlations) > 0.99, 1) & unsure & unsure[:, None])
    vague = [names[i] for i in np.flatnonzero(loose)]
    return fit_warnings(problem.model, vague, [(names[i], names[j]) for i, j in tied])


def assess(problem: Problem, guess: Array) -> Fit:
    best, data = polished(problem, guess), problem.data
    orbit = problem.orbit(best)
    if orbit.end < data.t[-1]:
        raise RefugiaError(
            "No values were found at which the model lasts to the last count. "
            "Bring it nearer the counts by hand, and fit again."
        )
    residuals = data.residuals(orbit, problem.errors)
    squares, count = float(np.nansum(residuals**2)), int(data.counted.sum())
    near, freedom = Coordinates(best, problem.positive), count - len(best)
    jacobian = near.jacobian(problem.misses, np.zeros(len(best)), 1e-4) * problem.scale
    errors, correlations = _spread(jacobian, squares / freedom)
    half = stdtrit(freedom, 0.975) * errors
    lows, highs = near.at(-half.clip(max=1e9)), near.at(half.clip(max=1e9))
    lows = np.where(
        half < 20, lows, np.where(near.logarithmic, 0.0, np.where(half < np.inf, lows, near.lowest))
    )
    highs = np.where((half < 20) | (~near.logarithmic & (half < np.inf)), highs, np.inf)
    intervals = dict(
        zip(problem.names, zip(lows.tolist(), highs.tolist(), strict=True), strict=True)
    )
    # With the change of variable counted in, the two kinds of error can be compared.
    stretch = 2 * float(np.nansum(np.log(data.values))) if problem.errors == "lognormal" else 0.0
    deviance = count * (math.log(2 * math.pi * max(squares, 1e-300) / count) + 1) + stretch
    warnings = _warnings(problem, half, correlations) + [UNSEEN] * problem.swings_unseen(best)
    model = replace(problem.model_at(best), until=float(data.t[-1]))
    return Fit(
        model,
        squares,
        deviance + 2 * (len(best) + 1),
        intervals,
        data.t,
        residuals,
        warnings,
        _data=data,
        _errors=problem.errors,
    )
