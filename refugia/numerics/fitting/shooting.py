"""Multiple shooting: an orbit in short pieces that stay near the counts, slowly drawn together.

One long orbit slips out of step with a cycle, and is trapped there. Short pieces can't slip.
"""

from typing import NamedTuple

import numpy as np

from ...model import Array
from ..kernels.segments import LOGARITHM
from ..pacing import checkpoint
from ..solvers.choice import restarting_solver
from .banded import STENCIL, NormalEquations
from .descent import Coordinates
from .misfit import Effort, Problem
from .sketches import Sketcher

_TOLERANCE = 1e-5
_MOST_STEPS = 25  # for one piece, which is about the time between two counts
_STEPS_TO_SET_OUT = 100
_NUDGE = 1e-6
_TIGHTENING = 4.0
_ITERATIONS = 20  # at each weight
_SETTLED = 2e-3
_LONGEST_STEP = 2.0
_OUTLIER = 0.5  # a miss in level past which a count has less and less say
_FLOOR = 0.1  # of a population's mean: with normal errors, lower counts are mostly noise


class _Chain(NamedTuple):
    steps: Array  # of the parameters, from the guess
    course: Array
    ends: Array  # where each piece gets to
    misses: Array
    slopes: Array  # of each miss, by its level

    def cost(self, weight: float) -> float:
        gaps = self.ends - self.course[1:]
        return float(np.square(self.misses).sum() + weight**2 * np.square(gaps).sum())


class Shooting:
    """A `forgiving` one measures misses in levels, and discounts outliers."""

    def __init__(
        self, problem: Problem, sketcher: Sketcher, guess: Array, effort: Effort, forgiving: bool
    ) -> None:
        self.problem, self.sketcher = problem, sketcher
        self.effort, self.forgiving = effort, forgiving
        data, nodes, model = problem.data, sketcher.nodes, problem.model_at(guess)
        self.near = Coordinates(guess[: len(problem.free)], problem.positive[: len(problem.free)])
        self.vector = model.vector
        self.free = [model.system.parameters.index(name) for name in problem.free]
        self.solver = restarting_solver(model, np.where(sketcher.signed, -1.0, 1.0))
        rows, self.columns = np.nonzero(data.counted)
        # Counts between nodes are compared with the cubic through the nearest four.
        position = data.t[rows] / nodes[1]
        first = (position.astype(int) - 1).clip(0, len(nodes) - STENCIL)
        stencil = np.arange(STENCIL)
        self.shares = np.vander(position - first, STENCIL) @ np.linalg.inv(np.vander(stencil))
        self.places = (first[:, None] + stencil) * len(model.variables) + self.columns[:, None]
        self.signed = sketcher.signed[self.columns]
        self.counts = data.values[data.counted] / sketcher.sizes[self.columns]

    def _ends(self, steps: Array, starts: Array) -> Array:
        checkpoint()
        sketcher, p = self.sketcher, self.vector.copy()
        p[self.free] = self.near.at(steps)
        logarithmic, shift = self.solver.modes == LOGARITHM, np.log(sketcher.sizes)
        plain = not logarithmic.all()
        rows = starts + shift
        if plain:
            rows = np.where(logarithmic, rows, sketcher.states_of(starts))
        ends, taken = self.solver.advance(p, rows, sketcher.nodes[1], _TOLERANCE, _MOST_STEPS)
        self.effort.left -= taken + _STEPS_TO_SET_OUT
        if plain:
            return np.where(logarithmic, ends - shift, sketcher.levels_of(ends).clip(-40))
        return ends - shift

    def _misses(self, levels: Array) -> Array:
        states = np.where(self.signed, levels, np.exp(levels.clip(-600, 60)))
        if self.problem.errors == "lognormal":
            misses = np.log(states.clip(1e-300) / self.counts)
        elif self.forgiving:
            squeezed = np.arcsinh(states / _FLOOR) - np.arcsinh(self.counts / _FLOOR)
            misses = np.where(self.signed, states - self.counts, squeezed)
        else:
            return (states - self.counts) * self.sketcher.sizes[self.columns] / self.problem.scale
        if not self.forgiving:
            return misses
        return np.sign(misses) * _OUTLIER * np.sqrt(np.log1p((misses / _OUTLIER) ** 2))

    def _chain(self, steps: Array, course: Array) -> _Chain:
        levels = (course.ravel()[self.places] * self.shares).sum(axis=1)
        misses = self._misses(levels)
        slopes = (self._misses(levels + _NUDGE) - misses) / _NUDGE
        return _Chain(steps, course, self._ends(steps, course[:-1]), misses, slopes)

    def _linearised(self, chain: _Chain, weight: float) -> NormalEquations:
        starts, size = chain.course[:-1], chain.course.shape[1]
        nudged = [self._ends(chain.steps, starts + h) for h in _NUDGE * np.eye(size)]
        nudged += [self._ends(chain.steps + h, starts) for h in _NUDGE * np.eye(len(chain.steps))]
        slopes = np.nan_to_num((np.stack(nudged, axis=2) - chain.ends[:, :, None]) / _NUDGE)
        gaps = chain.ends - chain.course[1:]
        equations = NormalEquations.of_joins(gaps, slopes[..., :size], slopes[..., size:], weight)
        equations.add_counts(self.places, self.shares * chain.slopes[:, None], chain.misses)
        return equations

    def _lower(self, chain: _Chain, weight: float, damping: float) -> tuple[_Chain, float]:
        """One step of Levenberg's method, and the damping for the next."""
        equations = self._linearised(chain, weight)
        for _ in range(12):
            try:
                levels, steps = equations.step(damping)
            except np.linalg.LinAlgError:
                return chain, damping
            if np.abs(np.append(levels, steps)).max() < _LONGEST_STEP:
                course = chain.course + levels.reshape(chain.course.shape)
                tried = self._chain(chain.steps + steps, course)
                if tried.cost(weight) < chain.cost(weight):
                    return tried, max(damping / 5, 1e-4)
            damping *= 5
        return chain, damping

    def joined(self, course: Array, weight: float) -> Array:
        """The guess that results as the gaps between pieces weigh more, from `weight` up."""
        chain, damping = self._chain(np.zeros(len(self.free)), course), 1.0
        while np.isfinite(chain.cost(weight)) and not self.effort.spent:
            for _ in range(_ITERATIONS):
                before = chain.cost(weight)
                chain, damping = self._lower(chain, weight, damping)
                if chain.cost(weight) >= (1 - _SETTLED) * before or self.effort.spent:
                    break
            if weight > 2 * len(course):
                break
            weight, damping = weight * _TIGHTENING, min(damping, 1.0)
        return np.append(self.near.at(chain.steps), self.sketcher.states_of(chain.course[0]))
