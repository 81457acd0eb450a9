"""A loop's extremes, and how far it is from being an equilibrium or a shorter cycle."""

import numpy as np

from ...model import Array
from .mesh import Loop, within
from .problem import PeriodicProblem

_SAMPLES = np.arange(6) / 6
_AROUND = np.linspace(0, 1, 25)


def extreme_phases(problem: PeriodicProblem, loop: Loop, closer: int = 1) -> Array:
    """Where each coordinate is least, then where each is greatest."""
    mesh, shape = problem.path(loop)
    phases = within(mesh, _SAMPLES).ravel()
    u = shape(phases)
    best = np.concatenate([u.argmin(axis=0), u.argmax(axis=0)])
    ring = np.concatenate([phases[-1:] - 1, phases, phases[:1] + 1])
    found, width = (
        phases[best],
        np.maximum(ring[best + 2] - ring[best + 1], ring[best + 1] - ring[best]),
    )
    rows, signs = np.arange(len(best)), np.repeat([-1, 1], u.shape[1])
    for _ in range(closer):
        close = found[:, None] + width[:, None] * (2 * _AROUND - 1)
        heights = shape(close)[rows, :, rows % max(u.shape[1], 1)] * signs[:, None]
        found, width = close[rows, heights.argmax(axis=1)], width / 12
    return found


def swing(loop: Loop) -> float:
    return float(loop.extent.max(initial=0))


def unlikeness(loop: Loop, parts: int) -> float:
    """Zero for a loop that goes round a shorter cycle so many times."""
    shifted = loop.at(loop.mesh[:-1] + 1 / parts)
    return float((np.abs(shifted - loop.nodes[:, 0]) / np.maximum(loop.extent, 1)).max(initial=0))


def lingers(problem: PeriodicProblem, loop: Loop) -> bool:
    """Whether the loop all but stops somewhere, as it does beside an equilibrium."""
    coordinates, starts = problem.coordinates, loop.nodes[:, 0]
    stretch = np.where(coordinates.logarithmic, np.exp(starts - loop.highest), 1.0)
    extent = np.where(coordinates.logarithmic, -np.expm1(-loop.extent), loop.extent)
    speeds = np.abs(problem.headings(loop)) * stretch / (extent + 1e-6)
    return bool(speeds.max(axis=1).min() < (0.1 if loop.nodes.shape[1] > 1 else 0.5))
