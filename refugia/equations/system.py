"""A system of equations, with everything that follows from its algebra alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..errors import RefugiaError, unknown_name
from .caching import Shared, remembered
from .calculus import jacobian
from .expression import PI, TIME, ZERO, Expr, has_jumps, node, substitute, symbol, walk
from .lags import Lag, has_delay, named_lags, undelayed
from .native import NativeFunction
from .tokens import is_name

MOST_VARIABLES = 12
MOST_PARAMETERS = 200
MOST_OPERATIONS = 2000
LARGEST_EXPANSION = 20_000
DEEPEST_EXPANSION = 150


class DefinitionError(RefugiaError):
    """A fault in the definition of `name`, for a file reader to locate."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True, eq=False)
class System(Shared):
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    signed: tuple[bool, ...]
    written: tuple[Expr, ...]  # the rates, or a map's next values, which may mention terms
    terms: Mapping[str, Expr]
    # What is zero at an equilibrium: the rates with the terms written out and the past like the
    # present, or a map's change in one step.
    rates: tuple[Expr, ...]
    discrete: bool = False
    lags: tuple[Lag, ...] = ()
    lagged: tuple[Expr, ...] = ()  # the rates in the names of the lags, if there are any

    def __reduce__(self) -> tuple[object, ...]:
        terms = tuple(self.terms.items())
        names = self.variables, self.parameters
        return _assemble, (*names, self.signed, self.written, terms, self.discrete)

    @cached_property
    def full(self) -> tuple[Expr, ...]:
        """As written, but for the terms, which are written out."""
        return tuple(map(self.written_out, self.written))

    @property
    def stepped(self) -> tuple[str, ...]:
        """The variables that move in whole steps."""
        return self.variables if self.discrete else ()

    @property
    def is_ordinary(self) -> bool:
        """Whether these are ordinary differential equations, whatever the parameters."""
        return not (self.discrete or self.lags)

    @cached_property
    def unrolled(self) -> System:
        """With each lag as a further variable that stands still, to take derivatives by."""
        names = self.variables + tuple(lag.name for lag in self.lags)
        signed = self.signed + tuple(self.signed[i] for i in self.lag_columns)
        rates = self.lagged + (ZERO,) * len(self.lags)
        return System(names, self.parameters, signed, rates, {}, rates)

    @cached_property
    def lag_columns(self) -> list[int]:
        return [self.variables.index(lag.variable) for lag in self.lags]

    @cached_property
    def present_terms(self) -> tuple[str, ...]:
        """The terms that follow from the present state alone."""
        if not any(map(has_delay, self.terms.values())):
            return tuple(self.terms)
        return tuple(x for x in self.terms if not has_delay(self.written_out(symbol(x))))

    @cached_property
    def autonomous(self) -> bool:
        return not any(TIME in rate.names for rate in self.lagged or self.rates)

    @cached_property
    def jumps(self) -> bool:
        return has_jumps(self.rates)

    @cached_property
    def cost(self) -> int:
        """Roughly the work of one evaluation, where a call such as sin counts for ten."""
        cheap = ("number", "symbol", "neg", "+", "-", "*", "/")
        return sum(1 if expr.op in cheap else 10 for expr in walk(self.rates))

    @cached_property
    def jacobian(self) -> tuple[Expr, ...]:
        return tuple(jacobian(self.rates, self.variables))

    @cached_property
    def native_rates(self) -> NativeFunction:
        return self.compile(self.rates)

    @cached_property
    def native_linearisation(self) -> NativeFunction:
        """The rates, then the Jacobian."""
        return self.compile(self.rates + self.jacobian)

    def compile(self, outputs: Sequence[Expr], constants: Sequence[str] = ()) -> NativeFunction:
        """`constants` are further names, whose values follow those of the parameters."""
        return _compile(tuple(outputs), self.variables, (*self.parameters, *constants))

    def expand(self, expr: Expr) -> Expr:
        """Another expression about this system, in the form of its `rates`."""
        return undelayed([self.written_out(expr)])[0]

    def written_out(self, expr: Expr) -> Expr:
        """With the terms and pi written out."""
        known = expand_terms(self.terms, {*self.variables, *self.parameters})
        return substitute([expr], known, node)[0]


_compile = remembered(256)(NativeFunction)


