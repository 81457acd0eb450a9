"""Where totals are conserved, a smaller model at the start's totals, and the way back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...equations.expression import ZERO, Expr, substitute, symbol
from ...equations.printing import to_text
from ...equations.system import make_system
from ...errors import RefugiaError
from ...model import Array, Model
from ..solvers.evaluation import evaluate
from .conservation import Total, conserved_totals


@dataclass(frozen=True, eq=False)
class Reduction:
    full: Model
    model: Model  # without one variable for each total, and with the start among its parameters
    kept: list[int]  # where its variables stand in the full model
    sentence: str
    _wholes: tuple[Expr, ...]  # each full variable is its whole, less what the others take
    _taken: tuple[Expr, ...]

    def _parts(self, states: Array, changed: dict[str, float]) -> list[Array]:
        function = self.model.system.compile(self._wholes + self._taken)
        p = self.model.with_parameters(**changed).vector
        return np.split(evaluate(function, states, p), 2, axis=-1)

    def lift(self, states: Array, /, **changed: float) -> Array:
        """A full state for each state of the smaller model, perhaps at other parameter values."""
        wholes, taken = self._parts(states, changed)
        with np.errstate(all="ignore"):
            return np.where(np.abs(wholes - taken) < 1e-11 * np.abs(wholes), 0.0, wholes - taken)

    def lift_direction(self, direction: Array, /, **changed: float) -> Array:
        real, imaginary = (self._parts(x, changed)[1] for x in (direction.real, direction.imag))
        full = -(real + 1j * imaginary) if np.iscomplexobj(direction) else -real
        full[self.kept] = direction
        return full

    def admits(self, states: Array) -> Array:
        """For each full state, whether the totals leave no population negative."""
        return np.asarray(((states >= 0) | self.full.system.signed).all(axis=-1))


def _weighted(total: Total, parts: Sequence[Expr]) -> Expr:
    return sum((weight * x for weight, x in zip(total.weights, parts, strict=True)), ZERO)


def _sentence(model: Model, totals: Sequence[Total]) -> str:
    names = [*map(symbol, model.variables)]
    sums = " and ".join(f"{to_text(_weighted(total, names)):.120}" for total in totals)
    values = " and ".join(f"{np.dot(total.values, model.starts[0]):.6g}" for total in totals)
    if len(totals) == 1:
        return f"{sums} is conserved, so this is for the start's total, {values}."
    return f"{sums} are conserved, so this is for the start's totals, {values}."


def reduced(model: Model, *varied: str) -> Reduction | None:
    """None unless a total is conserved, and stays so while the `varied` parameters change."""
    totals, pinned = conserved_totals(model)
    if not totals or pinned.intersection(varied):
        return None
    system, names = model.system, model.variables
    suffix = "_start"
    while any(name + suffix in (*names, *system.parameters) for name in names):
        suffix += "_"
    wholes, taken = [*map(symbol, names)], [ZERO] * len(names)
    for total in totals:
        others = [ZERO if i == total.fixes else symbol(name) for i, name in enumerate(names)]
        wholes[total.fixes] = _weighted(total, [symbol(name + suffix) for name in names])
        taken[total.fixes] = _weighted(total, others)
    fixed = {names[t.fixes]: wholes[t.fixes] - taken[t.fixes] for t in totals}
    kept = [i for i, name in enumerate(names) if name not in fixed]
    rates = substitute(system.rates, fixed)
    try:
        smaller = make_system(
            {names[i]: rates[i] for i in kept},
            [*system.parameters, *(name + suffix for name in names)],
            {},
            [system.signed[i] for i in kept],
        )
    except RefugiaError:  # written out, it passes a limit on a model's size
        return None
    start = model.starts[0]
    within = replace(
        model,
        system=smaller,
        values=(*model.values, *start),
        starts=(tuple(start[i] for i in kept),),
    )
    return Reduction(model, within, kept, _sentence(model, totals), tuple(wholes), tuple(taken))
