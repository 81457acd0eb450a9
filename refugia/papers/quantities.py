"""A paper's expressions at one model's values: x_star is x at the point named star."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..catalogue import from_catalogue
from ..equations.arithmetic import value_at
from ..equations.calculus import derivatives
from ..equations.expression import TIME, Expr, node, substitute
from ..equations.parser import parse
from ..equations.system import expand_terms
from ..errors import RefugiaError, require_names, unknown_name
from ..model import Array, Model
from ..numerics.equilibria.finding import shared_equilibria
from ..numerics.equilibria.stability import Equilibrium
from ..numerics.solvers.evaluation import evaluate
from .schema import Paper

_ENTRY = re.compile(r"J\d{2,4}|lambda\d")


class MissingPointError(RefugiaError):
    """An expression needs an equilibrium that is not there at these values."""


def carried_over(source: Model, target: Model) -> Model:
    """The target, with every parameter that the two share at the source's value."""
    shared = {name: x for name, x in source.parameters.items() if name in target.parameters}
    return target.with_parameters(**shared)


@lru_cache(maxsize=64)
def _written_terms(paper: Paper, model_id: str) -> dict[str, Expr]:
    system = from_catalogue(model_id).system
    own = next(entry.terms for entry in paper.models if entry.id == model_id)
    taken = {*system.variables, *system.parameters}
    return {name: parse(text) for name, text in (paper.terms | own).items() if name not in taken}


@lru_cache(maxsize=64)
def _full_terms(paper: Paper, model_id: str) -> dict[str, Expr]:
    system = from_catalogue(model_id).system
    return expand_terms({**system.terms, **_written_terms(paper, model_id)}, {*system.parameters})


@dataclass(frozen=True, eq=False)
class Quantities:
    paper: Paper
    model: Model
    chosen: dict[str, Equilibrium] = field(default_factory=dict)

    @cached_property
    def terms(self) -> dict[str, Expr]:
        return _written_terms(self.paper, self.model.id)

    def model_of(self, point: str) -> Model:
        require_names("point", [point], self.paper.points)
        other = self.paper.points[point].model
        return carried_over(self.model, from_catalogue(other)) if other else self.model

    def matches(self, point: str) -> list[Equilibrium]:
        if point in self.chosen:
            return [self.chosen[point]]
        found, entry = shared_equilibria(self.model_of(point)), self.paper.points[point]
        fitting = [e for e in found if {k for k, x in e.state.items() if x} == {*entry.present}]
        return fitting if entry.rank is None else fitting[entry.rank :][:1]

    def point(self, point: str) -> Equilibrium:
        if not (found := self.matches(point)):
            proved = shared_equilibria(self.model_of(point)).complete
            name = self.paper.points[point].name
            raise MissingPointError(f"{name} {'does not exist' if proved else 'was not found'}")
        return found[0]

    def expand(self, expr: Expr) -> Expr:
        return substitute([expr], _full_terms(self.paper, self.model.id), node)[0]

    def _constants(self, exprs: Sequence[Expr]) -> list[str]:
        own = {*self.model.variables, *self.model.parameters, TIME}
        return sorted({name for expr in exprs for name in expr.names} - own)

    def check_names(self, expr: Expr) -> None:
        for name in self._constants([self.expand(expr)]):
            part, _, point = name.rpartition("_")
            known = part in self.model.variables or _ENTRY.fullmatch(part)
            if point not in self.paper.points or not known:
                raise unknown_name("quantity", name, [*self.model.parameters, *self.terms])

    def _constant(self, name: str) -> float:
        part, _, point = name.rpartition("_")
        each = self.point(point)
        if part in each.state:
            return each.state[part]
        digits = [int(digit) - 1 for digit in re.findall(r"\d", part)]
        if not all(0 <= digit < len(each.state) for digit in digits):
            raise RefugiaError(f"{name} counts past the model's {len(each.state)} variables.")
        if len(digits) > 2:
            rate = self.model.system.rates[digits[0]]
            for digit in digits[1:]:
                (rate,) = derivatives([rate], self.model.variables[digit])
            return value_at(rate, self.model.parameters | each.state)
        return float((each.jacobian if part[0] == "J" else each.eigenvalues.real)[tuple(digits)])

    def varies(self, *exprs: Expr) -> bool:
        """Whether any of these depends on the state."""
        return any(not self.expand(expr).names.isdisjoint(self.model.variables) for expr in exprs)

    def value(self, expr: Expr) -> float:
        full = self.expand(expr)
        constants = {name: self._constant(name) for name in self._constants([full])}
        return value_at(full, {TIME: 0.0, **self.model.start, **self.model.parameters, **constants})

    def over(self, exprs: Sequence[Expr], states: ArrayLike) -> Array:
        """A row of values for each state."""
        full = [self.expand(expr) for expr in exprs]
        names = self._constants(full)
        p = np.append(self.model.vector, [self._constant(name) for name in names])
        return evaluate(self.model.system.compile(full, names), states, p)
