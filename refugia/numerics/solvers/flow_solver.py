"""The solver for flows: compiled steps, explicit or implicit as each stretch needs."""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Array, Indices
from ..kernels import stepper
from ..kernels.advancing import advance_rows, first_return
from ..kernels.fate import DRIFTING, LONGEST, SEASON, THOROUGH
from ..kernels.following import Found, Task, follow, prepare
from ..kernels.integration import Compiled, record
from ..kernels.judging import name_irregular
from ..kernels.lanes import Wide
from ..kernels.lyapunov import MOST_TWINS, largest_exponents
from ..kernels.segments import SEGMENT_ROWS, Modes
from ..kernels.stepping import HELD_LINEARISATION, step_address
from ..kernels.vectors import LANES
from ..kernels.verdicts import CLOSED, EXPONENT, HEAD, IRREGULAR, KIND, PERIOD
from ..pacing import checkpoint
from .evaluation import evaluate
from .flow import Flow
from .interface import LongRuns, Plan, Steps, shows_chaos
from .traps import traps_around

_WORK_BETWEEN_CHECKPOINTS = 400_000  # steps times the cost of the rates
_NO_TRAPS = np.empty((0, 0))
_SCOUTS = 32  # starts that go first, to find the equilibria that others will come to
_IMPLICIT_COST = 4  # how many steps one step of the stiff method counts for


def _enlarged(array: Array, rows: int) -> Array:
    larger = np.empty((rows, *array.shape[1:]))
    larger[: len(array)] = array
    return larger


