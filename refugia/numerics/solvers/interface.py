"""What an analysis may ask of a solver. `choice.solver_for` gives the one for a model.

A state is in the model's units. Coordinates are what the solver steps: see `modes`.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ...model import Array, Indices
from ..kernels.segments import Modes
from ..kernels.verdicts import EXPONENT, HEAD, KIND, PERIOD


class Steps(NamedTuple):
    """An orbit as one polynomial for each step."""

    spans: Array  # each step's start, width and end
    segments: Array
    code: int  # why it stopped
    stiff: bool  # whether a stiff method took over


class Plan(NamedTuple):
    """What following an orbit to its end must know of the rates."""

    span: float  # no orbit counts as stopped before this time
    season: float = 0.0  # the period of the forcing, if it has one
    longest_step: float = math.inf  # finite if the rates depend on time
    drifting: int = 0  # 1 if they never settle or repeat, and 2 if they also have no rhythm
    conserves: bool = False  # whether some total of the variables is constant


class LongRuns(NamedTuple):
    """Where many orbits end up, with a row for each."""

    endings: Indices  # positions in `Ending`
    periods: Array
    exponents: Array
    states: Array
    minima: Array
    maxima: Array

    @staticmethod
    def of(verdicts: Array) -> "LongRuns":
        """From rows as `kernels.verdicts` describes them."""
        places = verdicts[:, HEAD:].reshape(len(verdicts), 3, -1).swapaxes(0, 1)
        endings = verdicts[:, KIND].astype(np.intp)
        return LongRuns(endings, verdicts[:, PERIOD], verdicts[:, EXPONENT], *places)


def shows_chaos(exponent: float, error: float, swing: float) -> bool:
    """Whether neighbours part beyond doubt, and by at least 2% in the time of one swing."""
    return exponent > 2.5 * error and exponent * swing > 0.02


class Solver(Protocol):
    """Advances states of one system, at any parameters `p`. No method raises on failure."""

    @property
    def modes(self) -> Modes:
        """Whether each coordinate is signed, a logarithm, or has a floor at zero."""

    def steps(self, p: Array, start: Array, until: float, tolerance: float, most: int) -> Steps:
        """Every step from the state `start`, as far as that gets."""

    def exponent(
        self, p: Array, start: Array, sizes: Array, interval: float, tolerance: float, most: int
    ) -> tuple[float, float]:
        """The largest Lyapunov exponent from the state `start`, and its standard error.

        A size of 0 marks a species that is being lost.
        """

    def long_runs(
        self,
        ps: Array,
        starts: Array,
        sizes: Array,
        plans: list[Plan],
        tolerance: float,
        most: int,
        judge_chaos: bool,
    ) -> LongRuns:
        """Follow each start until its end is clear. One row of `ps` and one plan may serve all."""


class RestartingSolver(Solver, Protocol):
    """For a kind whose orbits can be carried on from a state alone, for any length of time."""

    def advance(
        self, p: Array, coordinates: Array, span: float, tolerance: float, most: int
    ) -> tuple[Array, int]:
        """Each row of coordinates after `span`, or NaN, and the steps taken in all."""

    def slopes(self, p: Array, coordinates: Array) -> Array:
        """How fast each row of coordinates changes, at time zero."""

    def first_return(
        self, p: Array, centre: Array, axis: int, offset: float, most: int
    ) -> tuple[float, float]:
        """The offset and the time at which a planar orbit is back on a ray, or NaN."""
