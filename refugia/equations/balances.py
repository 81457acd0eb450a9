"""Weighted sums of two rates in which a term that they share cancels, such as what is eaten."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from .expression import ONE, ZERO, Expr

_MOST_TERMS = 40
Factors = frozenset[tuple[Expr, int]]  # the parts of a term that vary, each with its power


def signed_terms(expr: Expr, sign: int = 1) -> Iterator[tuple[int, Expr]]:
    if expr.op in ("+", "-"):
        yield from signed_terms(expr.args[0], sign)
        yield from signed_terms(expr.args[1], sign if expr.op == "+" else -sign)
    else:
        yield sign, expr


def constant_factor(
    term: Expr, variables: Collection[str], powers: Counter[Expr], power: int = 1
) -> Expr:
    """The constant factor. The others are counted in `powers`."""
    if term.names.isdisjoint(variables):
        return term
    if term.op == "neg":
        return -constant_factor(term.args[0], variables, powers, power)
    if term.op == "*":
        left, right = (constant_factor(arg, variables, powers, power) for arg in term.args)
        return left * right
    if term.op == "/":
        above = constant_factor(term.args[0], variables, powers, power)
        return above / constant_factor(term.args[1], variables, powers, -power)
    powers[term] += power
    return ONE


def balances(rates: Sequence[Expr], variables: Collection[str]) -> list[Expr]:
    """Each is zero wherever all the rates are."""
    parted = []
    for rate in rates:
        terms = list(itertools.islice(signed_terms(rate), _MOST_TERMS + 1))
        rows: list[tuple[Factors, Expr, Expr]] = []
        for sign, term in terms if len(terms) <= _MOST_TERMS else ():
            powers = Counter[Expr]()
            signed = term if sign > 0 else -term
            constant = constant_factor(signed, variables, powers)
            rows.append((frozenset(powers.items()), constant, signed))
        parted.append(rows)
    found = []
    for first, second in itertools.combinations(parted, 2):
        for one, other in itertools.product(first, second):
            if len(one[0]) > 1 and one[0] == other[0]:
                rest = sum((row[2] for row in first if row is not one), ZERO)
                others = sum((row[2] for row in second if row is not other), ZERO)
                found.append(other[1] * rest - one[1] * others)
    return found[: 2 * len(rates)]
