"""Equations with delays, compiled, and one orbit of them that can be carried further."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...equations.caching import remembered
from ...equations.calculus import along
from ...equations.expression import Expr, symbol
from ...equations.native import NativeFunction
from ...equations.printing import to_text
from ...equations.system import System
from ...errors import RefugiaError
from ...model import Array, Model
from ..kernels import stepper
from ..kernels.delays import Code, record_delayed
from ..kernels.segments import LOGARITHM, SEGMENT_ROWS, SIGNED, Modes
from ..pacing import checkpoint
from .evaluation import evaluate
from .flow import Flow, flow_of

_ORDER = 8  # a kink is smoother by one derivative each time that it comes round
_MOST_KINKS = 300
_WORK_BETWEEN_CHECKPOINTS = 200_000  # steps times the cost of the rates


@remembered(64)
def _lengths(system: System) -> NativeFunction:
    return system.compile([lag.length for lag in system.lags])


def lag_lengths(system: System, p: Array) -> Array:
    lengths = evaluate(_lengths(system), np.zeros(len(system.variables)), p)
    for lag, length in zip(system.lags, lengths.tolist(), strict=True):
        if not 0 <= length < np.inf:
            name = f"{to_text(lag.length):.40} = " * bool(lag.length.names)
            raise RefugiaError(
                f"The delay {name}{length:g} would look into the future. Make it 0 or more."
                if length < 0
                else f"The delay {to_text(lag.length):.40} has no value here. Check its parameters."
            )
    return lengths


def beside_its_past(model: Model, t: Array, x: Array, period: float = 0.0) -> list[Array]:
    """Times, a lone variable then, and its value one longest lag before, from a curve of it."""
    lag = float(lag_lengths(model.system, model.vector).max())
    if period:
        return [t, x, np.interp(t - lag, t, x, period=period)]
    times = np.union1d(t, (t + lag).clip(max=t[-1]))
    if any(each.past.name != each.variable for each in model.system.lags):  # a past of its own
        times = times[times >= min(lag, t[-1])]
    return [times, np.interp(times, t, x), np.interp(times - lag, t, x)]


def _kinks(lengths: Array) -> Array:
    """The sums of the lags, at which the start's corner is felt again."""
    distinct = set(lengths.tolist()) - {0.0}
    found, latest = set(distinct), distinct
    for _ in range(_ORDER - 1):
        latest = {float(f"{a + b:.15g}") for a, b in itertools.product(latest, distinct)}
        if len(found | latest) > _MOST_KINKS:
            break
        found |= latest
    return np.array(sorted(found))


@remembered(64)
def _with_past_held(system: System) -> System:
    names = system.parameters + tuple(lag.name for lag in system.lags)
    return System(system.variables, names, system.signed, system.lagged, {}, system.lagged)


@dataclass(frozen=True, eq=False)
class Delayed:
    system: System
    flow: Flow  # with the lags as parameters
    tangent: bool = False  # whether a small disturbance is carried along, as further variables

    @cached_property
    def modes(self) -> Modes:
        return np.append(self.flow.modes, np.full(len(self.flow.modes) * self.tangent, SIGNED))

    @cached_property
    def columns(self) -> np.ndarray:
        own = self.system.lag_columns
        return np.array(own + [i + len(self.flow.modes) for i in own] * self.tangent, np.intp)

    @cached_property
    def functions(self) -> tuple[NativeFunction, ...]:
        system, flow = self.system, self.flow
        pasts = [lag.past for lag in system.lags]
        if not self.tangent:
            return flow.field, flow.system.native_rates, system.compile(pasts)
        direction: dict[str, Expr] = {x: symbol(f"tangent {x}") for x in system.variables}
        names = [*system.variables, *(each.name for each in direction.values())]
        for lag, i in zip(system.lags, system.lag_columns, strict=True):
            direction[lag.name] = symbol(f"tangent {lag.name}")
            if flow.modes[i] == LOGARITHM:
                direction[lag.name] *= symbol(lag.name)
        values = [*flow.system.parameters, *(f"tangent {lag.name}" for lag in system.lags)]
        pasts += [direction[lag.variable] for lag in system.lags]
        return (
            NativeFunction([*flow.slopes, *along(flow.slopes, direction)], names, values),
            flow.system.native_rates,
            NativeFunction(pasts, names, values),
        )


_delayed = remembered(64)(Delayed)


def delayed_of(model: Model, lowest: Array, tangent: bool = False) -> Delayed:
    # Values with no relation between them, lest two lags seem to cancel.
    pasts = tuple(0.6180339 + 0.0713 * k**0.5 for k in range(len(model.system.lags)))
    held = replace(model, system=_with_past_held(model.system), values=model.values + pasts)
    return _delayed(model.system, flow_of(held, lowest), tangent)


class History:
    """`spans` and `segments` are as in `Steps`. `code` says why it last stopped."""

    def __init__(
        self, delayed: Delayed, p: Array, start: Array, tolerance: float, longest_step: float
    ) -> None:
        self.delayed, self.code, self.count = delayed, stepper.RUNNING, 0
        field, rates, past = (each.address for each in delayed.functions)
        self._code: Code = field, rates, past
        self.lengths = np.resize(lag_lengths(delayed.system, p), len(delayed.columns))
        self._p, self._kinks = np.append(p, start[delayed.columns]), _kinks(self.lengths)
        cursors, room = np.zeros(len(self.lengths), np.intp), np.zeros(len(self.lengths))
        self._lags = self.lengths, delayed.columns, cursors, np.array(start), room
        self._work, self._clock = stepper.workspace(len(start), tolerance, longest_step)
        stepper.begin(field, self._p, delayed.modes, self._work, self._clock, start)
        self._spans, self._segments = np.empty((512, 3)), np.empty((512, SEGMENT_ROWS, len(start)))

    @property
    def spans(self) -> Array:
        return self._spans[: self.count]

    @property
    def segments(self) -> Array:
        return self._segments[: self.count]

    @property
    def end(self) -> float:
        return float(self._clock[stepper.TIME])

    def extend(self, until: float, most: int) -> None:
        """Carry on to `until`, or until there are `most` steps in all."""
        delayed = self.delayed
        stride = max(_WORK_BETWEEN_CHECKPOINTS // max(delayed.system.cost, 50), 1)
        while True:
            checkpoint()
            if self.count == len(self._spans):
                self._spans, self._segments = (
                    np.concatenate([rows, np.empty_like(rows)])
                    for rows in (self._spans, self._segments)
                )
            stop = max(min(self.count + stride, most), self.count)
            known = self._code, self._p, delayed.modes, delayed.flow.modes, self._lags, self._kinks
            room = self._spans[:stop], self._segments[:stop]
            self.code, self.count = record_delayed(
                *known, room, self.count, self._work, self._clock, until
            )
            if self.code != stepper.FULL or self.count >= most:
                return
