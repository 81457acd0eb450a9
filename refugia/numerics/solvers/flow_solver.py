"""The solver for flows: compiled steps, explicit or implicit as each stretch needs."""

from dataclasses import dataclass

import numpy as np

from ...model import Array
from ..kernels import stepper
from ..kernels.advancing import advance_rows, first_return
from ..kernels.integration import Compiled, record
from ..kernels.lyapunov import largest_exponents
from ..kernels.segments import SEGMENT_ROWS, Modes
from ..kernels.stepping import HELD_LINEARISATION, step_address
from ..pacing import checkpoint
from .evaluation import evaluate
from .flow import Flow
from .flow_fate import Follower
from .interface import LongRuns, Plan, Steps

_WORK_BETWEEN_CHECKPOINTS = 400_000  # steps times the cost of the rates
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
        found = largest_exponents(self._compiled(), self.flow.wide(2), *orbit, tolerance, most)[0]
        return float(found[0, 0]), float(found[0, 1])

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
        follower = Follower(self.flow, self._compiled(), sizes, tolerance, most, self._stride)
        task = ps, np.array(plans, dtype=np.float64), starts
        return LongRuns.of(follower.verdicts(task, judge_chaos))
