"""Name an irregular orbit chaotic or quasi-periodic, from its Lyapunov exponent and its path."""

import math

from ...model import Array
from .compiler import in_place, inner
from .segments import LOGARITHM, PRESENT, Modes
from .verdicts import CHAOS, HEAD, KIND, QUASIPERIODIC, report_lost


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


@in_place
def name_irregular(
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
