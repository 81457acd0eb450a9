"""Check that a state which Newton's method reached is a root, in ball arithmetic.

A simple root is proved by the interval Newton test. That can't hold at a fold or on a line of
equilibria, where the terms of each rate must be seen to cancel instead.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from flint import arb, arb_mat, fmpq

from ...equations.arithmetic import Ball, ball, is_identically_zero, precise
from ...equations.balances import signed_terms
from ...equations.caching import remembered
from ...equations.calculus import jacobian
from ...equations.expression import TIME, ZERO, Expr, decimal, number, substitute, walk
from ...model import Array, Model
from ..solvers.evaluation import rates_at
from ..solvers.flow import live_rates
from .limits import absent_in, values_or_limits

_CANCELLED = 1e-7  # the share of its terms' sizes that a sum may keep


@remembered(256)
def _slopes(rates: tuple[Expr, ...], names: tuple[str, ...]) -> list[Expr]:
    return jacobian(rates, names)


def _vanishes(expr: Expr, values: Mapping[Expr, Ball]) -> bool:
    """A term with a factor that is zero drops out, however large the rest of it is."""
    if values[expr].is_zero():
        return True
    if expr.op in ("+", "-"):
        left = [
            sign * values[term] for sign, term in signed_terms(expr) if not _vanishes(term, values)
        ]
        return not left or bool(abs(sum(left)) <= _CANCELLED * sum(map(abs, left)))
    if expr.op == "*":
        return any(_vanishes(arg, values) for arg in expr.args)
    if expr.op in ("neg", "/", "^", "sqrt", "abs", "tanh", "atan", "sinh"):
        return _vanishes(expr.args[0], values)
    return bool(values[expr].contains(0))


class Verifier:
    def __init__(self, model: Model, sizes: Array) -> None:
        self.model, self.sizes = model, dict(zip(model.variables, sizes.tolist(), strict=True))
        self.rates = dict(zip(model.variables, live_rates(model), strict=True))
        self.decimals = {name: decimal(value) for name, value in model.parameters.items()}
        with precise():
            self.exact = {k: arb(fmpq(*x.as_integer_ratio())) for k, x in self.decimals.items()}
        self.exact[TIME] = arb(0)
        self.rounded = self.exact | {k: ball(x, 1e-14) for k, x in model.parameters.items()}

    def proved(self, state: Array, absent: list[str]) -> Array | None:
        """The one root of the present variables' rates in a tiny box at `state`, if proved."""
        free = tuple(name for name in self.rates if name not in absent)
        rates, size = tuple(self.rates[name] for name in free), len(free)
        start = self.model.state_of(state)
        point = {name: arb(value) for name, value in start.items()}
        reach = [abs(start[name]) or self.sizes[name] for name in free]
        for share in (1e-9, 1e-13, 1e-20, 1e-30, 1e-40) if free else ():
            box = {k: point[k] + arb(0, share * r) for k, r in zip(free, reach, strict=True)}
            slopes = values_or_limits(_slopes(rates, free), self.exact | point | box, absent)
            residual = values_or_limits(rates, self.exact | point, absent)
            with precise():
                matrix = arb_mat(size, size, slopes)
                steps = matrix.solve(arb_mat(size, 1, residual), nonstop=True).entries()
                roots = {name: point[name] - step for name, step in zip(free, steps, strict=True)}
            pairs = list(zip(steps, reach, strict=True))
            if all(abs(step) < share * r for step, r in pairs):
                found = {k: 0.0 if x.contains(0) else float(x) for k, x in roots.items()}
                return np.array(list((start | found).values()))
            if all(abs(step.mid()) < 1e-5 * r for step, r in pairs):
                point |= {name: root.mid() for name, root in roots.items()}
        return None

    def cancels(self, names: Sequence[str], state: Array, absent: list[str]) -> bool:
        """Whether these variables' rates are zero, as far as the state's digits can show."""
        if not (rates := [self.rates[name] for name in names]):
            return True
        near = self.rounded | {k: ball(x, 1e-9) for k, x in self.model.state_of(state).items()}
        values = values_or_limits(rates, near, absent)
        if not all(value.is_finite() and value.contains(0) for value in values):
            return False
        if all(value.is_zero() for value in values):
            return True
        # A ball as wide as sin(exp(1e9)) holds zero too. In floats, such a rate is not a number.
        in_floats = self.model.state_of(rates_at(self.model, state))
        if any(
            x.rad() > 1e-3 and np.isnan(in_floats[k]) for k, x in zip(names, values, strict=True)
        ):
            return False
        nodes = list(walk(rates))
        parts = dict(zip(nodes, values_or_limits(nodes, near, absent), strict=True))
        middles = {
            k: x if x.contains(0) and k.op not in "+-" else x.mid() for k, x in parts.items()
        }
        return all(_vanishes(rate, middles) for rate in rates)

    def fades(self, state: Array, absent: list[str]) -> bool:
        """Whether a rate merely sinks below rounding error, as 1 - tanh(x) does for large x."""
        moved = state * (1 + 0.01 * np.sqrt(np.arange(2, len(state) + 2)))
        values = self.rounded | {k: arb(x) for k, x in self.model.state_of(moved).items()}
        rates = [rate for name, rate in self.rates.items() if name not in absent]
        fixed = {name: number(value) for name, value in self.decimals.items()}
        fixed |= {name: ZERO for name, value in self.model.state_of(state).items() if not value}
        return any(
            value.contains(0)
            and not value.is_zero()
            and not is_identically_zero(substitute([rate], fixed)[0])
            for rate, value in zip(rates, values_or_limits(rates, values, absent), strict=True)
        )

    def simple(self, state: Array) -> Array | None:
        absent = absent_in(self.model, state)
        root = self.proved(state, absent)
        return root if root is not None and self.cancels(absent, root, absent) else None

    def __call__(self, state: Array) -> Array | None:
        """The root, perhaps with better digits, or None if `state` is not one."""
        if (root := self.simple(state)) is not None:
            return root
        absent = absent_in(self.model, state)
        if self.cancels(self.model.variables, state, absent) and not self.fades(state, absent):
            return state
        return None
