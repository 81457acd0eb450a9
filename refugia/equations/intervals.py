"""Enclose the values of expressions over many boxes at once.

An interval is a pair of rows, its lower and upper ends. Ends may be infinite, which Arb's balls
can't express, and every result is rounded outward. Where a function is undefined on part of an
interval, the result holds its values on the rest.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .caching import remembered
from .expression import Expr, walk

Intervals = NDArray[np.float64]  # of shape (2, boxes), or (2, 1) for a constant
ROUNDING = 2e-15  # nine units in the last place; NumPy's functions are good to four
_TINY, _HUGE = 1e-300, 1e300
_OUTWARD = np.array([[-1.0], [1.0]])
_WHOLE_LINE, _ZERO = _OUTWARD * np.inf, np.array([[0.0], [-0.0]])


def _rounded(lows: Intervals, highs: Intervals) -> Intervals:
    """The hull of rows of candidates. An underflow keeps its sign, so zero is never crossed."""
    low = np.fmin.reduce(np.where(np.signbit(lows), lows - _TINY, lows * (lows > _TINY)))
    high = np.fmax.reduce(np.where(np.signbit(highs), highs * (highs < -_TINY), highs + _TINY))
    ends = np.array([np.minimum(low, _HUGE), np.maximum(high, -_HUGE)])
    ends += _OUTWARD * ROUNDING * np.abs(ends)
    ends[1, ends[1] == 0] = -0.0
    return np.where(np.isnan(ends), _WHOLE_LINE, ends)


def _between(ends: Intervals) -> Intervals:
    return _rounded(ends[:1], ends[1:])


def around(value: float) -> Intervals:
    return _between(np.full((2, 1), value)) if value else _ZERO


def _product(a: Intervals, b: Intervals) -> Intervals:
    corners = (a[:, None] * b).reshape(4, -1)
    return np.where(a.any(axis=0) & b.any(axis=0), _rounded(corners, corners), _ZERO)


def _reciprocal(a: Intervals) -> Intervals:
    sign = np.where(a[0] >= 0, 1.0, -1.0)
    return np.where((a[0] < 0) & (a[1] > 0), _WHOLE_LINE, _between(sign / np.abs(a[::-1])))


def _magnitude(a: Intervals) -> Intervals:
    return np.array([np.abs(np.clip(0, a[0], a[1])), np.abs(a).max(axis=0)])


def _rising(function: Any, low: float = -np.inf, high: float = np.inf) -> Callable[..., Intervals]:
    return lambda a: _between(function(np.clip(a, low, high) + 0.0))


def _power(a: Intervals, b: Intervals) -> Intervals:
    whole = np.round(b[0, 0])
    if b.shape[1] == 1 and (np.abs(b - whole) < 1e-13 * max(abs(whole), 1)).all():
        raised = _between((a if whole % 2 else _magnitude(a)) ** abs(whole))
        return raised if whole >= 0 else _reciprocal(raised)
    corners = (np.abs(np.maximum(a, 0))[:, None] ** b).reshape(4, -1)
    return _rounded(corners, corners)


def _wave(function: Any, crest: float) -> Callable[..., Intervals]:
    def enclose(a: Intervals) -> Intervals:
        turns = (a - crest) / (2 * math.pi)
        turns += _OUTWARD * 1e-14 * (1 + np.abs(turns))
        reaches = np.array([np.floor(turns[1] - at) >= turns[0] - at for at in (0.5, 0)])
        return np.where(reaches, _OUTWARD, _rounded(function(a), function(a)))

    return enclose


def _choose(test: Intervals, yes: Intervals, no: Intervals) -> Intervals:
    either = np.array([np.minimum(yes[0], no[0]), np.maximum(yes[1], no[1])])
    return np.where((test[0] > 0) | (test[1] < 0), yes, np.where(test.any(axis=0), either, no))


_OPERATIONS: dict[str, Callable[..., Intervals]] = {
    "+": lambda a, b: _between(a + b),
    "-": lambda a, b: _between(a - b[::-1]),
    "*": _product,
    "/": lambda a, b: _product(a, _reciprocal(b)),
    "^": _power,
    "neg": lambda a: -a[::-1],
    "abs": _magnitude,
    "min": np.minimum,
    "max": np.maximum,
    "sign": np.sign,
    "heav": lambda a: (a >= 0) * 1.0,
    "choose": _choose,
    "pi": lambda: around(math.pi),
    "exp": _rising(np.exp),
    "expm1": _rising(np.expm1),
    "log": _rising(np.log, 0),
    "log1p": _rising(np.log1p, -1),
    "sqrt": _rising(np.sqrt, 0),
    "tanh": _rising(np.tanh),
    "sinh": _rising(np.sinh),
    "cosh": lambda a: _between(np.cosh(_magnitude(a))),
    "atan": _rising(np.arctan),
    "asin": _rising(np.arcsin, -1, 1),
    "sin": _wave(np.sin, math.pi / 2),
    "cos": _wave(np.cos, 0),
}


def can_enclose(roots: Sequence[Expr]) -> bool:
    return all(not expr.args or expr.op in _OPERATIONS for expr in walk(roots))


@remembered(64)
def _order(roots: tuple[Expr, ...]) -> list[Expr]:
    return list(walk(roots))


def operations_in(roots: Sequence[Expr]) -> int:
    return len(_order(tuple(roots)))


class Enclosure:
    """Evaluates expressions, and works out only once the parts that are the same in every box."""

    def __init__(self, constants: Mapping[str, float]) -> None:
        self.constants = constants
        self.known: dict[Expr, Intervals] = {}

    @np.errstate(all="ignore")
    def __call__(self, roots: Sequence[Expr], boxes: Mapping[str, Intervals]) -> Intervals:
        """The result has the shape (2, boxes, roots). There must be two boxes or more."""
        done = dict(self.known)
        for expr in _order(tuple(roots)):
            if expr in done:
                continue
            if expr.name in boxes:
                done[expr] = boxes[expr.name]
            elif expr.name or expr.op == "number":
                done[expr] = around(self.constants[expr.name] if expr.name else float(expr.value))
            else:
                done[expr] = _OPERATIONS[expr.op](*(done[arg] for arg in expr.args))
            if expr.names.isdisjoint(boxes):
                self.known[expr] = done[expr]
        shape = next(iter(boxes.values())).shape
        return np.stack([np.broadcast_to(done[root], shape) for root in roots], axis=-1)
