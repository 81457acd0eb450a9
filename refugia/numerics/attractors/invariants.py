"""What the form of the rates says about the long run: products that grow, and closed orbits."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from ...equations.expression import ZERO, substitute
from ...equations.system import make_system
from ...model import Array, Model
from ..equilibria.finding import Equilibria, shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.stability import Kind
from ..solvers.evaluation import evaluate
from ..solvers.flow import factors

_SCATTER = 10 ** np.random.default_rng(0).uniform(-1.5, 1.5, 1009)


def _scattered(model: Model) -> Array:
    sizes = typical_sizes(model)
    return sizes * np.resize(_SCATTER, (3 * len(sizes) + 3, len(sizes)))


@np.errstate(all="ignore")
def _null_space(columns: Array) -> Array:
    """Rows of weights that combine the columns to nothing, but for rounding."""
    if not (columns.size and np.isfinite(columns).all()):
        return columns[:0]
    norms = np.abs(columns).max(axis=0)
    norms[norms == 0] = 1
    _, values, rows = np.linalg.svd(columns / norms, full_matrices=False)
    return np.asarray(rows[values < 1e-12] / norms)


def growing_product(model: Model, p: Array, start: Array) -> list[int]:
    """The populations, if any, of whose powers a product grows at a constant rate.

    The powers are positive, so there is no bound. The identity is tested at scattered states.
    """
    present = np.flatnonzero(start > 0)
    stay_away = all(factor for factor, x in zip(factors(model), start, strict=True) if x <= 0)
    if any(model.system.signed) or model.system.jumps or not stay_away:
        return []
    states = _scattered(model) * (start > 0)
    growth = evaluate(model.system.native_rates, states, p)[:, present] / states[:, present]
    weights = _null_space(growth[1:] - growth[0])
    if not len(weights):
        return []
    weights = weights / np.abs(weights).max(axis=1, keepdims=True)
    weights[np.abs(weights) < 1e-10] = 0
    gains = weights @ growth[0]
    gains[np.abs(gains) < 1e-9 * (np.abs(weights) @ np.abs(growth).max(axis=0))] = 0
    powers = weights[0] * gains[0]
    if len(weights) > 1:
        found = linprog(0 * gains, -weights.T, 0 * powers, [gains], [1], (None, None))
        powers = (found.x @ weights).clip(0) if found.success else 0 * powers
    return present[powers > 1e-9 * powers.max()].tolist() if (powers >= 0).all() else []


def circles_a_centre(model: Model, kept: tuple[bool, ...], found: Equilibria | None) -> bool:
    """Whether two variables are left, and have a conserved quantity with a centre."""
    if sum(kept) != 2:
        return False
    if not all(kept):
        system, left = model.system, np.flatnonzero(kept)
        gone = {name: ZERO for name, here in zip(system.variables, kept, strict=True) if not here}
        rates = substitute(system.rates, gone)
        pair = {system.variables[i]: rates[i] for i in left}
        plane = make_system(pair, system.parameters, {}, [system.signed[i] for i in left])
        starts = tuple(tuple(start[i] for i in left) for start in model.starts)
        model = replace(model, system=plane, starts=starts)
    known = found if found is not None and all(kept) else shared_equilibria(model)
    return any(each.kind is Kind.CENTRE for each in known)
