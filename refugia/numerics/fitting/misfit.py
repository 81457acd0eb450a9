"""How far a model's orbit is from counts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...errors import RefugiaError, require_names
from ...model import Array, Indices, Model
from ..pacing import checkpoint
from ..solvers.orbit import Orbit, integrate

Errors = Literal["normal", "lognormal"]
_MOST_STEPS = 20_000
_STEPS_TO_SET_OUT = 300  # what an orbit costs before its first step


@dataclass
class Effort:
    """A bound on a search, in the solver's steps: a bound in seconds would not repeat."""

    left: float

    @property
    def spent(self) -> bool:
        return self.left <= 0


@dataclass(frozen=True, eq=False)
class Observations:
    t: Array  # in rising order, from 0
    values: Array  # a column for each variable, with NaN where it was not counted

    @cached_property
    def counted(self) -> NDArray[np.bool_]:
        return np.isfinite(self.values)

    @cached_property
    def sizes(self) -> Array:
        """How large each variable's counts are on average, or 0 if it has none."""
        return np.nansum(np.abs(self.values), axis=0) / self.counted.sum(axis=0).clip(1)

    def first(self, fallback: Array) -> Array:
        earliest = self.values[self.counted.argmax(axis=0), np.arange(len(fallback))]
        return np.where(np.isfinite(earliest), earliest, fallback)

    def rows(self, chosen: slice | Indices) -> Observations:
        return Observations(self.t[chosen], self.values[chosen])

    def residuals(self, orbit: Orbit, errors: Errors) -> Array:
        """Counted less modelled, or the log of their ratio. An orbit stays where it stopped."""
        states = orbit.at(np.minimum(self.t, orbit.end))
        if errors == "normal":
            return self.values - np.clip(states, -1e100, 1e100)
        with np.errstate(all="ignore"):
            return np.log(self.values) - np.log(np.clip(states, 1e-300, 1e300))


@dataclass(frozen=True, eq=False)
class Problem:
    """A guess is the free parameters, then the start."""

    model: Model
    data: Observations
    errors: Errors
    free: tuple[str, ...]
    tolerance: float = 1e-10
    effort: Effort | None = None  # which each orbit is charged to

    @staticmethod
    def of(model: Model, data: Observations, errors: str, free: Sequence[str] | None) -> Problem:
        if errors not in ("normal", "lognormal"):
            raise RefugiaError(f"errors must be 'normal' or 'lognormal', not {errors!r:.40}.")
        names = [free] if isinstance(free, str) else model.parameters if free is None else free
        require_names("parameter", names, model.parameters)
        problem = Problem(model, data, errors, tuple(dict.fromkeys(names)))  # type: ignore[arg-type]
        if errors == "lognormal" and (data.values <= 0).any():
            raise RefugiaError(
                f"A count of {np.nanmin(data.values):g} has no logarithm. "
                "Use normal errors, or leave it out."
            )
        if (count := data.counted.sum()) <= len(problem.names):
            raise RefugiaError(
                f"{count} counts can't fix {len(problem.names)} unknowns. Fit fewer parameters."
            )
        if data.t[-1] <= 0:
            raise RefugiaError("All the counts are from one time. A fit needs at least two.")
        return problem

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.free, *self.model.variables)

    @cached_property
    def positive(self) -> NDArray[np.bool_]:
        """Which unknowns can't be negative, and are searched by their logarithm."""
        model = self.model
        rates = [min(model.parameters[name], model.range_of(name)[0]) >= 0 for name in self.free]
        return np.array(rates + [not signed for signed in model.system.signed])

    @cached_property
    def scale(self) -> float:
        typical = float(np.sqrt(np.nanmean(self.data.values**2)))
        return (typical or 1.0) if self.errors == "normal" else 1.0

    def model_at(self, guess: Array) -> Model:
        model = self.model.with_parameters(**dict(zip(self.free, guess.tolist(), strict=False)))
        return replace(model, starts=(tuple(guess[len(self.free) :].tolist()),))

    def orbit(self, guess: Array) -> Orbit:
        checkpoint()
        start, span = guess[len(self.free) :], float(self.data.t[-1])
        orbit = integrate(self.model_at(guess), start, span, self.tolerance, _MOST_STEPS)
        if self.effort:
            self.effort.left -= _STEPS_TO_SET_OUT + len(orbit.spans) * (4 if orbit.stiff else 1)
        return orbit

    def misses(self, guess: Array) -> Array:
        """The residuals in a row, of about size one. An orbit that stops short misses by far."""
        orbit = self.orbit(guess)
        scaled = self.data.residuals(orbit, self.errors) / self.scale
        scaled[self.data.t > orbit.end] = 1e3
        return np.clip(scaled[self.data.counted], -1e3, 1e3)

    def sum_of_squares(self, guess: Array) -> float:
        return float(np.square(self.misses(guess)).sum()) * self.scale**2

    def swings_unseen(self, guess: Array) -> bool:
        """Whether the orbit turns round more often than it was counted."""
        states = self.orbit(guess).curve()[1][:, self.data.counted.any(axis=0)]
        steps = np.diff(states, axis=0)
        large = np.abs(steps) > 1e-4 * np.ptp(states, axis=0)
        turns = (np.diff(np.sign(x[own])) for x, own in zip(steps.T, large.T, strict=True))
        return bool(max(map(np.count_nonzero, turns)) >= len(np.unique(self.data.t)))

    def demerit(self, guess: Array) -> float:
        """A cycle with a whole turn more between counts meets them too. It must do far better."""
        return self.sum_of_squares(guess) * (3 if self.swings_unseen(guess) else 1)