def _check_expansion(name: str, expr: Expr) -> Expr:
    if expr.size > LARGEST_EXPANSION or expr.depth > DEEPEST_EXPANSION:
        raise DefinitionError(name, f"Written out in full, {name} is too long. Simplify it.")
    return expr


def expand_terms(terms: Mapping[str, Expr], declared: set[str]) -> dict[str, Expr]:
    known = {} if "pi" in declared or "pi" in terms else {"pi": PI}
    waiting = dict(terms)
    while waiting:
        ready = [name for name, expr in waiting.items() if expr.names.isdisjoint(waiting)]
        if not ready:
            raise DefinitionError(
                next(iter(waiting)),
                f"The definition of {', '.join(waiting)} goes in a circle. "
                "A term can't depend on itself.",
            )
        for name in ready:
            known[name] = _check_expansion(name, substitute([waiting.pop(name)], known, node)[0])
    return known


def _check_names(names: Sequence[str]) -> None:
    seen = set()
    for name in names:
        if name == TIME:
            raise DefinitionError(name, "The name t stands for time. Choose another.")
        if not is_name(name):
            raise DefinitionError(
                name,
                f"'{name[:60]}' can't be a name. Use a letter, then letters, digits or _.",
            )
        if name in seen:
            raise DefinitionError(name, f"The name {name} is defined twice. Rename one of them.")
        seen.add(name)


def _present(lags: Sequence[Lag]) -> dict[str, Expr]:
    return {lag.name: symbol(lag.variable) for lag in lags}


def _lags(
    variables: tuple[str, ...], rates: list[Expr], discrete: bool
) -> tuple[list[Expr], tuple[Lag, ...]]:
    name = next((x for x, rate in zip(variables, rates, strict=True) if has_delay(rate)), None)
    if name is None:
        return rates, ()
    if discrete:
        remedy = (
            "Give the earlier value a variable of its own, whose next value is the present one."
        )
        raise DefinitionError(name, f"A map has no delay(). {remedy}")
    try:
        return named_lags(rates, variables)
    except RefugiaError as error:
        raise DefinitionError(name, str(error)) from None


@remembered(64)
def _assemble(
    variables: tuple[str, ...],
    parameters: tuple[str, ...],
    signed: tuple[bool, ...],
    written: tuple[Expr, ...],
    named_terms: tuple[tuple[str, Expr], ...],
    discrete: bool = False,
) -> System:
    if not 1 <= len(variables) <= MOST_VARIABLES:
        raise RefugiaError(
            f"A model needs from 1 to {MOST_VARIABLES} equations; this one has {len(variables)}."
        )
    if max(len(parameters), len(named_terms)) > MOST_PARAMETERS:
        raise RefugiaError(f"A model may have {MOST_PARAMETERS} parameters, and as many terms.")
    names = [*variables, *parameters, *(name for name, _ in named_terms)]
    _check_names(names)
    for name, expr in (*zip(variables, written, strict=True), *named_terms):
        for unknown in sorted(expr.names - {*names, TIME, "pi"}):
            cause = unknown_name("variable, parameter or term", unknown, names)
            raise DefinitionError(name, f"{cause} Or add it to the parameters.")
    terms = dict(named_terms)
    rates = substitute(written, expand_terms(terms, set(names)), node)
    for name, rate in zip(variables, rates, strict=True):
        _check_expansion(name, rate)
    if sum(1 for _ in walk(rates)) > MOST_OPERATIONS:
        raise RefugiaError(f"The equations have over {MOST_OPERATIONS} operations. Simplify them.")
    lagged, lags = _lags(variables, rates, discrete)
    rates = substitute(lagged, _present(lags), node)
    if discrete:
        rates = [node("-", after, symbol(x)) for x, after in zip(variables, rates, strict=True)]
    kind = discrete, lags, tuple(lagged) if lags else ()
    return System(variables, parameters, signed, written, terms, tuple(rates), *kind)


def make_system(
    equations: Mapping[str, Expr],
    parameters: Sequence[str],
    terms: Mapping[str, Expr],
    signed: Sequence[bool],
    discrete: bool = False,
) -> System:
    """Check the definitions. Equal ones share a system, and so its compiled code."""
    return _assemble(
        tuple(equations),
        tuple(parameters),
        tuple(signed),
        tuple(equations.values()),
        tuple(terms.items()),
        discrete,
    )
