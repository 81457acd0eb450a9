"""How the rates depend on time: what happens once, and what repeats after that."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

import numpy as np

from ...equations.caching import remembered
from ...equations.expression import TIME, Expr, fold, walk
from ...equations.system import System
from ...model import About, Array, Model
from .evaluation import rates_at, values_at
from .flow import is_forced, live_rates

_TURNS = {"sin": 2 * math.pi, "cos": 2 * math.pi, "tan": math.pi, "floor": 1.0}
_OFFSETS = np.geomspace(1e-9, 1e15, 481)
_LARGEST_DENOMINATOR = 1000


@dataclass(frozen=True)
class Forcing:
    """Past `last_switch` the rates are constant, repeat, are quasi-periodic, or keep drifting."""

    last_switch: float = 0.0  # or when a smooth change, such as exp(-t), has died away
    period: float | None = None
    rhythms: tuple[float, ...] = ()  # the period of each repeating term
    drifts: bool = False
    landmarks: tuple[float, ...] = ()  # times at which something may happen once, in order

    @property
    def ends(self) -> bool:
        return not (self.rhythms or self.drifts)


@dataclass(frozen=True)
class _Trend:
    """An expression as slope*t plus something that repeats. Any other has a slope of NaN."""

    slope: float = 0.0
    rhythms: frozenset[float] = frozenset()
    after: float = 0.0


def _slope_of(expr: Expr, slopes: list[float], constants: dict[Expr, float]) -> float:
    a, b = slopes[0], slopes[-1]
    left, right = (constants.get(expr.args[k], math.nan) for k in (0, -1))
    if not any(slopes):
        return 0.0
    match expr.op:
        case "+" | "-":
            total = a + b if expr.op == "+" else a - b
            return 0.0 if abs(total) < 1e-13 * abs(a) else total
        case "neg":
            return -a
        case "*":
            return a * right if a else left * b
        case "/" if right:
            return a / right
        case "floor":
            return a
        case "sin" | "cos" | "tan":
            return 0.0 * a
    return math.nan


def _trends(
    rates: list[Expr], constants: dict[Expr, float], spent: dict[Expr, float]
) -> dict[Expr, _Trend]:
    """Of every node. Those in `spent` stop changing, at the time given."""

    def visit(expr: Expr, parts: list[_Trend]) -> _Trend:
        if TIME not in expr.names or expr in spent:
            return _Trend(after=spent.get(expr, 0.0))
        if not parts:
            return _Trend(1.0)
        rhythms = frozenset().union(*(part.rhythms for part in parts))
        if expr.op in _TURNS and 0 < abs(parts[0].slope) < math.inf:
            rhythms |= {_TURNS[expr.op] / abs(parts[0].slope)}
        slope = _slope_of(expr, [part.slope for part in parts], constants)
        return _Trend(slope, rhythms, max(part.after for part in parts))

    nodes = list(walk(rates))
    return dict(zip(nodes, fold(nodes, visit), strict=True))


def _spent_by(times: Array, values: Array) -> float | None:
    """When these values stop changing, if they do so at a stroke or exponentially."""
    known = np.isfinite(values)  # exp(t)/(1 + exp(t)) overflows long after it has settled
    times, values = times[known], values[known]
    if not len(times):
        return None
    gaps = np.abs(values - values[-1])
    scale = min(gaps.max(), abs(values[-1]) or 1.0)
    moving = np.flatnonzero(gaps > 1e-9 * scale)
    if not len(moving):
        return 0.0
    after = float(times[moving[-1] + 1])
    later = gaps[times >= 3 * after]
    still = len(later) > 3 and later.max() <= 1e-15 * max(scale, abs(values[-1]))
    return after if still else None


def _common_period(rhythms: tuple[float, ...]) -> float | None:
    multiple = 1
    for rhythm in rhythms:
        ratio = Fraction(rhythms[-1] / rhythm).limit_denominator(_LARGEST_DENOMINATOR)
        if abs(rhythms[-1] / rhythm - ratio) > 1e-9 * min(float(ratio), 10):
            return None
        multiple = math.lcm(multiple, ratio.denominator)
    return multiple * rhythms[-1] if multiple <= _LARGEST_DENOMINATOR else None


@cache
def _scattered(size: int) -> tuple[Array, Array]:
    """Sixteen states, each at sixteen shares of a span of time."""
    generator = np.random.default_rng(0)
    states = 10 ** generator.uniform(-3, 6, (16, 1)) * generator.uniform(0.2, 1, (16, 12))
    return states[:, :size].repeat(16, axis=0), generator.uniform(size=256)


def _repetition(model: Model, after: float, span: float) -> Callable[[float], bool]:
    """A test of whether the rates are the same so much later, at scattered states and times."""
    states, shares = _scattered(len(model.variables))
    times = after + span * shares
    now = rates_at(model, states, times).reshape(16, 16, -1)
    slack = 1e-6 * np.ptp(now, axis=1, keepdims=True) + 1e-8 * np.abs(now)

    def repeats(shift: float) -> bool:
        later = rates_at(model, states, times + shift).reshape(now.shape)
        return not (np.abs(later - now) > slack).any()

    return repeats


def _spent(model: Model, changes: list[Expr], landmarks: list[float]) -> dict[Expr, float]:
    """When each of these functions of time alone stops changing, for those that do."""
    near = [mark * (1 + side * _OFFSETS[:180]) for mark in landmarks for side in (-1, 1)]
    times = np.unique(np.concatenate([[0.0], landmarks, _OFFSETS, *near]))
    table = values_at(model, changes, np.zeros((len(times), len(model.variables))), times)
    ends = {expr: _spent_by(times, column) for expr, column in zip(changes, table.T, strict=True)}
    return {expr: after for expr, after in ends.items() if after is not None}


@remembered(1024)
@np.errstate(all="ignore")
def _forcing(system: System, values: tuple[float, ...]) -> Forcing:
    origin = (0.0,) * len(system.variables)
    model = Model("", 1.0, system, values, (origin,), About())
    rates = live_rates(model)
    clocks = [e for e in walk(rates) if e.names.isdisjoint(system.variables)]
    at_zero = dict(zip(clocks, values_at(model, clocks, origin).tolist(), strict=True))
    constants = {expr: value for expr, value in at_zero.items() if TIME not in expr.names}
    trends = _trends(rates, constants, {})
    once = [e for e in clocks if trends[e].slope and not trends[e].rhythms]
    phases = {e.args[0] for e in clocks if e.op in _TURNS}
    roots = {-at_zero[e] / trends[e].slope for e in once if e not in phases}
    landmarks = sorted(root for root in roots if 0 < root < math.inf)
    if changes := [expr for expr in once if math.isnan(trends[expr].slope)]:
        trends = _trends(rates, constants, _spent(model, changes, landmarks))
    after = max(trends[rate].after for rate in rates)
    rhythms = tuple(sorted(frozenset().union(*(trends[rate].rhythms for rate in rates))))
    drifts = any(trends[rate].slope for rate in rates)
    marks = tuple(mark for mark in landmarks if drifts or mark <= after)
    found = Forcing(after, None, rhythms, drifts, marks)
    period = None if drifts or not rhythms else _common_period(rhythms)
    if period is None or not (repeats := _repetition(model, after, period))(period):
        return found
    # sin(t)^2 repeats sooner than its parts. Samples could miss the brief pulse of a `mod`.
    if not any(expr.op == "floor" for expr in walk(rates)):
        halves = (k for k in (4, 3, 2) if repeats(period / k))
        parts = next(halves, 1)
        period /= 1 if repeats(period / math.e) else parts
    return replace(found, period=period)


def forcing_of(model: Model) -> Forcing:
    """At the present parameters."""
    return _forcing(model.system, model.values) if is_forced(model) else Forcing()


def forcing_period(model: Model) -> float | None:
    """The period with which the rates repeat from t = 0 on, or None if they don't."""
    forcing = forcing_of(model)
    return None if forcing.last_switch else forcing.period


def last_switch(model: Model) -> float:
    """The time by which every one-off change in the rates is over, or 0."""
    return forcing_of(model).last_switch
