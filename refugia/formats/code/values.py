"""What a program's expressions stand for, and their arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from ...equations.expression import ONE, ZERO, Expr, node, number
from ...equations.functions import FUNCTIONS, compare, truth
from ...equations.system import DEEPEST_EXPANSION, LARGEST_EXPANSION
from .syntax.tree import MATLAB, PYTHON, Misfit, Node, Unknown

LONGEST_VECTOR = 200
EULER = node("exp", ONE)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

Value = Any  # an Expr, a string, None, an Unknown, or one of the classes below


@dataclass(eq=False)
class Vector:
    """Also a dict, a struct or a list, and a matrix as its rows."""

    items: list[Value]
    kind: str = "array"  # or "list", "table", "mask", or MATLAB's "row"
    keys: list[str] = field(default_factory=list)  # empty where an item has none

    def __post_init__(self) -> None:
        if len(self.items) > LONGEST_VECTOR:
            raise Unknown(f"This has over {LONGEST_VECTOR} members. Use a shorter list.")
        self.keys = [*self.keys, *[""] * (len(self.items) - len(self.keys))]

    @property
    def is_matrix(self) -> bool:
        return bool(self.items) and isinstance(self.items[0], Vector)

    @property
    def named(self) -> dict[str, Value]:
        """Where a name comes twice, the first counts, as in R."""
        pairs = [pair for pair in zip(self.keys, self.items, strict=True) if pair[0]]
        return dict(pairs) | dict(reversed(pairs))

    def copy(self) -> Vector:
        return Vector(list(self.items), self.kind, self.keys)


@dataclass(frozen=True)
class Steps:
    """Evenly spaced numbers, which are too many to list when they are times."""

    first: float
    step: float
    count: int
    end: float  # as written, though the last may fall short of it


@dataclass(eq=False)
class Scope:
    parent: Scope | None = None
    is_model: bool = False  # of a function that was handed the whole state
    values: dict[str, Value] = field(default_factory=dict)
    sources: dict[str, set[Node]] = field(default_factory=dict)  # the statements that set each
    shared: set[str] = field(default_factory=set)  # declared global

    def holder(self, name: str) -> Scope | None:
        scope: Scope | None = self
        while scope and name not in scope.values:
            scope = scope.parent
        return scope


@dataclass(eq=False)
class Function:
    tree: Node
    scope: Scope
    defaults: dict[str, Value]
    name: str = ""

    @property
    def parameters(self) -> list[str]:
        return [x.text for x in self.tree.parts[0].parts if x.kind not in ("spread", "keywords")]


@dataclass(frozen=True)
class Builtin:
    """Any function that the program does not define."""

    name: str
    subject: Value = None  # of a method


@dataclass(frozen=True)
class Partial:
    function: Value
    arguments: list[Value]
    keywords: dict[str, Value]


def known(value: Value) -> Value:
    if isinstance(value, Unknown):
        raise value.with_traceback(None)
    return value


def vector(value: Value) -> Vector:
    if isinstance(known(value), Steps):
        count = min(value.count, LONGEST_VECTOR + 1)
        return Vector([number(value.first + k * value.step) for k in range(count)], "row")
    return value if isinstance(value, Vector) else Vector([value])


def scalar(value: Value) -> Expr:
    while isinstance(known(value), Vector) and len(value.items) == 1:
        value = value.items[0]
    if not isinstance(value, Expr):
        fault = Misfit if isinstance(value, Vector) else Unknown
        raise fault("One number is needed here. Pick it out by its index or its name.")
    return value


def joined(values: Iterable[Value], keys: Iterable[str] = (), depth: int = 0) -> Vector:
    """All in one flat vector, as by R's c."""
    if depth > 3:
        raise Unknown("These lists are nested too deeply. Use one list of numbers.")
    result, names = Vector([]), iter(keys)
    for value in values:
        key = next(names, "")
        if isinstance(value, Vector | Steps):
            inner = joined(vector(value).items, vector(value).keys, depth + 1)
            own = [key] if key and len(inner.items) == 1 else inner.keys
            result = Vector(result.items + inner.items, keys=result.keys + own)
        elif value is not None:
            result = Vector([*result.items, value], keys=[*result.keys, key])
    return result


def transposed(value: Value) -> Value:
    if not isinstance(known(value), Vector | Steps):
        return value
    whole = vector(value)
    if not whole.is_matrix:
        return Vector(whole.items[:], "array" if whole.kind == "row" else "row", whole.keys)
    rows = [vector(row).items for row in whole.items]
    return Vector([Vector(list(each), "row") for each in zip(*rows, strict=True)])


def bounded(expr: Expr) -> Expr:
    if expr.size > LARGEST_EXPANSION or expr.depth > DEEPEST_EXPANSION:
        raise Unknown("Written out in full, this is too long. Simplify it.")
    return expr


