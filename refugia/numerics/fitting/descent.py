"""Follow a sum of squares downhill, by SciPy's least squares."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ...model import Array
from .misfit import Effort

_REACH = 25.0  # how far the logarithm of an unknown may move


class Coordinates:
    """Steps from a guess that don't depend on its units."""

    def __init__(self, guess: Array, positive: NDArray[np.bool_]) -> None:
        self.guess, self.logarithmic = guess, positive & (guess > 0)
        self.lowest = np.where(positive, 0.0, -np.inf)

    def at(self, steps: Array) -> Array:
        scaled = self.guess * np.exp(np.clip(steps, -_REACH, _REACH))
        shifted = self.guess + steps * np.where(self.guess, np.abs(self.guess), 1.0)
        return np.clip(np.where(self.logarithmic, scaled, shifted), self.lowest.clip(-1e30), 1e30)

    def jacobian(self, misses: Callable[[Array], Array], steps: Array, size: float = 1e-5) -> Array:
        nudges = size * np.eye(len(steps))
        return np.column_stack(
            [misses(self.at(steps + h)) - misses(self.at(steps - h)) for h in nudges]
        ) / (2 * size)


def minimised(
    misses: Callable[[Array], Array],
    guess: Array,
    positive: NDArray[np.bool_],
    tolerance: float,
    effort: Effort | None = None,
) -> Array:
    """The nearest minimum, or the lowest point reached when the effort is spent."""
    if not len(guess):
        return guess
    near, exact = Coordinates(guess, positive), tolerance < 1e-8
    latest = np.empty(0)

    def misses_at(steps: Array) -> Array:
        nonlocal latest
        return (latest := misses(near.at(steps)))

    def jacobian(steps: Array) -> Array:
        """SciPy asks for it where it last evaluated, and stops where it is zero."""
        if effort and effort.spent:
            return np.zeros((len(latest), len(steps)))
        if exact:
            return near.jacobian(misses, steps)
        nudged = [misses(near.at(steps + h)) - latest for h in 1e-6 * np.eye(len(steps))]
        return np.column_stack(nudged) / 1e-6

    with np.errstate(all="ignore"):
        found = least_squares(
            misses_at,
            np.zeros(len(guess)),
            jacobian,
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-14,
            max_nfev=100 if exact else 40,
        )
    return near.at(found.x)
