"""Follow one branch of cycles along a parameter, to its end."""

import itertools
from dataclasses import dataclass, field, replace

import numpy as np

from ...model import Array
from ..equilibria.sweep import Sweep
from ..periodic.invaders import Invaders
from ..periodic.measuring import extreme_phases, lingers, swing
from ..periodic.newton import Solution
from ..periodic.problem import PeriodicProblem
from ..periodic.stepping import Stepper, rates
from .cycle_ends import FIRST_SIZE, Approach, End, has_stalled, vanishing
from .cycle_points import Crossed, Spectra, crossings
from .normal_forms import Bifurcation, Change

_MOST_POINTS = 1000  # on one branch
MOST_WORK = 2.5e7  # for all branches together
_MOST_WORK_ON_ONE = 5e6
_LONGEST_STEP = 0.5
_CAUSES = {End.LOST: "it became too sensitive to follow", End.WORK: "the work limit was reached"}


@dataclass
class Row:
    value: float
    period: float
    extremes: Array
    stable: bool


@dataclass
class Half:
    """What was met on the way in one direction."""

    last: Solution
    tops: Array  # the highest that each coordinate has been
    end: End = End.WORK
    rows: list[Row] = field(default_factory=list)
    points: list[Bifurcation] = field(default_factory=list)
    forks: list[Crossed] = field(default_factory=list)  # where a branch that matters begins
    junctions: list[Row] = field(default_factory=list)  # where one may end
    message: str = ""


def covers(pair: tuple[Row, ...] | list[Row], row: Row, slack: float) -> bool:
    """Whether a cycle lies between two neighbours on a branch."""
    a, b = pair
    if not min(a.value, b.value) <= row.value <= max(a.value, b.value):
        return False
    ours, first, second = (np.append(each.extremes[1], each.period) for each in (row, a, b))
    room = (slack + 1e-3) * np.append(3 * np.ptp(row.extremes, axis=0), row.period)
    near = np.abs(ours - (first + second) / 2) <= np.abs(first - second) / 2 + room + 1e-4 * abs(
        ours
    )
    return bool(near.all()) and row.stable in (a.stable, b.stable)


