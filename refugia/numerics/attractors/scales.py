"""What counts as small, when attractors are told apart."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...model import Model
from ..equilibria.finding import shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Interval
from ..solvers.kinds import Analysis, has

_FAR_OUTSIDE, _FAR_BEYOND = 30, 100  # times the window, and times the equilibria


def at_scale_of(model: Model, window: Mapping[str, Interval]) -> Model:
    """Starts say what counts as small. Those far outside the window, or far beyond every
    equilibrium, would blur the attractors."""
    if not has(model, Analysis.EQUILIBRIA):
        return model
    sizes, found = typical_sizes(model), [each.vector for each in shared_equilibria(model)]
    resting = np.abs([0 * sizes, *found]).max(axis=0)
    reach = np.array([max(map(abs, window.get(name, (np.inf,)))) for name in model.variables])
    scales = np.minimum(sizes, np.maximum(reach, resting))
    scales = scales if (sizes > _FAR_OUTSIDE * reach).any() else sizes
    scales = np.where(resting > 0, np.minimum(scales, _FAR_BEYOND * resting), scales)
    return model if (scales == sizes).all() else replace(model, starts=(tuple(scales.tolist()),))
