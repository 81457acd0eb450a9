"""Steps along a branch of loops, by pseudo-arclength continuation."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from .mesh import Loop
from .motion import Motion, Plane, moved
from .newton import ROUGH, Solution, at_fixed_share, remeshed, solved
from .problem import PeriodicProblem

_SHORTEST_STEP = 1e-6
_FINE = 1e-7  # the mesh's tolerance, where a point is located
_SHARPEST_TURN = 0.93  # a cosine


def tangent_of(solution: Solution) -> Motion:
    assert solution.tangent is not None
    return solution.tangent


def turned_round(solution: Solution) -> Solution:
    old = tangent_of(solution)
    across = Plane(-old.across.starts, -old.across.extras)
    tangent = Motion(-old.change, -old.extras, -old.shifts, -old.remainder, old.length, across)
    return replace(solution, tangent=tangent)


def rates(solution: Solution) -> list[float]:
    """How fast the period's logarithm and the shares change along the branch."""
    tangent = tangent_of(solution)
    return list((tangent.extras / tangent.length).tolist())


def ahead(problem: PeriodicProblem, last: Solution, step: float) -> Solution | None:
    tangent = tangent_of(last)
    return solved(
        problem, moved(problem, last.loop, tangent, step / tangent.length), tangent.across
    )


def _at_edge(problem: PeriodicProblem, last: Solution, step: float, edge: float) -> Solution | None:
    tangent = tangent_of(last)
    guess = moved(problem, last.loop, tangent, step / tangent.length)
    shares = np.append(guess.shares[:-1], edge)
    guess = replace(guess, shares=shares, period=problem.period(shares, guess.period))
    return solved(problem, guess, at_fixed_share(guess, 2 * edge - 1))


def _coincide(a: Loop, b: Loop) -> bool:
    """Steps from the two ends of a bracket don't quite add up, and may leave a gap between them."""
    return bool(np.abs(a.shares - b.shares).max() < 1e-6 and abs(a.period / b.period - 1) < 1e-4)


class Stepper:
    """`last` is the newest solution, and `before` the one from which it is `taken` ahead."""

    def __init__(self, problem: PeriodicProblem, first: Solution, step: float) -> None:
        self.problem, self.step, self.taken = problem, step, 0.0
        self.last = self.before = first

    def advance(self, longest: float) -> Solution | None:
        """The next solution. Where the last share would leave its range, the one at the edge."""
        problem, last = self.problem, self.last
        if (mesh := problem.better_mesh(last.loop, ROUGH)[0]) is not None:
            last = remeshed(problem, last, mesh)
        rate = rates(last)[-1]
        edge = float(rate > 0)
        room = abs(edge - last.loop.shares[-1]) / (abs(rate) + 1e-300)
        self.step = min(self.step, longest)
        while self.step > _SHORTEST_STEP:
            step = min(self.step, room)
            landing = step == room
            found = _at_edge(problem, last, step, edge) if landing else ahead(problem, last, step)
            if found and not -1e-12 <= found.loop.shares[-1] <= 1 + 1e-12:
                found = _at_edge(problem, last, step, edge) if abs(rate) > 0.01 else None
            if found:
                # The tangent was scaled to have length one along the last.
                straight = 1.0 if landing else 1 / tangent_of(found).length
                if straight > _SHARPEST_TURN or step < 1e-3:
                    easy = found.iterations <= 3 and straight > 0.985
                    self.step = step * (1.8 if easy else 1.2 if found.iterations <= 4 else 0.8)
                    self.before, self.last, self.taken = last, found, step
                    return found
            self.step = step / 2
        return None

    def retreat(self) -> None:
        """Take back the last step, for a shorter one."""
        self.last, self.step = self.before, self.taken / 3

    def locate(self, test: Callable[[Solution], float]) -> tuple[Solution | None, bool]:
        """The nearest solution to a change of sign in the last step, and whether it is pinned."""
        problem, start = self.problem, self.before
        start = solved(problem, start.loop, tangent_of(start).across, _FINE) or start
        solutions, values = {0.0: start}, {}

        def value(step: float) -> float:
            nearest = min(solutions, key=lambda known: abs(known - step))
            if step == self.taken:
                found = solved(problem, self.last.loop, tangent_of(self.last).across, _FINE)
            else:
                found = ahead(problem, solutions[nearest], step - nearest) if step else start
            if found is None or not np.isfinite(result := test(found)):
                raise ValueError
            solutions[step], values[step] = found, result
            return result if abs(result) > 1e-8 else 0.0

        with contextlib.suppress(ValueError):
            brentq(value, 0, self.taken, xtol=1e-7, maxiter=40, disp=False)
        if not values:
            return None, False
        best = min(values, key=lambda step: abs(values[step]))
        pinned = any(
            values[step] * values[best] < 0
            and abs(step - best) < 1e-5
            and _coincide(solutions[step].loop, solutions[best].loop)
            for step in values
        )
        return solutions[best], pinned
