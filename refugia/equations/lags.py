"""Delays: `delay(x, tau)` is x at t - tau, and a third argument is x's value before time 0."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..errors import RefugiaError
from .expression import TIME, Expr, fold, node, symbol, walk

DELAY = "delay"
MOST_LAGS = 24


class Lag(NamedTuple):
    """One variable at one earlier time."""

    name: str  # has a space, which no name in a model has
    variable: str
    length: Expr
    past: Expr  # in t and the parameters, or the variable itself for its start


def has_delay(expr: Expr) -> bool:
    return any(each.op == DELAY for each in walk([expr]))


def undelayed(roots: Sequence[Expr]) -> list[Expr]:
    """As at a steady state, where the past is like the present."""

    def visit(expr: Expr, args: list[Expr]) -> Expr:
        return args[0] if expr.op == DELAY else node(expr.op, *args) if args else expr

    return fold(roots, visit)


def _earlier(inner: Expr, length: Expr, variables: Collection[str]) -> Expr:
    def visit(expr: Expr, args: list[Expr]) -> Expr:
        if expr.op == DELAY:
            return node(DELAY, expr.args[0], expr.args[1] + length, *expr.args[2:])
        if expr.name in variables:
            return node(DELAY, expr, length)
        return node(expr.op, *args) if args else expr - length if expr.name == TIME else expr

    return fold([inner], visit)[0]


def on_variables(roots: Sequence[Expr], variables: Collection[str]) -> list[Expr]:
    """With each delay moved inward, until it stands on a variable alone."""

    def visit(expr: Expr, args: list[Expr]) -> Expr:
        if expr.op != DELAY:
            return node(expr.op, *args) if args else expr
        inner, length, *past = args
        if has_delay(length) or not length.names.isdisjoint({TIME, *variables}):
            raise RefugiaError(
                "A delay can't change with time or with a variable. Use a parameter or a number."
            )
        if not past:
            return _earlier(inner, length, variables)
        if inner.name not in variables or has_delay(past[0]) or past[0].names & {*variables}:
            raise RefugiaError(
                "In delay(x, tau, past), x is one variable, and its past has only t and parameters."
            )
        return node(DELAY, *args)

    return fold(roots, visit)


def named_lags(
    roots: Sequence[Expr], variables: Collection[str]
) -> tuple[list[Expr], tuple[Lag, ...]]:
    """The expressions with a name in place of each delayed variable, and what those stand for."""
    lags: dict[Expr, Lag] = {}

    def visit(expr: Expr, args: list[Expr]) -> Expr:
        if expr.op != DELAY:
            return node(expr.op, *args) if args else expr
        variable, length, *past = args
        lags[expr] = Lag(f"past {len(lags)}", variable.name, length, [*past, variable][0])
        return symbol(lags[expr].name)

    named = fold(on_variables(roots, variables), visit)
    if len(lags) > MOST_LAGS:
        raise RefugiaError(f"A model may look back to {MOST_LAGS} earlier values. Use fewer.")
    return named, tuple(lags.values())
