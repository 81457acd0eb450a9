"""The referee's long run: a verified rest or a verified repeat, or else no opinion."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from . import laws
from .referee import CannotTell


@dataclass(frozen=True)
class Fate:
    kind: str  # steady or cycle
    lost: frozenset
    state: np.ndarray
    period: float | None = None


@lru_cache(1)
def fate_of(referee):
    """Where the start ends up, or None if 60 time spans don't show it."""
    u, span = referee.coordinates(referee.recipe.plain_start), referee.recipe.span
    for length in (4 * span, 8 * span, 16 * span, 32 * span):
        times = np.linspace(0, length, 4001)
        try:
            path = referee.follow(u, times, 1e-9)
        except CannotTell:
            return None
        u = path[-1]
        if fate := _ending(referee, times[2000:], path[2000:]):
            return fate
    return None


def _ending(referee, times, path):
    half = len(path) // 2
    falling = path[half:].max(axis=0) < path[:half].max(axis=0) - 0.5
    lost = np.where(referee.linear, path[-1] < 0, falling & (path[half:].max(axis=0) < -25))
    state = np.where(lost, 0, referee.populations(path[-1]))
    names = frozenset(np.array(referee.recipe.variables)[lost].tolist())
    if lost.all():
        # A Gompertz species always recovers, and so may a deep trough.
        doomed = referee.linear | (referee.growth(state) < 0) | referee.is_singular(state)
        regrows = any(not referee.linear[i] for i, _ in referee.recipe.having(laws.GOMPERTZ))
        steady_fall = (np.diff(path, axis=0) < 0).all()
        sure = doomed.all() and steady_fall and not regrows
        return Fate("steady", names, state) if sure else None
    if np.ptp(path[half:, ~lost], axis=0).max() < 1e-4:
        root = referee.root_near(state)
        if root is None or not np.allclose(root, state, rtol=1e-3, atol=0):
            return None
        if referee.is_singular(root) or referee.eigenvalues(root).real.max() < -1e-7:
            return Fate("steady", names, root)
        return None
    period = _period(referee, path[-1], times, path, ~lost)
    return Fate("cycle", names, state, period) if period else None


def _period(referee, u, times, path, alive):
    k = np.argmax(np.where(alive, np.ptp(path, axis=0), 0))
    level = (path[:, k].max() + path[:, k].min()) / 2
    ups = times[1:][(path[:-1, k] < level) & (path[1:, k] >= level)]
    if len(ups) < 3:
        return None
    fine = np.linspace(0, 10 * np.diff(ups).mean(), 12_001)
    try:
        path = referee.follow(u, fine)
    except CannotTell:
        return None
    curve = CubicSpline(fine, path[:, k] - level)
    ups = np.array([t for t in curve.roots(extrapolate=False) if curve(t, 1) > 0])
    visits = CubicSpline(fine, path[:, alive])(ups)
    for turns in range(1, len(ups) // 2 + 1):
        gap = abs(visits[turns:] - visits[:-turns]).max()
        periods = ups[turns:] - ups[:-turns]
        drift = abs(np.ptp(path[:6000, k]) / np.ptp(path[6000:, k]) - 1)
        if gap < 1e-4 * min(1, np.ptp(path[:, k])):
            return periods[-1] if np.ptp(periods) < 1e-4 * periods[-1] and drift < 1e-3 else None
        if gap < 1e-2:  # still closing in, and a multiple of the period could seem closed
            return None
    return None
