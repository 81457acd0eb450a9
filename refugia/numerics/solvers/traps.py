"""Ellipses around a planar flow's stable equilibria, which an orbit that enters can't leave.

Each is a level of the linearisation's Lyapunov function. Inside it, the true field is sampled on
a fine polar grid, and must everywhere run down that function at a quarter of the linear rate.
"""

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from ...model import Array
from ..kernels.segments import FLOORED, LOGARITHM, SIGNED
from ..kernels.verdicts import HEAD, KIND, STEADY
from .evaluation import evaluate
from .flow import Flow

_RADII = np.linspace(0.01, 0.5, 50)  # as shares of each variable's scale
_ANGLES = np.linspace(0, 2 * np.pi, 128, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_MOST = 4


def _trap(flow: Flow, p: Array, sizes: Array, verdict: Array) -> Array | None:
    state, modes = verdict[HEAD : HEAD + 2], flow.modes
    centre = np.log(state, out=state.copy(), where=modes == LOGARITHM)
    scale = np.select([modes == LOGARITHM, modes == FLOORED], [1.0, state], sizes)
    jacobian = evaluate(flow.linearisation, centre, p)[2:].reshape(2, 2) * scale / scale[:, None]
    if not np.trace(jacobian) < -1e-3 * np.abs(jacobian).max() < 0 < np.linalg.det(jacobian):
        return None
    form = solve_continuous_lyapunov(jacobian.T, -np.eye(2))
    heights, axes = np.linalg.eigh(form)
    if not 0 < heights[1] < 1e4 * heights[0]:
        return None
    stretch = axes * np.sqrt(heights[0] / heights)  # from the circle to an ellipse as long
    offsets = (_RADII[:, None, None] * (_CIRCLE @ stretch.T)).reshape(-1, 2)
    slopes = evaluate(flow.field, centre + offsets * scale, p) / scale
    falls = ((2 * slopes @ form + 0.25 * offsets) * offsets).sum(axis=1) < 0
    rings = int(np.append(falls, False).argmin()) // len(_ANGLES)
    if rings < 3:
        return None
    to_circle = np.linalg.inv(_RADII[rings - 2] * stretch) / scale
    return np.concatenate([centre, to_circle.ravel(), verdict])


def traps_around(flow: Flow, p: Array, sizes: Array, verdicts: Array) -> Array:
    """Rows as `following` reads them, for the equilibria that these orbits came to."""
    states = verdicts[:, HEAD : HEAD + 2]
    resting = (verdicts[:, KIND] == STEADY) & ((states > 0) | (flow.modes == SIGNED)).all(axis=1)
    firsts = np.unique((states[resting] / sizes).round(6), axis=0, return_index=True)[1]
    found = [_trap(flow, p, sizes, verdict) for verdict in verdicts[resting][firsts[:_MOST]]]
    return np.array([each for each in found if each is not None] or np.empty((0, 0)))
