"""The coordinates of a cycle: the logarithm of each population that is present."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...equations.caching import remembered
from ...equations.calculus import jacobian, per_capita
from ...equations.expression import ZERO, Expr, build, number, substitute, symbol
from ...equations.native import NativeFunction
from ...equations.system import System
from ...model import Array, Indices, Model
from ..solvers.flow import factors, live_rates

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Coordinates:
    """A coordinate that is no logarithm is its variable divided by its size."""

    present: Mask  # for each variable
    logarithmic: Mask  # for each coordinate, as are the sizes
    sizes: Array

    @property
    def free(self) -> Indices:
        return np.flatnonzero(self.present)

    def of(self, states: Array) -> Array:
        values = states[..., self.present]
        return np.where(self.logarithmic, np.log(np.maximum(values, 1e-300)), values / self.sizes)

    def states(self, u: Array) -> Array:
        states = np.zeros((*u.shape[:-1], len(self.present)))
        states[..., self.present] = np.where(
            self.logarithmic, np.exp(np.minimum(u, 700)), u * self.sizes
        )
        return states


def _times_exp(expr: Expr, power: Expr, own: str, states: dict[str, Expr], logs: set[str]) -> Expr:
    """expr*exp(power), with logarithms added up first, so that 1e-400/1e-400 is still 1."""

    def inside(part: Expr, more: Expr = ZERO) -> Expr:
        return _times_exp(part, power + more, own, states, logs)

    if expr.name in logs:
        return build("exp", power + expr)
    if expr.names & logs:
        if expr.op in ("+", "-", "neg"):
            return build(expr.op, *map(inside, expr.args))
        if expr.op == "/":
            return inside(expr.args[0]) / substitute(expr.args[1:], states)[0]
        if expr.op == "*":
            rest, lead = sorted(
                expr.args, key=lambda e: (e.name in logs, own in e.names, bool(e.names & logs))
            )
            if lead.name in logs:
                return inside(rest, lead)
            return inside(lead) * substitute([rest], states)[0]
    return substitute([expr], states)[0] * build("exp", power)


@remembered(256)
def _field(
    system: System, rates: tuple[Expr, ...], is_factor: tuple[bool, ...], present: tuple[bool, ...]
) -> NativeFunction:
    names = [name for name, here in zip(system.variables, present, strict=True) if here]
    logs = {name for name in names if not system.signed[system.variables.index(name)]}
    sizes = {name: symbol(f"size {name}") for name in names}  # no model's name has a space
    states = {
        name: build("exp", build("max", symbol(name), number(-700)))
        if name in logs
        else sizes[name] * symbol(name)
        for name in names
    }
    absent = dict.fromkeys(set(system.variables) - set(names), ZERO)
    slopes = []
    for name in names:
        index = system.variables.index(name)
        (rate,) = substitute([rates[index]], absent)
        if name not in logs:
            slopes.append(substitute([rate], states)[0] / sizes[name])
        elif is_factor[index]:
            slopes += substitute([per_capita(rate, name)], states)
        else:
            slopes.append(_times_exp(rate, -symbol(name), name, states, logs))
    constants = [*system.parameters, *(size.name for size in sizes.values())]
    return NativeFunction([*slopes, *jacobian(slopes, names)], names, constants)


def field_of(model: Model, present: Mask) -> NativeFunction:
    """The coordinates' slopes, then their Jacobian. The sizes follow the parameters."""
    return _field(model.system, tuple(live_rates(model)), factors(model), tuple(present.tolist()))
