"""A system of equations, with everything that follows from its algebra alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..errors import RefugiaError, unknown_name
from .caching import Shared, remembered
from .calculus import jacobian
from .expression import PI, TIME, Expr, node, substitute, walk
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
    written: tuple[Expr, ...]  # the rates as written, which may mention terms
    terms: Mapping[str, Expr]
    rates: tuple[Expr, ...]  # with the terms written out

    def __reduce__(self) -> tuple[object, ...]:
        terms = tuple(self.terms.items())
        return _assemble, (self.variables, self.parameters, self.signed, self.written, terms)

    @cached_property
    def autonomous(self) -> bool:
        return not any(TIME in rate.names for rate in self.rates)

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
        """Write out the terms and pi in another expression about this system."""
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


@remembered(64)
def _assemble(
    variables: tuple[str, ...],
    parameters: tuple[str, ...],
    signed: tuple[bool, ...],
    written: tuple[Expr, ...],
    named_terms: tuple[tuple[str, Expr], ...],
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
    return System(variables, parameters, signed, written, terms, tuple(rates))


def make_system(
    equations: Mapping[str, Expr],
    parameters: Sequence[str],
    terms: Mapping[str, Expr],
    signed: Sequence[bool],
) -> System:
    """Check the definitions. Equal ones share a system, and so its compiled code."""
    return _assemble(
        tuple(equations),
        tuple(parameters),
        tuple(signed),
        tuple(equations.values()),
        tuple(terms.items()),
    )