class Follower:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.left = sweep, MOST_WORK

    def row(self, problem: PeriodicProblem, solution: Solution, stable: bool) -> Row:
        loop = solution.loop
        phases = extreme_phases(problem, loop)
        if self.sweep.reduction or not len(phases):
            phases = np.append(phases, np.linspace(0, 1, 400))
        states = self.sweep.whole(problem.states(loop, phases), loop.shares)
        value = float(self.sweep.values(loop.shares.clip(0, 1))[0])
        return Row(value, loop.period, np.array([states.min(axis=0), states.max(axis=0)]), stable)

    def _note(
        self, problem: PeriodicProblem, half: Half, at: Crossed, towards: Row, attracting: bool
    ) -> None:
        row = self.row(problem, at.solution, attracting)
        state = self.sweep.model.state_of(problem.states(at.solution.loop, np.zeros(1))[0])
        enters = at.invasion and at.kind is Change.BRANCHING_OF_CYCLES
        invaders = Invaders(problem, at.solution.loop).arriving()[0] if enters else ()
        if abs(row.value) < 1e-9 * self.sweep.widths[0]:
            row.value = 0.0
        point = Bifurcation(
            at.kind,
            row.value,
            state,
            period=row.period,
            _side=int(np.sign(towards.value - row.value)),
            _attracting=attracting,
            _direction=row.extremes[1],
            _invaders=tuple(self.sweep.model.variables[i] for i in invaders),
        )
        half.points.append(point)
        half.rows += [row] * (at.kind is not Change.INFINITE_PERIOD)
        turns = 2 if at.kind is Change.PERIOD_DOUBLING else 1
        half.junctions += [replace(row, period=turns * row.period)] * (turns == 2 or at.invasion)
        doubles = at.kind is Change.PERIOD_DOUBLING and attracting
        half.forks += [at] * (doubles or enters)

    def _is_endless(self, problem: PeriodicProblem, half: Half, slack: float) -> bool:
        slow = abs(rates(half.last)[-1]) < 10 * slack * rates(half.last)[0]
        if problem.forced or not slow:
            return False
        periods, values = np.array([(row.period, row.value) for row in half.rows]).T
        stalled = has_stalled(periods, values, slack * self.sweep.widths[0])
        return stalled and lingers(problem, half.last.loop)

    def _end(self, problem: PeriodicProblem, half: Half, start: Solution) -> End | None:
        rate, share = rates(half.last)[-1], half.last.loop.shares[-1]
        room = 1 - share if rate > 0 else share
        # A cycle may swell without bound towards the edge, as when a death rate tends to zero.
        if room < 1e-12 or (room < 2e-4 and 0.2 * room < abs(rate) < 5 * room):
            return End.EDGE
        if vanishing(problem, half.last, half.tops).any():
            return End.FACE
        if self._is_endless(problem, half, 1e-6):
            return End.ENDLESS
        onward = rate * rates(start)[-1] > 0
        latest = itertools.pairwise(half.rows[-4:] if len(half.rows) > 10 and onward else ())
        if any(covers(pair, half.rows[0], 0.0) for pair in latest) or self._repeats(half.points):
            return End.CLOSED
        return None

    def _repeats(self, points: list[Bifurcation]) -> bool:
        """Whether the last two points were both met before, as on a second lap."""

        def same(a: Bifurcation, b: Bifurcation) -> bool:
            near = abs(a.value - b.value) < 1e-6 * self.sweep.widths[0]
            alike = a.kind is b.kind and near and np.allclose(a._direction, b._direction, 1e-4, 0)
            return alike and np.isclose(a.period or 0, b.period or 0, 1e-4, 0).item()

        return len(points) > 3 and all(map(same, points[:2], points[-2:]))

    def _walk(self, problem: PeriodicProblem, start: Solution, half: Half) -> End:
        stepper, spectra = Stepper(problem, start, 2 * FIRST_SIZE), Spectra.of(problem, start)
        half.rows.append(self.row(problem, start, spectra.stable))
        approach = Approach(problem, start)
        spare = max(self.left - _MOST_WORK_ON_ONE, 0)  # an endless branch must not starve the rest
        while len(half.rows) < _MOST_POINTS and self.left > spare:
            self.left, problem.work = self.left - problem.work - 600, 0
            # Short enough to draw: along the parameter, and while the cycle is small.
            drawn = 0.025 / (abs(rates(half.last)[-1]) + 1e-9), 0.08 + 0.08 * swing(half.last.loop)
            found = stepper.advance(min(_LONGEST_STEP, approach.longest, *drawn))
            if found is None:
                return End.LOST
            after, last = Spectra.of(problem, found), half.rows[-1]
            met, explained = crossings(stepper, spectra, after)
            if reached := approach.end(found, stepper.taken):
                # A multiplier tends to 1 there, so its side of 1 says nothing.
                met, explained = [at for at in met if at.invasion], True
            if not explained and stepper.taken > 1e-3:
                stepper.retreat()
                approach.retreat()
                continue
            row = self.row(problem, found, after.stable if after.verified else last.stable)
            if not np.isfinite(row.extremes).all():
                return End.LOST
            towards, attracting = last if last.stable else row, last.stable or row.stable
            for each in met:
                self._note(problem, half, each, towards, attracting)
            half.rows.append(row)
            half.last, spectra = found, after
            half.tops = np.maximum(half.tops, found.loop.highest)
            if not (after.verified and explained) and not half.message:
                half.message = f"Near {self._place(row)}, a cycle's stability could not be checked."
            if reached := reached or self._end(problem, half, start):
                return reached
        return End.WORK

    def _place(self, row: Row) -> str:
        return f"{self.sweep.names[0]} = {row.value:.6g}"

    def follow(self, problem: PeriodicProblem, start: Solution) -> Half:
        half = Half(start, start.loop.highest)
        half.end = self._walk(problem, start, half)
        if half.end in _CAUSES and self._is_endless(problem, half, 1e-3):
            half.end = End.ENDLESS
        last = half.rows[-1]
        if half.end is End.ENDLESS:
            near = 1e-4 * self.sweep.widths[0]
            far = next(
                (r for r in half.rows[::-1] if abs(r.value - last.value) > near), half.rows[0]
            )
            self._note(problem, half, Crossed(Change.INFINITE_PERIOD, half.last), far, last.stable)
            half.message = ""
        elif half.end in _CAUSES:
            half.message = f"A branch of cycles stops at {self._place(last)}: {_CAUSES[half.end]}."
        return half
