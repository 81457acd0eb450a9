"""Where XPPAUT's arithmetic is not the usual one: remainders, and division by zero."""

from ...equations.arithmetic import constant_value
from ...equations.expression import TIME, ZERO, Expr, node, number, substitute, symbol
from ...equations.functions import FUNCTIONS, compare, truth

NEARLY_ZERO = 2.23e-15  # what XPPAUT divides by in place of zero
PENDING = "mod"  # a remainder whose divisor's sign is not yet known
_floored = FUNCTIONS["mod"][1]


def signed_remainder(a: Expr, b: Expr, positive: bool) -> Expr:
    """C's remainder, plus the divisor if it is negative. For a positive one, that is the usual."""
    if positive:
        return _floored(a, b)
    size = node("abs", b)
    usual = _floored(a, size)
    return usual + (b - size) * compare("<", a, ZERO) * truth(usual)


def remainder(a: Expr, b: Expr) -> Expr:
    return node(PENDING, a, b) if b.names else signed_remainder(a, b, constant_value(b) > 0)


def guarded(divisor: Expr) -> Expr:
    return node("choose", divisor, divisor, number(NEARLY_ZERO))


def just_after(quotient: Expr) -> Expr:
    """XPPAUT steps over the one instant at which sin(t)/t is 0. A solver here would stop at it."""
    return substitute([quotient], {TIME: node("+", symbol(TIME), number(1e-100))}, node)[0]