def _is_truth(expr: Expr) -> bool:
    denied = expr.op == "-" and expr.args[0] is ONE and _is_truth(expr.args[1])
    return denied or expr.op == "heav"


def operate(op: str, a: Expr, b: Expr) -> Expr:
    """As it was written, without simplifying."""
    if op in COMPARISONS:
        return compare(op, a, b)
    match op:
        case "^" if a is EULER:
            return node("exp", b)
        case "+" if a is ZERO:
            return b
        case "+" | "-" | "*" | "/" | "^":
            return node(op, a, b)
        case "%%":
            return FUNCTIONS["mod"][1](a, b)
        case "%/%":
            return node("floor", node("/", a, b))
        case "and":
            return node("choose", a, b, ZERO)
        case "or":
            return node("choose", a, a, b)
        case "&" | "|":
            a, b = (x if _is_truth(x) else truth(x) for x in (a, b))
            return node("*" if op == "&" else "max", a, b)
    raise Unknown(f"The operator {op} is not read. Write this with + - * / and powers.")


class Arithmetic:
    """Operations on whole vectors, which differ a little between the languages."""

    def __init__(self, language: str, spend: Callable[[int], None]) -> None:
        self.language, self.spend = language, spend

    def each(self, make: Callable[..., Expr], *values: Value) -> Value:
        self.spend(1)
        values = tuple(vector(x) if isinstance(known(x), Steps) else x for x in values)
        vectors = [x for x in values if isinstance(x, Vector)]
        if not vectors:
            return bounded(make(*map(scalar, values)))
        rows = [x for x in vectors if x.is_matrix]
        # Beside a matrix, a vector lies along each row in Python, and down each column in R.
        along = [
            x
            for x in vectors
            if rows
            and not x.is_matrix
            and (self.language == PYTHON or (self.language, x.kind) == (MATLAB, "row"))
        ]
        widest = max((x for x in vectors if x not in along), key=lambda x: len(x.items))
        count = len(widest.items)

        def members(x: Value) -> list[Value]:
            if not isinstance(x, Vector) or x in along:
                return [x] * count
            if len(x.items) not in (1, count):
                raise Misfit("These lists differ in length. Give each as many members.")
            return x.items if len(x.items) == count else x.items * count

        items = [self.each(make, *xs) for xs in zip(*map(members, values), strict=True)]
        return Vector(items, "row" if widest.kind == "row" else "array", widest.keys)

    def total(self, op: str, values: Iterable[Value]) -> Value:
        return reduce(lambda a, b: self.binary(op, a, b), values)

    def product(self, a: Value, b: Value) -> Value:
        """Of matrices."""
        a, b = vector(a), vector(b)
        if a.is_matrix:
            return Vector([self.product(row, b) for row in a.items])
        if b.is_matrix:
            return Vector([self.product(a, column) for column in transposed(b).items], "row")
        if len(a.items) != len(b.items):
            raise Misfit("The sizes in this matrix product don't agree. Check them.")
        return self.total("+", self.each(lambda x, y: node("*", x, y), a, b).items)

    def binary(self, op: str, a: Value, b: Value) -> Value:
        op = {"**": "^", "~=": "!=", "&&": "&", "||": "|"}.get(op, op)
        a, b = known(a), known(b)
        if op in ("==", "!=") and any(x is None or isinstance(x, str) for x in (a, b)):
            if isinstance(a, Expr | Vector) and b is not None:
                raise Unknown("It is not known which text this is. Give it a value above.")
            return number(int((a == b) == (op == "==")))
        long = [isinstance(x, Vector | Steps) and len(vector(x).items) > 1 for x in (a, b)]
        if self.language == MATLAB and op in ("*", "/", "^"):
            if op == "*" and all(long) and (vector(a).is_matrix or vector(a).kind == "row"):
                return self.product(a, b)
            if {"*": all(long), "/": long[1], "^": any(long)}[op]:
                raise Misfit(f"This {op} is of whole matrices. For each member, write .{op}.")
        if op == "%*%":
            return self.product(a, b)
        op = op.removeprefix(".")
        result = self.each(lambda x, y: operate(op, x, y), a, b)
        if op in (*COMPARISONS, "&", "|") and isinstance(result, Vector):
            result.kind = "mask"
        return result

    def either(self, test: Value, yes: Value, no: Value) -> Value:
        """A failure on either side is kept, since it matters only if it is used."""
        try:
            if yes is no:
                return yes
            if isinstance(yes, Vector) and isinstance(no, Vector) and yes.keys == no.keys:
                self.spend(len(yes.items))
                pairs = zip(yes.items, no.items, strict=True)
                return Vector([self.either(test, *pair) for pair in pairs], yes.kind, yes.keys)
            if isinstance(yes, Vector) and isinstance(no, Vector) and yes.kind == "list":
                return Vector([self.either(test, *(x.items[0] for x in (yes, no)))], "list")
            return self.each(lambda *args: node("choose", *args), test, yes, no)
        except Unknown as failure:
            return failure
