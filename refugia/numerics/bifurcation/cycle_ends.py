"""The ways in which a branch of cycles ends, and how to see each one coming."""

import math
from enum import Enum, auto

import numpy as np

from ...model import Array
from ..periodic.coordinates import Mask
from ..periodic.measuring import swing, unlikeness
from ..periodic.newton import Solution
from ..periodic.problem import PeriodicProblem
from ..periodic.stepping import rates, tangent_of

FIRST_SIZE = 0.008  # of a cycle beside a Hopf point
_SUNK = math.log(1e8)


class End(Enum):
    EDGE = auto()
    CLOSED = auto()  # it came back to its first cycle
    HOPF = auto()
    HALVED = auto()  # it met the cycle of half its period
    FACE = auto()  # a species is lost
    ENDLESS = auto()
    LOST = auto()
    WORK = auto()


# Closer to its half, a cycle is bent aside by a mesh whose own two halves differ.
_NEAR = {End.HOPF: FIRST_SIZE, End.HALVED: 0.03}


def vanishing(problem: PeriodicProblem, solution: Solution, tops: Array) -> Mask:
    """The coordinates of species so rare that they sink all year round, and nothing else moves.

    `tops` are the highest that the coordinates have been on the branch.
    """
    tangent = tangent_of(solution)
    sinking = tangent.remainder.max(axis=(0, 1)) < -0.2 * tangent.length
    # On a very unstable cycle the tangent is noisy, so it also counts to have sunk far.
    sinking |= solution.loop.highest < tops - _SUNK
    still = max(abs(rates(solution)[0]) / 100, abs(rates(solution)[-1])) < 3e-5
    return np.asarray(problem.coordinates.logarithmic & sinking & still)


def has_stalled(periods: Array, values: Array, slack: float) -> bool:
    """Whether the parameter moves ever less, and by under `slack`, as the period grows."""
    periods, values = periods[::-1], values[::-1]
    near = np.argmax(periods < periods[0] / 1.3)
    far = np.argmax(periods < periods[near] / 1.3)
    if not near or not (np.diff(periods[: near + 1]) < 0).all():
        return False
    late, early = np.ptp(values[: near + 1]), np.ptp(values[near : max(far, near) + 1])
    return bool(late < slack and late < max(0.9 * early, 1e-3 * slack))


class Approach:
    """Keeps a step from carrying the cycle through an equilibrium, or through its own half."""

    def __init__(self, problem: PeriodicProblem, start: Solution) -> None:
        self.problem, self.longest = problem, math.inf
        self.gaps = [self._gaps(start)]

    def _gaps(self, solution: Solution) -> dict[End, float]:
        loop = solution.loop
        if self.problem.forced:
            return {} if self.problem.years % 2 else {End.HALVED: unlikeness(loop, 2)}
        return {End.HOPF: swing(loop), End.HALVED: unlikeness(loop, 2) / min(swing(loop), 1)}

    def retreat(self) -> None:
        self.gaps.pop()

    def end(self, solution: Solution, step: float) -> End | None:
        """The end that this step has all but reached, if any."""
        self.gaps.append(self._gaps(solution))
        self.longest = math.inf
        for end, gap in self.gaps[-1].items():
            if (closing := self.gaps[-2][end] - gap) > 0:
                widest = max(each[end] for each in self.gaps)
                if gap < np.clip(0.15 * widest, FIRST_SIZE / 50, _NEAR[end]):
                    return end
                self.longest = min(self.longest, 0.6 * step * gap / closing)
        return None
