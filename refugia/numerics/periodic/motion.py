"""Move a loop so that its mesh travels with its sharp fronts.

On a fixed mesh, a crash that comes a little sooner is a huge change, and steps must be tiny.
So a change is split into a shift of the mesh along the loop, and a small remainder.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dgtsv

from ...model import Array
from .mesh import DEGREE, Loop, following, preceding
from .problem import PeriodicProblem

_STIFFNESS = 0.02  # what stretching an interval costs, beside changing a coordinate
_SHARE_WEIGHT = 9.0
_FRACTIONS = np.arange(DEGREE) / DEGREE


@dataclass(frozen=True, eq=False)
class Plane:
    """Changes that these weights sum to zero: at the intervals' starts, and of the extras."""

    starts: Array
    extras: Array


@dataclass(frozen=True, eq=False)
class Motion:
    """A change of a loop. `extras` are those of the period's logarithm and of the shares."""

    change: Array  # of the nodes, were the mesh to stay
    extras: Array
    shifts: Array  # of the intervals' starts
    remainder: Array
    length: float
    across: Plane  # its weights give another change's length along this one


def _shifts(loop: Loop, weights: Array, pulls: Array) -> Array:
    """Least squares, with springs between neighbours: a tridiagonal system closed into a ring."""
    springs = _STIFFNESS / loop.widths**2
    diagonal = weights + springs + preceding(springs)
    sides = np.zeros((len(pulls) - 1, 2))
    sides[:, 0], sides[0, 1], sides[-1, 1] = pulls[1:], springs[0], springs[-1]
    own, dragged = dgtsv(-springs[1:-1], diagonal[1:], -springs[1:-1], sides)[3].T
    first = (pulls[0] + sides[:, 1] @ own) / (diagonal[0] - sides[:, 1] @ dragged)
    return np.append(first, own + first * dragged)


def motion_of(problem: PeriodicProblem, loop: Loop, change: Array, extras: Array) -> Motion:
    count, degree, _ = change.shape
    weights = problem.units(loop) ** -2
    shifts, remainder = np.zeros(count), change
    if degree == DEGREE:
        pull = weights * loop.slopes[:, 0]
        # Under forcing, a shift of the whole loop is a real change.
        anchor = 10.0 if problem.forced else 0.1
        inertia = (pull * loop.slopes[:, 0]).sum(axis=1) + anchor
        shifts = _shifts(loop, inertia, -(pull * change[:, 0]).sum(axis=1))
        along = shifts[:, None] + (following(shifts) - shifts)[:, None] * _FRACTIONS
        remainder = change + along[:, :, None] * loop.slopes[:, :-1]
    starts, others = weights * remainder[:, 0] / count, extras * _SHARE_WEIGHT
    others[0] = extras[0]
    length = math.sqrt(abs(np.vdot(starts, change[:, 0]) + others @ extras)) + 1e-300
    return Motion(
        change, extras, shifts, remainder, length, Plane(starts / length, others / length)
    )


def displaced(problem: PeriodicProblem, loop: Loop, change: Array, extras: Array) -> Loop:
    """On the same mesh."""
    shares = loop.shares + extras[1:]
    period = problem.period(shares, loop.period * float(np.exp(extras[0])))
    return Loop(loop.mesh, loop.nodes + change, period, shares)


def moved(problem: PeriodicProblem, loop: Loop, motion: Motion, times: float) -> Loop:
    shifts, extras = times * motion.shifts, times * motion.extras
    widths = loop.widths * np.exp((following(shifts) - shifts) / loop.widths)
    ends = np.append(0, widths.cumsum())
    extras[0] += np.log(ends[-1])
    found = displaced(problem, loop, times * motion.remainder, extras)
    # Under forcing the start's phase matters, and the stretches' second order should not move it.
    mesh = ends / ends[-1]
    drift = (loop.mesh[:-1] + shifts - mesh[:-1]).mean() if shifts.any() else loop.mesh[0]
    return replace(found, mesh=mesh + drift)
