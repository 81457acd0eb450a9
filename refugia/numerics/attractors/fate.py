"""The attractor mapper: from starts to typed verdicts on where they go in the long run."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Array, Indices, Model
from ..equilibria.finding import Equilibria
from ..equilibria.root_search import typical_sizes
from ..solvers.choice import solver_for
from ..solvers.forcing import Forcing, forcing_of
from ..solvers.interface import Plan
from ..solvers.kinds import Analysis, has
from .invariants import circles_a_centre, growing_product
from .late import late_model, past_switches, plan_for, timing_slots


class Ending(StrEnum):
    """In the order of the kernel's codes."""

    STEADY = "steady"
    CYCLE = "cycle"
    CLOSED = "closed orbit"  # repeats, but does not draw its neighbours in
    IRREGULAR = "irregular"
    ESCAPE = "escape"
    UNDECIDED = "undecided"
    CHAOS = "chaos"
    HETEROCLINIC = "heteroclinic cycle"
    QUASIPERIODIC = "quasi-periodic"


ENDINGS = list(Ending)
OPEN_ENDED = (Ending.IRREGULAR, Ending.UNDECIDED)
_USUAL_COST = 200


@cache
def _among(endings: tuple[Ending, ...]) -> NDArray[np.bool_]:
    return np.array([ending in endings for ending in ENDINGS])


@dataclass(frozen=True, eq=False)
class Fate:
    ending: Ending
    period: float  # or the mean time between irregular peaks
    exponent: float  # the largest Lyapunov exponent, if the orbit is irregular
    state: Array  # a state on the attractor, or the last one reached
    minimum: Array
    maximum: Array  # 0 for a species that is lost, and infinite in a product that runs away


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
        return _among(endings)[self.endings]


def costliness(model: Model) -> float:
    """How many steps of an ordinary model one step of this one is worth, and at least one."""
    return max(model.system.cost / _USUAL_COST, 1)


def _joined(parts: list[Fates], rows: list[Indices]) -> Fates:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Fates(*map(np.concatenate, columns))[np.concatenate(rows).argsort()]


@dataclass(frozen=True, eq=False)
class AttractorMapper:
    """Takes starts to their fates, for the sentence, basins, outcome maps and `long_run` alike."""

    model: Model
    most_steps: int
    tolerance: float
    judge_chaos: bool = True
    equilibria: Equilibria | None = None  # the model's, if they are at hand

    def many(self, starts: Array, ps: Array | None = None) -> Fates:
        """The fate of each row of `starts`, at the model's parameters or at its row of `ps`."""
        model = self.model
        forcing = forcing_of(model)
        if ps is None:
            return self._follow(forcing, starts, model.vector[None], [plan_for(model, forcing)])
        if forcing == Forcing():
            return self._follow(forcing, starts, ps, [plan_for(model, forcing)] * len(ps))
        # Rows with the same timing go together. Before a switch, they need the same parameters.
        slots = slice(None) if forcing.last_switch else timing_slots(model.system)
        groups = np.unique(ps[:, slots], axis=0, return_inverse=True)[1].ravel()
        parts, rows = [], [np.flatnonzero(groups == k) for k in range(groups.max() + 1)]
        for some in rows:
            values = model.vector.copy()
            values[slots] = ps[some[0], slots]
            each = replace(model, values=tuple(values.tolist()))
            forcing, mapper = forcing_of(each), replace(self, model=each)
            plans = [plan_for(each, forcing)] * len(some)
            parts.append(mapper._follow(forcing, starts[some], ps[some], plans))
        return _joined(parts, rows)

    def _follow(self, forcing: Forcing, starts: Array, ps: Array, plans: list[Plan]) -> Fates:
        """From the last switch in time, if there is one, and otherwise from the starts."""
        model, late = self.model, late_model(self.model, forcing)
        if late is model:
            return self._judge(model, starts, ps, plans)
        states = past_switches(model, forcing, starts, self.tolerance, self.most_steps)
        failed = ~np.isfinite(states).all(axis=1)
        states[failed] = starts[failed]
        timed = np.column_stack([ps, np.full(len(ps), late.values[-1])])
        fates = self._judge(late, states, timed, plans)
        if failed.any():
            early = plan_for(model, replace(forcing, drifts=True))
            stuck = self._judge(model, starts[failed], ps[:1], [early])
            stuck.endings[~stuck.are(Ending.ESCAPE)] = ENDINGS.index(Ending.UNDECIDED)
            fates = _joined([fates[~failed], stuck], [*map(np.flatnonzero, (~failed, failed))])
        return fates

    def _judge(self, model: Model, starts: Array, ps: Array, plans: list[Plan]) -> Fates:
        effort = self.tolerance, self.most_steps, self.judge_chaos
        solver = solver_for(model, starts.min(axis=0))
        fates = Fates(*solver.long_runs(ps, starts, typical_sizes(model), plans, *effort))
        if not has(model, Analysis.RESTART) or fates.are(Ending.STEADY).all():
            return fates
        # A conserved quantity allows no limit cycle, though rounding can make one appear.
        cycling, kept = fates.are(Ending.CYCLE), (fates.maxima != 0) | (fates.minima != 0)
        for face in set(map(tuple, kept[cycling].tolist())):
            if circles_a_centre(model, face, self.equilibria if model is self.model else None):
                fates.endings[cycling & (kept == face).all(axis=1)] = ENDINGS.index(Ending.CLOSED)
        if len(model.variables) > 2:
            if model.system.is_ordinary and model.system.autonomous:
                # Two survivors have no room for either, so they are still on their way to a cycle.
                flat = fates.are(Ending.CHAOS, Ending.QUASIPERIODIC) & (kept.sum(axis=1) <= 2)
                fates.endings[flat] = ENDINGS.index(Ending.IRREGULAR)
            for row in np.flatnonzero(fates.are(*OPEN_ENDED, Ending.CHAOS, Ending.CLOSED)):
                if growing := growing_product(model, ps[row if len(ps) > 1 else 0], starts[row]):
                    fates.endings[row] = ENDINGS.index(Ending.ESCAPE)
                    fates.maxima[row, growing] = np.inf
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
