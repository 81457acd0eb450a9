"""The values of a parameter at which branches of equilibria are looked for."""

import itertools

import numpy as np

from ...equations.caching import remembered
from ...equations.calculus import determinant, jacobian
from ...equations.expression import Expr
from ...equations.native import NativeFunction
from ...equations.system import System
from ..equilibria.root_search import scattered_starts, typical_sizes
from ..equilibria.sweep import Sweep
from ..kernels.newton import roots_from
from ..solvers.flow import live_rates

SAMPLES = 12


@remembered(64)
def _singular_system(system: System, rates: tuple[Expr, ...], name: str) -> NativeFunction:
    exprs = [*rates, determinant(jacobian(rates, system.variables))]
    unknowns = (*system.variables, name)
    return NativeFunction([*exprs, *jacobian(exprs, unknowns)], unknowns, system.parameters)


def sample_shares(sweep: Sweep) -> list[float]:
    """Even samples, and one between each two folds, where a small isolated branch can hide."""
    model, shares = sweep.generic, [(k + 0.4142) / SAMPLES for k in range(SAMPLES)]
    shares += [1e-4, 1 - 1e-4]
    size = len(model.variables)
    if size > 3 or sum(rate.size for rate in model.system.rates) > 400:
        return shares
    states = scattered_starts(tuple(typical_sizes(model)), model.system.signed, 240)
    values = sweep.lows + sweep.widths * (np.arange(len(states)) * 0.618034 % 1)
    function = _singular_system(model.system, tuple(live_rates(model)), sweep.names[0])
    free = np.zeros(size + 1, dtype=np.int64)
    roots = roots_from(function.address, model.vector, free, np.column_stack([states, values]))
    roots = roots[(np.array(model.system.signed) | (roots[:, :-1] > -1e-9)).all(axis=1)]
    inside = roots[(roots[:, -1] > sweep.lows) & (roots[:, -1] < sweep.lows + sweep.widths), -1]
    folds = np.unique(np.round((inside - sweep.lows) / sweep.widths, 7)).tolist()
    gaps = [(a, b) for a, b in itertools.pairwise(folds) if not any(a < s < b for s in shares)]
    return shares + [0.5 * (a + b) for a, b in gaps if b - a > 2e-7][:10]
