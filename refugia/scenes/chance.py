"""A scene's runs with whole individuals: as many as its budget allows, the same every time."""

import numpy as np

from ..model import Array
from ..numerics.solvers.chance import Ensemble, sampled, why_no_chance
from ..numerics.solvers.propensities import expected_events
from .scene import Scene

DRAWN_RUNS = 4
MOST_RUNS = 1000
AT_REST, DRAGGING = 16_000_000, 400_000  # events


def scene_runs(scene: Scene, t: Array, curve: Array, budget: int = AT_REST) -> Ensemble:
    """`t` and `curve` are the run without chance. The more it swings, the more times are kept."""
    first = curve[:, 0]
    crossings = np.count_nonzero(np.diff(first > first.min() + np.ptp(first) / 2))
    times = np.linspace(0, scene.until, 301 if crossings < 30 else 1201)
    setting = scene.current, scene.vectors[0], scene.individuals, scene.seed, times
    runs = DRAWN_RUNS, MOST_RUNS
    if budget < AT_REST and not why_no_chance(scene.current):
        each = min(expected_events(scene.current, scene.individuals, t, curve), budget)
        runs = runs if each * DRAWN_RUNS < budget else (1, int(budget / each))
    return sampled(*setting, runs, max(budget // 2, 1_000_000), budget)


def reach_of(runs: Ensemble, curve: Array) -> Array:
    """States that the axes should hold. A run that explodes may leave them."""
    band = runs._band
    rows = np.concatenate([*runs.states[:DRAWN_RUNS], *(() if band is None else band)])
    return np.fmin(rows, np.maximum(3 * curve.max(axis=0), 5 / runs.size))
