"""Named terms along an orbit, at enough times to draw them."""

from collections.abc import Sequence

import numpy as np

from ..equations.caching import remembered
from ..equations.expression import symbol
from ..equations.native import NativeFunction
from ..equations.system import System
from ..model import Array, Model
from ..numerics.solvers.evaluation import evaluate
from ..numerics.solvers.orbit import Orbit

_DRAWING_ERROR = 2e-3  # as a share of a term's extent
_MOST_HALVINGS = 12
# Spread by the golden ratio, so that no periodic term can hide between them.
_PROBES = np.sort(np.arange(1, 611) * (5**0.5 - 1) / 2 % 1)


@remembered(64)
def _compiled(system: System, names: tuple[str, ...]) -> NativeFunction:
    return system.compile([system.expand(symbol(name)) for name in names])


def term_values(model: Model, names: Sequence[str], t: Array, states: Array) -> Array:
    """A row for each time and a column for each term, with NaN where it has no finite value."""
    if not names:
        return np.empty((len(t), 0))
    values = evaluate(_compiled(model.system, tuple(names)), states, model.vector, t)
    values[:, [name not in model.system.present_terms for name in names]] = np.nan
    return np.where(np.isfinite(values), values, np.nan)


@np.errstate(all="ignore")
def refined(
    orbit: Orbit, names: Sequence[str], t: Array, states: Array, most: int, log: bool
) -> tuple[Array, Array]:
    """A curve, with up to `most` more points where a term bends and its variables do not."""
    if not names or len(t) < 2 or orbit.model.system.discrete:
        return t, states

    def heights(times: Array, at: Array) -> Array:
        values = term_values(orbit.model, names, times, at)
        return np.log(np.where(values > 0, values, np.nan)) if log else values

    drawn = heights(t, states)
    probes = np.union1d(t[-1] * _PROBES, (t[1:] + t[:-1]) / 2)
    for _ in range(_MOST_HALVINGS):
        probed = orbit.at(probes)
        true = heights(probes, probed)
        both = np.vstack([drawn, true])
        extent = np.fmax.reduce(both) - np.fmin.reduce(both)
        allowed = _DRAWING_ERROR * extent + 1e-6 * np.fmax.reduce(np.abs(both))
        line = np.column_stack([np.interp(probes, t, column) for column in drawn.T])
        # Where a term loses its value, close in on the edge.
        gaps = np.column_stack([np.interp(probes, t, np.isnan(column)) for column in drawn.T])
        off = (np.abs(true - line) > allowed) | (gaps != np.isnan(true))
        added = np.flatnonzero(off.any(axis=1))
        if not len(added) or most <= 0:
            break
        added = added[:: -(-len(added) // most)]
        most -= len(added)
        t, order = np.unique(np.concatenate([t, probes[added]]), return_index=True)
        states = np.vstack([states, probed[added]])[order]
        drawn = np.vstack([drawn, true[added]])[order]
        at = t.searchsorted(probes[added]).clip(1, len(t) - 2)
        probes = np.union1d(t[at - 1] + t[at], t[at] + t[at + 1]) / 2
    return t, states
