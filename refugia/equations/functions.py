"""The functions that an equation may call, in terms of the graph's own operations."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from ..errors import TextError
from .expression import ONE, ZERO, Expr, node, number, substitute
from .lags import DELAY
from .system import DEEPEST_EXPANSION, LARGEST_EXPANSION

# A name maps to its number of arguments (None: two or more) and what builds it.
Function = tuple[int | None, Callable[..., Expr]]


def _repeated(op: str, *args: Expr) -> Expr:
    return reduce(partial(node, op), args)


def _modulo(a: Expr, b: Expr) -> Expr:
    return node("-", a, node("*", b, node("floor", node("/", a, b))))


def _delay(*args: Expr) -> Expr:
    if len(args) > 3:
        raise TextError("Write a delay as delay(x, tau).")
    return node(DELAY, *args)


_UNARY = "exp log sqrt sin cos tan asin acos atan sinh cosh tanh abs heav sign floor".split()
FUNCTIONS: dict[str, Function] = {
    **{name: (1, partial(node, name)) for name in _UNARY},
    "ln": (1, partial(node, "log")),
    "arcsin": (1, partial(node, "asin")),
    "arccos": (1, partial(node, "acos")),
    "arctan": (1, partial(node, "atan")),
    "sec": (1, lambda a: node("/", ONE, node("cos", a))),
    "csc": (1, lambda a: node("/", ONE, node("sin", a))),
    "cot": (1, lambda a: node("/", node("cos", a), node("sin", a))),
    "log10": (1, lambda a: node("/", node("log", a), node("log", number(10)))),
    "atan2": (2, partial(node, "atan2")),
    "mod": (2, _modulo),
    "min": (None, partial(_repeated, "min")),
    "max": (None, partial(_repeated, "max")),
    "choose": (3, partial(node, "choose")),
}
# Only where it is called, since a program or a page may have a parameter of this name.
WITH_DELAY: dict[str, Function] = FUNCTIONS | {DELAY: (None, _delay)}


def truth(value: Expr) -> Expr:
    """1 where `value` is not zero, else 0."""
    return node("choose", value, ONE, ZERO)


def compare(op: str, a: Expr, b: Expr) -> Expr:
    """1 where the comparison holds, else 0."""
    if op in (">=", "<="):
        return node("heav", a - b if op == ">=" else b - a)
    if op == "!=":
        return truth(a - b)
    return node("-", ONE, compare({"<": ">=", ">": "<=", "==": "!="}[op], a, b))


def defined_function(arguments: Sequence[str], body: Expr) -> Function:
    """A user's function. A call writes its body out, with the arguments in place."""

    def call(*args: Expr) -> Expr:
        (result,) = substitute([body], dict(zip(arguments, args, strict=True)), node)
        if result.size > LARGEST_EXPANSION or result.depth > DEEPEST_EXPANSION:
            raise TextError("Written out in full, this function is too long. Simplify it.")
        return result

    return len(arguments), call