@dataclass(frozen=True, eq=False)
class FlowSolver:
    flow: Flow  # which keeps its compiled code alive, though a cache lets go of it
    forced: bool

    @property
    def modes(self) -> Modes:
        return self.flow.modes

    def _compiled(self, linearised: bool = True) -> Compiled:
        flow = self.flow
        held = flow.switched or flow
        whole, part = (each.linearisation.address if linearised else 0 for each in (flow, held))
        reading = 0, 0, 0
        if flow.switched:
            reading = flow.switched.reader.address, flow.switched.timed, len(flow.switched.switches)
        rates = flow.system.native_rates.address
        return flow.field.address, rates, whole, held.field.address, part, *reading, step_address()

    @property
    def _stride(self) -> int:
        return max(_WORK_BETWEEN_CHECKPOINTS // max(self.flow.system.cost, 50), 1)

    def _wide(self, orbits: int) -> Wide:
        """The wide field is compiled only once there are orbits enough for it."""
        fewest = self.flow.fewest_lanes
        return self.flow.wide_field.address if min(orbits, LANES) >= fewest else 0, fewest

    def steps(self, p: Array, start: Array, until: float, tolerance: float, most: int) -> Steps:
        flow, size = self.flow, len(start)
        # Most runs never turn stiff, and need not wait for their Jacobian to be compiled.
        compiled = self._compiled(linearised=False)
        # Forcing can act between two long steps and leave no trace in their error.
        work, clock = stepper.workspace(size, tolerance, until / 1000 if self.forced else until)
        stepper.begin(flow.field.address, p, flow.modes, work, clock, start)
        most = most * 2 // max(size, 2)
        rows = min(512, most)
        spans, segments = np.empty((rows, 3)), np.empty((rows, SEGMENT_ROWS, size))
        count, left = 0, most
        while True:
            checkpoint()
            cost = _IMPLICIT_COST if compiled[HELD_LINEARISATION] else 1
            batch = max(min(self._stride, left) // cost, 1)
            room = spans[: count + batch], segments[: count + batch]
            code, count = record(compiled, p, flow.modes, work, clock, until, *room, count)
            left = most - count - (_IMPLICIT_COST - 1) * int(clock[stepper.IMPLICIT_STEPS])
            if code == stepper.STIFF:
                compiled = self._compiled()
            elif code != stepper.FULL or left <= 0:
                break
            if count == len(spans):
                rows = max(min(4 * count, most), count + 1)
                spans, segments = _enlarged(spans, rows), _enlarged(segments, rows)
        return Steps(spans[:count], segments[:count], code, bool(clock[stepper.IMPLICIT_STEPS]))

    def advance(
        self, p: Array, coordinates: Array, span: float, tolerance: float, most: int
    ) -> tuple[Array, int]:
        return advance_rows(
            self._compiled(), p[None], self.modes, coordinates, span, tolerance, most
        )

    def slopes(self, p: Array, coordinates: Array) -> Array:
        return evaluate(self.flow.field, coordinates, p)

    def first_return(
        self, p: Array, centre: Array, axis: int, offset: float, most: int
    ) -> tuple[float, float]:
        return first_return(self._compiled(), p, self.modes, centre, axis, offset, most)

    def exponent(
        self, p: Array, start: Array, sizes: Array, interval: float, tolerance: float, most: int
    ) -> tuple[float, float]:
        orbit = p[None], self.modes, start[None], sizes, np.array([interval])
        found = largest_exponents(self._compiled(), self._wide(2), *orbit, tolerance, most)[0]
        return float(found[0, 0]), float(found[0, 1])

    def _follow(
        self,
        task: Task,
        sizes: Array,
        tolerance: float,
        most: int,
        hurry: bool,
        traps: Array = _NO_TRAPS,
    ) -> Found:
        leading = self._compiled(), self._wide(len(task[2])), self.modes, sizes, traps, task
        prepared, begun = prepare(task, tolerance, most, hurry), 0
        while begun >= 0:
            checkpoint()
            begun = follow(*leading, prepared, begun, self._stride)
        return prepared[2]

    def _name_irregular(
        self, task: Task, sizes: Array, tolerance: float, most: int, verdicts: Array, closest: Array
    ) -> None:
        """Test a few irregular orbits for chaos and for quasi-periodicity."""
        (ps, plans, starts), swings = task, verdicts[:, PERIOD]
        seasonal = plans[:, SEASON] > 0
        unseasonal = np.isfinite(plans[:, LONGEST]) & ~seasonal
        states = np.where(unseasonal[:, None], starts, verdicts[:, HEAD : HEAD + len(sizes)])
        intervals = swings * np.where(seasonal, 0.5, 0.5437)  # out of step with the swings
        leading = self._compiled(), self._wide(2 * len(ps)), ps, self.modes
        found, paths, used = largest_exponents(*leading, states, sizes, intervals, tolerance, most)
        for k, (exponent, error) in enumerate(found.tolist()):
            path, verdicts[k, EXPONENT] = paths[k, slice(*used[k])], exponent
            stretch = exponent * intervals[k] * len(path)
            parting = stretch > 10 and shows_chaos(exponent, error, swings[k])
            neutral = abs(stretch) < 10 or (stretch < 0 and unseasonal[k])
            if len(path):
                may_wind = bool(neutral and closest[k] > 1e-5)
                name_irregular(verdicts[k], path, self.modes, sizes, bool(parting), may_wind)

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
        table, effort = np.array(plans, dtype=np.float64), (sizes, tolerance, most)

        def task(rows: Indices) -> Task:
            own = rows.clip(max=len(ps) - 1)
            return ps[own], table[own], starts[rows]

        traps, plain = _NO_TRAPS, math.isinf(plans[0].longest_step) and not self.flow.switched
        if plain and len(ps) == 1 and len(sizes) == 2 and len(starts) >= 16 * _SCOUTS:
            scouts = task(np.linspace(0, len(starts) - 1, _SCOUTS).astype(np.intp))
            traps = traps_around(self.flow, ps[0], sizes, self._follow(scouts, *effort, True)[0])
        verdicts, leapt, closest = self._follow((ps, table, starts), *effort, True, traps)
        kinds = verdicts[:, KIND]
        # A leap lands on a neighbouring closed orbit, whose period is another.
        if most >= THOROUGH and len(rows := np.flatnonzero(leapt * (kinds == CLOSED))):
            again = self._follow(task(rows), *effort, False)[0]
            closed = again[:, KIND] == CLOSED
            verdicts[rows[closed]] = again[closed]
        if judge_chaos and IRREGULAR in kinds:
            # Without forcing, the plane has no room for chaos.
            roomy = (np.isfinite(table[:, LONGEST]) | (len(sizes) > 2)) & (table[:, DRIFTING] == 0)
            irregular = np.flatnonzero(roomy & (kinds == IRREGULAR))
            for at in range(0, len(irregular), MOST_TWINS):
                checkpoint()
                rows = irregular[at : at + MOST_TWINS]
                some = verdicts[rows]
                self._name_irregular(task(rows), *effort, some, closest[rows])
                verdicts[rows] = some
        return LongRuns.of(verdicts)
