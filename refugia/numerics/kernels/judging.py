"""The fates of many orbits, with irregular ones tested for chaos and for quasi-periodicity."""

import math

import numpy as np

from ...model import Array
from .compiler import inner, kernel
from .fate import DRIFTING, LONGEST, SEASON, THOROUGH, follow
from .integration import Compiled
from .lyapunov import largest_exponent
from .segments import LOGARITHM, PRESENT, Modes
from .verdicts import (
    CHAOS,
    CLOSED,
    EXPONENT,
    HEAD,
    IRREGULAR,
    KIND,
    PERIOD,
    QUASIPERIODIC,
    report_lost,
)


@inner
def _moments(path: Array, i: int, smooth: bool) -> tuple[float, float]:
    """The mean and the deviation. Smooth weights make both converge very fast on a torus."""
    weights = total = squares = 0.0
    first = path[0, i] if path[0, i] > PRESENT else 0.0
    for k in range(len(path)):
        share = (k + 0.5) / len(path)
        weight = math.exp(-1.0 / (share * (1.0 - share))) if smooth else 1.0
        value = (path[k, i] if path[k, i] > PRESENT else 0.0) - first
        weights, total, squares = (
            weights + weight,
            total + weight * value,
            squares + weight * value**2,
        )
    mean = total / weights
    return first + mean, math.sqrt(max(squares / weights - mean * mean, 0.0))


@inner
def _name_irregular(
    verdict: Array, path: Array, modes: Modes, sizes: Array, parting: bool, may_wind: bool
) -> None:
    """Either name needs an orbit whose two halves are alike, but for species that are lost."""
    size, half, mismatch, lost = len(modes), len(path) // 2, 0.0, 0
    for i in range(size):
        mean, spread = _moments(path[:half], i, False)
        later, wider = _moments(path[half:], i, False)
        logarithmic = modes[i] == LOGARITHM
        rare = later < math.log(1e-6 * sizes[i]) if logarithmic else 0 <= later < 1e-30 * sizes[i]
        if verdict[HEAD + 2 * size + i] == 0.0 or (rare and mean - later >= 2.5 * spread):
            lost |= 1 << i
        elif spread + wider > 1e-4 * (1.0 if logarithmic else abs(mean)):
            if abs(later - mean) > spread or not 0.5 * spread < wider < 2.0 * spread:
                return
            mean, spread = _moments(path[:half], i, True)
            later, wider = _moments(path[half:], i, True)
            mismatch = max(mismatch, (abs(later - mean) + abs(wider - spread)) / spread)
    if parting or (may_wind and mismatch < 1e-5):
        verdict[KIND] = CHAOS if parting else QUASIPERIODIC
        for i in range(size):
            if lost >> i & 1:
                report_lost(verdict, size, i)


@kernel
def judge(
    compiled: Compiled,
    ps: Array,
    modes: Modes,
    starts: Array,
    sizes: Array,
    plans: Array,
    tolerance: float,
    most_steps: int,
    chaos_steps: int,
) -> Array:
    """A verdict for each row of `starts`. A single row of parameters, and its plan, serves all."""
    size = len(modes)
    verdicts, again = np.zeros((len(starts), HEAD + 3 * size)), np.zeros(HEAD + 3 * size)
    for row in range(len(starts)):
        p, plan, verdict = ps[min(row, len(ps) - 1)], plans[min(row, len(ps) - 1)], verdicts[row]
        orbit = compiled, p, modes, starts[row], sizes, plan, tolerance, most_steps
        leapt, closest = follow(*orbit, True, verdict)
        # A leap lands on a neighbouring closed orbit, whose period is another.
        if leapt and verdict[KIND] == CLOSED and most_steps >= THOROUGH:
            follow(*orbit, False, again)
            for k in range(len(again) if again[KIND] == CLOSED else 0):
                verdict[k] = again[k]
        # Without forcing, the plane has no room for either.
        forced = math.isfinite(plan[LONGEST])
        roomy = (size > 2 or forced) and not plan[DRIFTING]
        if verdict[KIND] == IRREGULAR and chaos_steps > 0 and roomy:
            state, swing = verdict[HEAD : HEAD + size], verdict[PERIOD]
            state = starts[row] if forced and not plan[SEASON] else state
            interval = swing * (0.5 if plan[SEASON] else 0.5437)  # out of step with the swings
            exponent, error, path = largest_exponent(
                compiled, p, modes, state, sizes, interval, tolerance, chaos_steps
            )
            verdict[EXPONENT], stretch = exponent, exponent * interval * len(path)
            parting = exponent > 2.5 * error and stretch > 10.0 and exponent * swing > 0.02
            neutral = abs(stretch) < 10.0 or (stretch < 0.0 and forced and not plan[SEASON])
            if len(path):
                _name_irregular(verdict, path, modes, sizes, parting, neutral and closest > 1e-5)
    return verdicts
