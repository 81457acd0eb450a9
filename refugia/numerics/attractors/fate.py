"""The attractor mapper: from starts to typed verdicts on where they go in the long run."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Array, Indices, Model
from ..equilibria.finding import shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.stability import Kind
from ..solvers.choice import solver_for


class Ending(StrEnum):
    """In the order of the kernel's codes."""

    STEADY = "steady"
    CYCLE = "cycle"
    CLOSED = "closed orbit"  # repeats, but does not draw its neighbours in
    IRREGULAR = "irregular"
    ESCAPE = "escape"
    UNDECIDED = "undecided"
    CHAOS = "chaos"


ENDINGS = list(Ending)
OPEN_ENDED = (Ending.IRREGULAR, Ending.UNDECIDED)
_USUAL_COST = 200


@dataclass(frozen=True, eq=False)
class Fate:
    ending: Ending
    period: float  # or the mean time between irregular peaks
    exponent: float  # the largest Lyapunov exponent, if the orbit is irregular
    state: Array  # a state on the attractor, or the last one reached
    minimum: Array
    maximum: Array


@dataclass(frozen=True, eq=False)
class Fates:
    """Many fates, as arrays of one shape. The last three have a further axis, of variables."""

    endings: Indices  # positions in ENDINGS
    periods: Array
    exponents: Array
    states: Array
    minima: Array
    maxima: Array

    def __len__(self) -> int:
        return len(self.endings)

    def __getitem__(self, chosen: Any) -> Fates:
        return Fates(*(part[chosen] for part in vars(self).values()))

    def at(self, index: int) -> Fate:
        numbers = float(self.periods[index]), float(self.exponents[index])
        places = self.states[index], self.minima[index], self.maxima[index]
        return Fate(ENDINGS[self.endings[index]], *numbers, *places)

    def grouped(self, size: int) -> Fates:
        """In rows of `size` fates each."""
        return Fates(*(part.reshape(-1, size, *part.shape[1:]) for part in vars(self).values()))

    def are(self, *endings: Ending) -> NDArray[np.bool_]:
        return np.array([ending in endings for ending in ENDINGS])[self.endings]


def costliness(model: Model) -> float:
    """How many steps of an ordinary model one step of this one is worth, and at least one."""
    return max(model.system.cost / _USUAL_COST, 1)


def _has_centre(model: Model) -> bool:
    return any(each.kind is Kind.CENTRE for each in shared_equilibria(model))


@dataclass(frozen=True, eq=False)
class AttractorMapper:
    """Takes starts to their fates, for the sentence, basins and outcome maps alike."""

    model: Model
    most_steps: int
    tolerance: float
    judge_chaos: bool = True

    def many(self, starts: Array, ps: Array | None = None) -> Fates:
        """The fate of each row of `starts`, at the model's parameters or at its row of `ps`."""
        model = self.model
        found = solver_for(model, starts.min(axis=0)).long_runs(
            model.vector[None] if ps is None else ps,
            starts,
            typical_sizes(model),
            float(model.until),
            self.tolerance,
            self.most_steps,
            self.judge_chaos,
        )
        fates = Fates(*found)
        # A conserved quantity allows no limit cycle, though rounding can make one appear.
        cycling = fates.are(Ending.CYCLE)
        if len(model.variables) == 2 and cycling.any() and _has_centre(model):
            fates.endings[cycling] = ENDINGS.index(Ending.CLOSED)
        return fates

    def one(self, start: Array) -> Fate:
        return self.many(np.array([start], dtype=np.float64)).at(0)


def fate_of(
    model: Model,
    start: Array,
    most_steps: int = 20_000,
    judge_chaos: bool = True,
    tolerance: float = 1e-9,
) -> Fate:
    return AttractorMapper(model, most_steps, tolerance, judge_chaos).one(start)
