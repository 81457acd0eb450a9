"""First guesses at the parameters, which may be in other units than the counts."""

import numpy as np

from ...model import Array
from ..solvers.evaluation import rates_at
from ..solvers.orbit import integrate
from .descent import minimised
from .misfit import Problem
from .sketches import Sketcher

_FIRST_STRIDE = 0.02  # of the way to the counts' units


class Guesser:
    """A guess is the free parameters, then the start."""

    def __init__(self, problem: Problem) -> None:
        model, data = problem.model, problem.data
        self.problem, self.count = problem, len(problem.free)
        values = [model.parameters[n] or 0.01 * model.range_of(n)[1] for n in problem.free]
        own, seen = model.checked_start(None), data.counted.any(axis=0)
        self.t, states = integrate(model, own, model.until, 1e-6, 5000).curve(0.01, 300)
        self.states = np.clip(states, -1e30, 1e30)
        self.rates = np.nan_to_num(rates_at(model, self.states, self.t)).clip(-1e100, 1e100)
        sizes = np.abs(self.states)
        self.sizes = np.median(sizes, axis=0) + 1e-3 * sizes.max(axis=0) + 1e-30
        units = np.where(data.sizes > 0, data.sizes / self.sizes, 1.0)
        self.units = np.where(seen, units, units[seen].mean())
        self.sketcher = Sketcher(data, np.array(model.system.signed), self.sizes * self.units)
        start = data.first(own * self.units)
        low = (start <= 0) & problem.positive[self.count :]
        self.start = np.where(low, 0.01 * self.sketcher.sizes, start)
        self.as_it_is = np.append(values, np.where(seen, self.start, own))

    def _with_rates(self, guess: Array, t: Array, states: Array, wanted: Array) -> Array:
        """The guess, with the parameters whose rates at these states are nearest those wanted."""
        problem, spread = self.problem, np.sqrt(np.mean(wanted**2, axis=0)) + 1e-300

        def misses(values: Array) -> Array:
            rates = rates_at(problem.model_at(np.append(values, self.start)), states, t)
            return np.nan_to_num(
                np.arcsinh((rates - wanted) / spread), nan=1e3, posinf=1e3, neginf=-1e3
            ).ravel()

        values = minimised(misses, guess[: self.count], problem.positive[: self.count], 1e-6)
        return np.append(values, self.start)

    def rescaled(self, pace: float = 1.0) -> Array:
        """The model's own behaviour in the counts' units, and `pace` times as fast."""

        def part_way(guess: Array, share: float) -> Array:
            units, faster = self.units**share, pace**share
            moved = self.t / faster, self.states * units, self.rates * units * faster
            return self._with_rates(guess, *moved)

        # A parameter goes as a power of each unit, so a short stride shows the whole way.
        near = part_way(self.as_it_is, _FIRST_STRIDE)
        with np.errstate(all="ignore"):
            powers = np.nan_to_num(np.log(near / self.as_it_is)) / _FIRST_STRIDE
        return part_way(self.as_it_is * np.exp(powers.clip(-40, 40)), 1.0)

    def pace_for(self, frequency: float) -> float:
        """How much faster the model must run to turn at this frequency."""
        if len(self.t) < 3:
            return 1.0
        weights = np.gradient(self.t)
        swings = self.states - np.average(self.states, 0, weights)
        squares = np.array([weights @ self.rates**2, weights @ swings**2])
        moving = (squares > 0).all(axis=0)
        own = np.sqrt(np.median(np.divide(*squares[:, moving]))) if moving.any() else frequency
        return float(np.clip(frequency / own, 1e-12, 1e12))

    def matched(self, guess: Array, course: Array) -> Array:
        """The guess, moved until its rates are the slopes of the course."""
        t, sketcher = self.sketcher.nodes, self.sketcher
        if not self.problem.data.counted.any(axis=0).all():
            return guess
        slopes = np.diff(sketcher.states_of(course), axis=0) / t[1]
        middles = sketcher.states_of((course[1:] + course[:-1]) / 2)
        return self._with_rates(guess, t[:-1] + t[1] / 2, middles, slopes)
