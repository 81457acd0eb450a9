"""The rates of a model's events as machine code, in terms of the counts of individuals."""

from collections import Counter
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...equations.balances import constant_factor
from ...equations.caching import remembered
from ...equations.events import events_of
from ...equations.expression import ONE, TIME, ZERO, Expr, build, node, number, substitute, symbol
from ...equations.native import NativeFunction
from ...equations.system import System
from ...model import Array, Indices, Model
from .evaluation import evaluate, values_at

_UNIT = symbol("per size")
_LANE = ("a spare", "the time", "the end", "the wait", "the mark")  # as in `kernels.chance`


class _Parted(NamedTuple):
    """A rate is a constant, times powers of the counts, times the rest."""

    constant: Expr
    powers: dict[str, int]
    rest: Expr


class Propensities(NamedTuple):
    rates: NativeFunction
    step: NativeFunction
    losers: Indices
    gainers: Indices
    p: Array


def _parted(rate: Expr, variables: tuple[str, ...]) -> _Parted:
    factors, powers, rest = Counter[Expr](), Counter[str](), ONE
    constant = constant_factor(rate, (*variables, TIME), factors)
    for factor, times in factors.items():
        base, power = (factor.args[0], factor.args[1].value) if factor.op == "^" else (factor, 1)
        if base.name in variables and power in range(1, 9) and times > 0:
            powers[base.name] += int(power) * times
        else:
            rest = build("*/"[times < 0], rest, factor ** number(abs(times)))
    (rest,) = substitute([rest], {name: symbol(name) * _UNIT for name in variables})
    return _Parted(constant, dict(powers), rest)


@remembered(64)
def _parts(system: System) -> list[_Parted]:
    return [_parted(event.rate, system.variables) for event in events_of(system)]


def _one_event(
    variables: tuple[str, ...], totals: list[Expr], changes: list[dict[str, Expr]]
) -> list[Expr]:
    """The counts and the time after the next event, with no branch for the processor to guess.

    Nothing changes if that time is past the end, or if it is NaN as the total is not finite.
    """
    spare, t, end, wait, mark = map(symbol, _LANE)
    later = t + wait / totals[-1] + node("-", totals[-1], totals[-1])
    happens = ONE - build("heav", later - end)
    passed = [ONE, *(build("heav", mark * totals[-1] - total) for total in totals[:-1]), ZERO]
    counts = []
    for name in variables:
        chosen = zip(pairwise(passed), changes, strict=True)
        change = sum(((a - b) * each.get(name, ZERO) for (a, b), each in chosen), ZERO)
        counts.append(symbol(name) + happens * change)
    return [*counts, spare, later]


@remembered(64)
def _compiled(
    system: System, ends: tuple[tuple[str, str], ...]
) -> tuple[NativeFunction, NativeFunction]:
    """An event that would take from a count of 0 has a rate of 0."""
    changes = []
    rates, sizes, names = [], [], [f"constant {j}" for j in range(len(ends))]
    for name, part, pair in zip(names, _parts(system), ends, strict=True):
        rate = symbol(name)
        for variable, power in part.powers.items():
            rate *= symbol(variable) ** number(power)
        loser, gainer = (symbol(x) if x and x not in part.powers else ONE for x in pair)
        giver = (
            loser if part.rest is ONE else build("choose", build("heav", part.rest), loser, gainer)
        )
        rates.append(build("choose", giver, rate * part.rest, ZERO))
        sizes.append(rates[-1] if part.rest is ONE else build("abs", rates[-1]))
        way = build("sign", part.rest) if part.rest is not ONE else ONE
        changes.append({pair[0]: -way, pair[1]: way})
    totals, values = [*accumulate(sizes)] or [ZERO], [*system.parameters, _UNIT.name, *names]
    step = _one_event(system.variables, totals, changes or [{}])
    return (
        NativeFunction(totals + (rates or [ZERO]), system.variables, values),
        NativeFunction(step, system.variables + _LANE, values),
    )


def propensities(model: Model, size: float) -> Propensities:
    system, parts = model.system, _parts(model.system)
    constants = values_at(model, [ONE, *(part.constant for part in parts)], model.starts[0])[1:]
    ends = tuple(
        (event.gainer, event.loser) if constant < 0 else (event.loser, event.gainer)
        for event, constant in zip(events_of(system), constants, strict=True)
    )
    scaled = np.abs(constants) * size ** np.array([1.0 - sum(x.powers.values()) for x in parts])
    places = [[(*system.variables, "").index(x) for x in pair] for pair in ends or [("", "")]]
    losers, gainers = np.array(places, dtype=np.intp).T.copy()
    p = np.concatenate([model.vector, [1 / size], scaled])
    return Propensities(*_compiled(system, ends), losers, gainers, p)


def expected_events(model: Model, size: float, t: Array, states: Array) -> float:
    """In a run that keeps near these states."""
    rates, _, losers, _, p = propensities(model, size)
    totals = evaluate(rates, states * size, p, t)[:, len(losers) - 1]
    return float(np.nan_to_num(totals[1:], posinf=0.0) @ np.diff(t))
