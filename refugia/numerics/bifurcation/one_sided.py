"""Name an invasion threshold where the rates have no second derivative, as with y^0.5."""

import math

import numpy as np

from ...model import Array, Model
from ..equilibria.root_search import ALL_BUT_ABSENT
from ..solvers.evaluation import rates_at
from .branches import Crossing

_NUDGE = 1e-5
_DISTANCES = 10.0 ** np.arange(-8, 0)  # in units of the state's own size


@np.errstate(all="ignore")
def _crowding(
    model: Model, state: Array, v: Array, invader: int, length: float, noise: float
) -> float:
    """Twice the slope of the invader's growth along v, at the least distance that shows it."""
    steps = length * _DISTANCES * np.sign(v[invader])
    states = state + np.append(steps, 1e-60 * steps[0])[:, None] * v
    states = np.where(model.system.signed, states, np.maximum(states, ALL_BUT_ABSENT))
    growth = rates_at(model, states)[:, invader] / states[:, invader]
    changes = growth[:-1] - growth[-1]
    clear = np.flatnonzero(np.abs(changes) > max(noise, 1e-11 * np.abs(changes).max()))
    if not len(clear):
        return 0.0
    slopes = (2 * changes / steps)[clear]
    steep = len(slopes) > 1 and slopes[0] / slopes[1] > 1.02
    return float(slopes[0] * (math.inf if steep else 1))


def invasion_terms(crossing: Crossing, v: Array, length: float) -> tuple[float, float] | None:
    """Sotomayor's mixed and quadratic terms, if one rare species' growth passes zero here."""
    face, y, tangent = crossing.face, crossing.point.y, crossing.point.tangent
    missing = np.array(face.absent) & ~np.array(face.sweep.model.system.signed)
    invaders = np.flatnonzero(missing & (np.abs(v) > 0))
    if len(invaders) != 1 or abs(tangent[-1]) < 1e-4:
        return None
    i = int(invaders[0])
    before, after = (face.jacobian(y + side * _NUDGE * tangent)[i, i] for side in (-1, 1))
    if not before * after < 0:
        return None
    mixed = (after - before) / (2 * _NUDGE * tangent[-1] * face.sweep.widths[0])
    noise = 1e-11 * abs(mixed) * face.sweep.widths[0]
    crowding = _crowding(face.sweep.at(y[-1:]), face.state(y), v, i, length, noise)
    return (float(mixed), crowding) if crowding else None
