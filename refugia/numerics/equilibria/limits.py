"""The values that expressions tend to as absent populations tend to zero from above.

Arb's exponents are unbounded, so a population can be 2^-1000000, where even its 0.001th power is
nothing. Each is tried at two depths, and far rarer and far commoner than the other absent ones.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from flint import arb

from ...equations.arithmetic import PRECISION, Ball, evaluate, is_identically_zero
from ...equations.caching import remembered
from ...equations.expression import ZERO, Expr, substitute, symbol
from ...model import Array, Model


@dataclass(frozen=True)
class _Approach:
    depth: int  # a population is 2 to the minus this
    lead: int  # how many times deeper a rarer one is
    bits: int


_DEEP = _Approach(2**20, 2**15, PRECISION)
# Where terms cancel, as in (1 - exp(-x))/x, the digits must outnumber the depth.
_SHALLOW = _Approach(120, 4, 2400)
_UNDEFINED = arb("nan")


def absent_in(model: Model, state: Sequence[float] | Array) -> list[str]:
    rows = zip(model.variables, model.system.signed, state, strict=True)
    return [name for name, signed, value in rows if value == 0 and not signed]


@remembered(256)
def stays_absent(rate: Expr, name: str) -> bool:
    return is_identically_zero(substitute([rate], {name: ZERO})[0])


def _directions(absent: Sequence[str], lead: int) -> Iterator[dict[str, int]]:
    yield dict.fromkeys(absent, 1)
    for own, others in ((lead, 1), (1, lead))[: len(absent) - 1]:
        for name in absent:
            yield dict.fromkeys(absent, others) | {name: own}


def _trend(near: Ball, nearer: Ball) -> Ball:
    if not (near.is_finite() and nearer.is_finite()):
        return _UNDEFINED
    if abs(nearer) < 0.75 * abs(near) or abs(nearer) < 1e-35:
        return arb(0)
    if abs(nearer) > 1.3 * abs(near) and near * nearer > 0:
        return arb(math.inf if nearer > 0 else -math.inf)
    settled = near.overlaps(nearer) and nearer.rad() < 1e-3 * (1 + abs(nearer.mid()))
    return nearer if settled or abs(nearer - near) < 1e-9 * abs(near) else _UNDEFINED


def _common(values: Sequence[Ball]) -> Ball:
    first = values[0]
    if all(x.is_finite() for x in values):
        return first if all(map(first.overlaps, values)) else _UNDEFINED
    return first if all(float(x) == float(first) for x in values) else _UNDEFINED


def _along(
    exprs: Sequence[Expr], values: Mapping[str, Ball], absent: Sequence[str], way: _Approach
) -> list[list[Ball]]:
    """For each expression, its limit from each direction."""
    rows = []
    for direction in _directions(absent, way.lead):
        near, nearer = (
            evaluate(
                exprs,
                {**values, **{name: arb((1, -depth * k)) for name, k in direction.items()}},
                way.bits,
            )
            for depth in (way.depth, 2 * way.depth)
        )
        rows.append([*map(_trend, near, nearer)])
    return [list(column) for column in zip(*rows, strict=True)]


def _is_blurred(limit: Ball) -> bool:
    """Terms that cancel leave a wide ball, which would pass for zero in slow units of time."""
    return bool(limit.is_nan() or limit.rad() > 1e-6 * abs(limit.mid()))


def _sharper(first: Ball, second: Ball) -> Ball:
    narrower = second.is_finite() and first.contains(second)
    return second if first.is_nan() or narrower else first


def one_sided(
    exprs: Sequence[Expr], values: Mapping[str, Ball], absent: Sequence[str]
) -> list[Ball]:
    """Each limit. It may be infinite, and is NaN if it depends on the direction or is not seen."""
    limits = _along(exprs, values, absent, _DEEP)
    if lost := [k for k, each in enumerate(limits) if any(map(_is_blurred, each))]:
        again = _along([exprs[k] for k in lost], values, absent, _SHALLOW)
        for k, each in zip(lost, again, strict=True):
            limits[k] = [*map(_sharper, limits[k], each)]
    return [*map(_common, limits)]


def growth_alone(rate: Expr, name: str, values: Mapping[str, Ball], absent: Sequence[str]) -> Ball:
    """A rare species' growth per head, while the other absent ones stay absent."""
    (alone,) = substitute([rate], {other: ZERO for other in absent if other != name})
    return one_sided([alone / symbol(name)], values, [name])[0]


def always_declines(
    rate: Expr, name: str, values: Mapping[str, Ball], absent: Sequence[str]
) -> bool:
    """Whether a rare species declines, however rare the other absent ones are beside it."""
    return all(x < 0 for x in _along([rate / symbol(name)], values, absent, _DEEP)[0])


def values_or_limits(
    exprs: Sequence[Expr], values: Mapping[str, Ball], absent: Sequence[str]
) -> list[Ball]:
    found = evaluate(exprs, values)
    if absent and (lost := [k for k, value in enumerate(found) if not value.is_finite()]):
        for k, limit in zip(lost, one_sided([exprs[k] for k in lost], values, absent), strict=True):
            found[k] = limit
    return found
