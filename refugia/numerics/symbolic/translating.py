"""A model's rates as ratios of polynomials in its variables and its parameters."""

from collections.abc import Collection
from dataclasses import dataclass, field

from ...equations.arithmetic import float_values, value_at
from ...equations.expression import ONE, TIME, Expr, node, number, substitute, symbol, walk
from ...equations.rational import (
    HIGHEST_DEGREE,
    NOT_RATIONAL,
    TOO_LARGE,
    OutOfReachError,
    Polynomial,
)
from ...model import Model
from .ratios import RATION, Algebra, Ratio

_MOST_VARIABLES, _MOST_CONSTANTS = 6, 60
_ARITHMETIC = ("+", "-", "*", "/", "neg")


@dataclass(frozen=True, eq=False)
class Symbolic:
    """The first symbols are the variables. The rest are parameters, or such as exp(-k)."""

    algebra: Algebra
    meanings: list[Expr]
    positive: list[bool]  # a population that is absent has been set to zero
    rates: list[Ratio]
    divisors: list[Ratio]  # the rates are undefined where one of these is zero
    held: dict[str, float]  # parameters that stand at their values
    sizes: list[float]  # of the symbols, at the model's values and its start
    assumed_nonzero: dict[str, Polynomial] = field(default_factory=dict)  # so far, in solving

    @property
    def variables(self) -> range:
        return range(len(self.rates))

    @property
    def constants(self) -> range:
        return range(len(self.rates), len(self.meanings))

    def symbol(self, index: int) -> Ratio:
        return self.algebra.ratio(self.algebra.symbols[index])


def _whole(expr: Expr) -> int | None:
    value = value_at(expr, {}) if not expr.names else 0.5
    return int(value) if value.is_integer() else None


def _shares(model: Model, rates: list[Expr]) -> set[Expr]:
    """Each 1 - m whose m is a share, and appears in no other way."""
    parents: dict[str, set[Expr]] = {}
    for expr in [*walk(rates), node("+", *rates)]:
        for arg in expr.args:
            parents.setdefault(arg.name, set()).add(expr)
    return {
        rest
        for name, value in model.parameters.items()
        if parents.get(name) == {rest := node("-", ONE, symbol(name))}
        and max(value, (model.meaning(name).range or (0, value))[1]) <= 1
    }


def _is_positive(expr: Expr, model: Model) -> bool:
    if expr.name:
        return min(model.parameters[expr.name], model.range_of(expr.name)[0]) >= 0
    if expr.op in ("+", "*", "/"):
        return all(_is_positive(arg, model) for arg in expr.args)
    if expr.op == "^":
        return _is_positive(expr.args[0], model)
    return expr.op in ("exp", "sqrt", "pi", "cosh", "abs") or expr.value > 0


def held_parameters(model: Model) -> set[str]:
    """Those in exponents, which must be whole numbers, and those that switch forcing off."""
    nodes, variables = [*walk(model.system.rates)], {*model.variables}
    powers = (x for x in nodes if x.op == "^" and x.args[0].names & variables)
    zeros = {name for name, value in model.parameters.items() if not value}
    forcing = zeros if any(x.name == TIME for x in nodes) else set()
    return forcing | {name for x in powers for name in x.args[1].names if name in model.parameters}


def symbolic(model: Model, held: Collection[str], ration: int = RATION) -> Symbolic:
    variables, rates = model.variables, list(model.system.rates)
    values = {name: value for name, value in model.parameters.items() if name in held}
    rates = substitute(rates, {name: number(value) for name, value in values.items()})
    shares, atoms, waiting = _shares(model, rates), set(), list(rates)
    seen: set[Expr] = set()
    while waiting:
        if (expr := waiting.pop()) in seen or expr.name in variables or expr.op == "number":
            continue
        seen.add(expr)
        is_power = expr.op == "^" and _whole(expr.args[1]) is not None
        if (expr.op in _ARITHMETIC or is_power) and expr not in shares:
            waiting += expr.args[: 1 if is_power else None]
        elif expr.names <= model.parameters.keys():
            atoms.add(expr)
        else:
            raise OutOfReachError(NOT_RATIONAL)
    if len(variables) > _MOST_VARIABLES or len(atoms) > _MOST_CONSTANTS:
        raise OutOfReachError(TOO_LARGE)
    # In the order in which the equations bring them, so that a formula reads as they do.
    constants = [expr for expr in walk(rates) if expr in atoms]
    meanings = [*map(symbol, variables), *constants]
    algebra, divisors = Algebra(len(meanings), ration), []
    done = dict(zip(meanings, map(algebra.ratio, algebra.symbols), strict=True))

    def ratio_of(expr: Expr) -> Ratio:
        if expr not in done:
            done[expr] = combined(expr)
        return done[expr]

    def combined(expr: Expr) -> Ratio:
        if expr.op == "number":
            return algebra.constant(*expr.value.as_integer_ratio())
        a = ratio_of(expr.args[0])
        if expr.op == "neg":
            return -a
        if expr.op == "^":
            if abs(times := _whole(expr.args[1]) or 0) > HIGHEST_DEGREE:
                raise OutOfReachError(TOO_LARGE)
            divisors.extend([a] * (times < 0))
            return a**times
        b = ratio_of(expr.args[1])
        divisors.extend([b] * (expr.op == "/"))
        return {"+": a.__add__, "-": a.__sub__, "*": a.__mul__, "/": a.__truediv__}[expr.op](b)

    positive = [not signed for signed in model.system.signed]
    positive += [expr in shares or _is_positive(expr, model) for expr in constants]
    sizes = float_values(meanings, model.parameters | model.start)
    return Symbolic(algebra, meanings, positive, [*map(ratio_of, rates)], divisors, values, sizes)
