"""Expressions as shared, immutable graphs. Equal expressions are the same object."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")
TIME = "t"

# Functions with a corner or a jump: sampling them at a few points proves nothing.
PIECEWISE = frozenset({"abs", "min", "max", "heav", "sign", "floor", "atan2", "choose"})
_LARGEST_FOLDED_BITS = 4096


class Expr:
    """One node. `op` is "number", "symbol", "pi", "neg", an operator or a function's name."""

    __slots__ = ("__weakref__", "args", "depth", "name", "names", "op", "size", "value")

    def __init__(self, op: str, args: tuple[Expr, ...], name: str, value: Fraction) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.value = value
        self.size: int = 1 + sum(arg.size for arg in args)
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)
        own = frozenset([name] if name else [])
        self.names: frozenset[str] = own.union(*(arg.names for arg in args))

    # The operators simplify as they build; `node` keeps an expression as it was written.
    def __add__(self, other: Expr) -> Expr:
        return build("+", self, other)

    def __sub__(self, other: Expr) -> Expr:
        return build("-", self, other)

    def __mul__(self, other: Expr) -> Expr:
        return build("*", self, other)

    def __truediv__(self, other: Expr) -> Expr:
        return build("/", self, other)

    def __pow__(self, other: Expr) -> Expr:
        return build("^", self, other)

    def __neg__(self) -> Expr:
        return build("neg", self)

    def __reduce__(self) -> tuple[object, ...]:
        return _intern, (self.op, self.args, self.name, self.value)


_interned: WeakValueDictionary[tuple[object, ...], Expr] = WeakValueDictionary()
_lock = threading.Lock()
_NO_VALUE = Fraction(0)


def _intern(op: str, args: tuple[Expr, ...], name: str = "", value: Fraction = _NO_VALUE) -> Expr:
    key = (op, name, value.numerator, value.denominator, *map(id, args))
    with _lock:
        found = _interned.get(key)
        if found is None:
            found = _interned[key] = Expr(op, args, name, value)
        return found


def node(op: str, *args: Expr) -> Expr:
    return _intern(op, args)


def symbol(name: str) -> Expr:
    return _intern("symbol", (), name)


def number(value: int | float | Fraction) -> Expr:
    exact = decimal(value) if isinstance(value, float) else Fraction(value)
    return _intern("number", (), "", exact)


def decimal(value: float) -> Fraction:
    """The decimal that a float stands for: 0.1 is one tenth, and 0.1 + 0.2 is three tenths."""
    return Fraction(f"{value:.15g}")


ZERO, ONE, TWO, PI = number(0), number(1), number(2), node("pi")

_AT_ZERO = {
    **dict.fromkeys(
        ("sin", "tan", "asin", "atan", "sinh", "tanh", "sqrt", "expm1", "log1p", "sign"), ZERO
    ),
    **dict.fromkeys(("exp", "cos", "cosh"), ONE),
}


def _fold_numbers(op: str, values: Sequence[Fraction]) -> Fraction | None:
    a, b = values[0], values[-1]
    bits = max(part.bit_length() for value in values for part in value.as_integer_ratio())
    if bits > _LARGEST_FOLDED_BITS:
        return None
    match op:
        case "+":
            return a + b
        case "-":
            return a - b
        case "*":
            return a * b
        case "/" if b:
            return a / b
        case "^" if b.denominator == 1 and bits * abs(b) < _LARGEST_FOLDED_BITS and (a or b >= 0):
            return a**b.numerator
        case "neg":
            return -a
        case "abs":
            return abs(a)
        case "min":
            return min(a, b)
        case "max":
            return max(a, b)
        case "heav":
            return Fraction(a >= 0)
    return None


def _simplify_sum(op: str, a: Expr, b: Expr) -> Expr | None:
    if b is ZERO:
        return a
    if a is ZERO:
        return b if op == "+" else -b
    if b.op == "neg":
        return build("-" if op == "+" else "+", a, b.args[0])
    return ZERO if op == "-" and a is b else None


def _simplify_product(op: str, a: Expr, b: Expr) -> Expr | None:
    if a is ZERO or (op == "*" and b is ZERO):
        return ZERO
    if b is ONE:
        return a
    if _is_negative(a):
        return -build(op, -a, b)
    if _is_negative(b):
        return -build(op, a, -b)
    if op == "/":
        return None
    if a is ONE:
        return b
    for factor, other in ((a, b), (b, a)):
        if factor.op == "/" and factor.args[0] is ONE:
            return other / factor.args[1]
    return None


def _is_negative(expr: Expr) -> bool:
    return expr.op == "neg" or expr.value < 0


def _simplify(op: str, args: Sequence[Expr]) -> Expr | None:
    a, b = args[0], args[-1]
    if op in ("+", "-"):
        return _simplify_sum(op, a, b)
    if op in ("*", "/"):
        return _simplify_product(op, a, b)
    if op == "^":
        if b is ZERO or a is ONE:
            return ONE
        return a if b is ONE or (a is ZERO and b.value > 0) else None
    if op == "neg":
        return a.args[0] if a.op == "neg" else None
    if op == "choose":
        if a.op == "number":
            return args[1] if a.value else args[2]
        return b if args[1] is b else None
    if op in ("min", "max") and a is b:
        return a
    if op == "log" and a is ONE:
        return ZERO
    return _AT_ZERO.get(op) if a is ZERO else None


def build(op: str, *args: Expr) -> Expr:
    """Make a node, folding constants and dropping zeros and ones."""
    if all(arg.op == "number" for arg in args):
        folded = _fold_numbers(op, [arg.value for arg in args])
        if folded is not None:
            return number(folded)
    return _simplify(op, args) or _intern(op, args)


def walk(roots: Iterable[Expr]) -> Iterator[Expr]:
    """Yield each distinct node once, after its arguments."""
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        expr, ready = stack.pop()
        if ready:
            yield expr
        elif expr not in seen:
            seen.add(expr)
            stack.append((expr, True))
            stack.extend((arg, False) for arg in reversed(expr.args))


def fold(roots: Sequence[Expr], visit: Callable[[Expr, list[T]], T]) -> list[T]:
    """Compute a value for each root from the values of its arguments, without recursion."""
    done: dict[Expr, T] = {}
    for expr in walk(roots):
        done[expr] = visit(expr, [done[arg] for arg in expr.args])
    return [done[root] for root in roots]


def substitute(
    roots: Sequence[Expr], values: Mapping[str, Expr], make: Callable[..., Expr] = build
) -> list[Expr]:
    """Replace symbols. Pass `make=node` to leave the rest exactly as it was written."""

    def visit(expr: Expr, args: list[Expr]) -> Expr:
        return make(expr.op, *args) if args else values.get(expr.name, expr)

    return fold(roots, visit)


def is_smooth(roots: Iterable[Expr]) -> bool:
    return not any(expr.op in PIECEWISE for expr in walk(roots))


def has_jumps(roots: Iterable[Expr]) -> bool:
    return any(expr.op in PIECEWISE - {"abs", "min", "max"} for expr in walk(roots))


def denominators(roots: Iterable[Expr]) -> list[Expr]:
    """Every expression that something is divided by."""
    found = []
    for expr in walk(roots):
        if expr.op == "/":
            found.append(expr.args[1])
        elif expr.op == "^" and _is_negative(expr.args[1]):
            found.append(expr.args[0])
    return list(dict.fromkeys(found))
