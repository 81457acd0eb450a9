"""The solver for equations with delays."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import Array, Model
from ..kernels import stepper
from ..kernels.segments import LOGARITHM, Modes
from ..kernels.verdicts import CHAOS, EXPONENT, IRREGULAR, KIND, PERIOD
from .delay_fate import follow
from .history import Delayed, History, delayed_of
from .interface import LongRuns, Plan, Steps, shows_chaos

_BATCHES = 10
_SAFETY = 0.1  # the past is read off polynomials, which are less exact than the steps' ends
_LONGEST_STRETCH = 40_000  # steps, for an exponent


@dataclass(frozen=True, eq=False)
class DelaySolver:
    model: Model
    lowest: Array
    forced: bool

    @cached_property
    def delayed(self) -> Delayed:
        return delayed_of(self.model, self.lowest)

    @property
    def modes(self) -> Modes:
        return self.delayed.modes

    def steps(self, p: Array, start: Array, until: float, tolerance: float, most: int) -> Steps:
        longest = until / 1000 if self.forced else until
        history = History(self.delayed, p, start, _SAFETY * tolerance, longest)
        history.extend(until, most * 2 // max(len(start), 2))
        return Steps(history.spans, history.segments, history.code, False)

    def exponent(
        self, p: Array, start: Array, sizes: Array, interval: float, tolerance: float, most: int
    ) -> tuple[float, float]:
        """From the growth of a disturbance, for as long as floats can hold it."""
        size, logged = len(start), self.modes == LOGARITHM
        units = np.where(logged, 1.0, sizes + 1e-300)
        # From far down, a growing disturbance has the whole range of floats before it.
        tangent = 1e-150 * np.sqrt(np.arange(1, size + 1)) * units * (sizes > 0)
        delayed = delayed_of(self.model, self.lowest, tangent=True)
        history = History(delayed, p, np.append(start, tangent), tolerance, interval)
        history.extend(math.inf, min(most, _LONGEST_STRETCH))
        t, lengths = history.spans[:, 0], np.abs(history.segments[:, 0, size:] / units).max(axis=1)
        count = int(np.append(lengths < 1e-290, True).argmax())
        if count < 10 * _BATCHES or history.code == stepper.STUCK:
            return math.nan, math.nan
        # Each batch's largest, as the disturbance passes through zero now and then.
        batches = np.array_split(np.arange(count), _BATCHES + 2)[1:]
        tops = [batch[-20:][lengths[batch[-20:]].argmax()] for batch in batches]
        levels, times = np.log(lengths[tops]), t[tops]
        rates = np.diff(levels) / np.diff(times)
        mean = (levels[-1] - levels[0]) / (times[-1] - times[0])
        return float(mean), float(rates.std(ddof=1) / math.sqrt(len(rates)))

    def _long_run(
        self, p: Array, start: Array, sizes: Array, plan: Plan, effort: tuple[float, int, bool]
    ) -> Array:
        tolerance, most, judge_chaos = effort
        history = History(self.delayed, p, start, tolerance, plan.longest_step)
        verdict, stationary = follow(history, sizes, plan.span, tolerance, most)
        if verdict[KIND] == IRREGULAR and stationary and judge_chaos:
            swing, kept = verdict[PERIOD], verdict[-len(start) :] != 0
            interval = min(swing, plan.longest_step)
            exponent, error = self.exponent(p, start, sizes * kept, interval, tolerance, most)
            verdict[EXPONENT] = exponent
            if shows_chaos(exponent, error, swing):
                verdict[KIND] = CHAOS
        return verdict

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
        effort, last = (tolerance, most, judge_chaos), len(ps) - 1
        verdicts = [
            self._long_run(ps[min(k, last)], start, sizes, plans[min(k, last)], effort)
            for k, start in enumerate(starts)
        ]
        return LongRuns.of(np.array(verdicts))
