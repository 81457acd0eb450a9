"""Least squares from several starts, each of which can be tried on its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares

from ...model import Array
from ..solvers.evaluation import rates_at
from ..solvers.orbit import integrate
from .misfit import Problem

ATTEMPTS = 10
_ROWS_TO_SEARCH = 400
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


def _minimised(
    misses: Callable[[Array], Array], guess: Array, positive: NDArray[np.bool_], tolerance: float
) -> Array:
    if not len(guess):
        return guess
    near = Coordinates(guess, positive)
    with np.errstate(all="ignore"):
        found = least_squares(
            lambda steps: misses(near.at(steps)),
            np.zeros(len(guess)),
            lambda steps: near.jacobian(misses, steps),
            ftol=tolerance,
            xtol=tolerance,
            gtol=1e-14,
            max_nfev=100 if tolerance < 1e-8 else 30,
        )
    return near.at(found.x)


def _with_rates(problem: Problem, guess: Array, t: Array, states: Array, wanted: Array) -> Array:
    """The guess, with the parameters whose rates at these states are nearest those wanted."""
    count, spread = len(problem.free), np.sqrt(np.mean(wanted**2, axis=0)) + 1e-300

    def misses(values: Array) -> Array:
        rates = rates_at(problem.model_at(np.append(values, guess[count:])), states, t)
        return np.nan_to_num(
            np.arcsinh((rates - wanted) / spread), nan=1e3, posinf=1e3, neginf=-1e3
        ).ravel()

    return np.append(
        _minimised(misses, guess[:count], problem.positive[:count], 1e-6), guess[count:]
    )


def _first_guesses(problem: Problem) -> list[Array]:
    """The model as it is; rescaled to the counts' units; and matched to their slopes."""
    model, data = problem.model, problem.data
    values = [model.parameters[n] or 0.01 * model.range_of(n)[1] for n in problem.free]
    own = model.checked_start(None)
    t, states = integrate(model, own, model.until, 1e-6, 5000).curve(0.01, 300)
    states, seen = np.clip(states, -1e30, 1e30), data.counted.any(axis=0)
    sizes = np.nansum(np.abs(data.values), axis=0) / data.counted.sum(axis=0).clip(1) + 1e-300
    units = sizes / (np.median(np.abs(states), axis=0) + 1e-3 * np.abs(states).max(axis=0) + 1e-30)
    units = np.where(seen, units, units[seen].mean())
    start = data.first(own * units)
    start = np.where(
        (start == 0) & problem.positive[len(values) :], 0.01 * np.where(seen, sizes, units), start
    )
    as_it_is = np.append(values, np.where(seen, start, own))
    rates = np.nan_to_num(rates_at(model, states, t)).clip(-1e100, 1e100) * units
    guesses = [_with_rates(problem, np.append(values, start), t, states * units, rates), as_it_is]
    times, rows = np.unique(data.t[data.counted.all(axis=1)], return_index=True)
    if len(times) > 3:
        curve = PchipInterpolator(times, data.values[data.counted.all(axis=1)][rows])
        middles = (times[1:] + times[:-1]) / 2
        slopes = np.diff(curve(times), axis=0) / np.diff(times)[:, None]
        guesses.insert(0, _with_rates(problem, guesses[0], middles, curve(middles), slopes))
    return guesses


def attempt(problem: Problem, number: int) -> Array:
    """One start, followed to its minimum. Later ones are scattered, the same on every run."""
    thinned = problem.data.rows(slice(None, None, len(problem.data.t) // _ROWS_TO_SEARCH + 1))
    search = (
        replace(problem, data=thinned) if thinned.counted.sum() > len(problem.names) else problem
    )
    guesses = _first_guesses(search)
    guess = guesses[number % len(guesses)]
    if number >= len(guesses):
        scatter = np.random.default_rng(number).normal(0, 0.7, len(guess))
        guess = Coordinates(guess, problem.positive).at(
            scatter * (np.arange(len(guess)) < len(problem.free))
        )
    # A cycle that drifts out of step traps a fit, so it takes the early counts first.
    for share in (0.25, 0.5, 1.0) if number else (1.0,):
        early = search.data.rows(slice(int(share * len(search.data.t))))
        if early.counted.sum() > len(guess) and early.t[-1] > 0:
            guess = _minimised(replace(search, data=early).misses, guess, problem.positive, 1e-5)
    return guess


def polished(problem: Problem, guess: Array) -> Array:
    return _minimised(problem.misses, guess, problem.positive, 1e-13)
