"""The largest Lyapunov exponent, from a twin orbit that is pulled back at intervals."""

import math

import numpy as np

from ...model import Array, Indices
from .compiler import inner, kernel
from .integration import FIELD, Compiled, resume
from .lanes import IDLE, RETRYING, Crew, Wide, advance_all, board, muster
from .segments import LOGARITHM, PRESENT, Modes
from .stepper import NOW, RUNNING, TIME
from .vectors import LANES

MOST_TWINS = LANES // 2
_BATCHES = 10


@inner
def _batch_means(stretches: Array, length: int, interval: float) -> tuple[float, float]:
    total = squares = 0.0
    for batch in range(1, _BATCHES + 1):
        rate = 0.0
        for k in range(batch * length, (batch + 1) * length):
            rate += stretches[k] / (length * interval)
        total, squares = total + rate, squares + rate * rate
    mean = total / _BATCHES
    return mean, math.sqrt(max(squares / _BATCHES - mean * mean, 0.0) / (_BATCHES - 1))


@inner
def _measure_gap(
    modes: Modes, sizes: Array, gap: float, u: Array, twin: Array, apart: Array
) -> float:
    """The logarithm of its growth. `apart` gets its direction."""
    distance = 1e-30
    for i in range(len(modes)):
        scale = 1.0 if modes[i] == LOGARITHM else sizes[i]
        present = min(twin[i], u[i]) > PRESENT and sizes[i] > 0.0
        apart[i] = (twin[i] - u[i]) / (gap * scale) if present else 0.0
        distance += apart[i] ** 2
    for i in range(len(modes)):
        apart[i] /= math.sqrt(distance)
    return 0.5 * math.log(distance)


@inner
def _pull_back(
    compiled: Compiled,
    modes: Modes,
    sizes: Array,
    gap: float,
    crew: Crew,
    k: int,
    apart: Array,
    end: float,
) -> None:
    """Put the twin of orbit k at its side, and send both on to the time `end`."""
    ps, works, clocks, ends, codes = crew[:5]
    own, twin = 2 * k, 2 * k + 1
    for i in range(len(modes)):
        scale = 1.0 if modes[i] == LOGARITHM else sizes[i]
        works[twin, NOW, i] = works[own, NOW, i] + gap * scale * apart[i]
    resume(compiled, ps[twin], works[twin], clocks[twin])
    ends[own] = ends[twin] = end
    codes[own] = codes[twin] = RUNNING


@inner
def _exponent(
    modes: Modes, sizes: Array, interval: float, stretches: Array, path: Array
) -> tuple[float, float]:
    length = len(path) // (_BATCHES + 1)
    if length == 0:
        return math.nan, math.nan
    (exponent, error), disturbed = _batch_means(stretches, length, interval), False
    for size in sizes:
        disturbed |= size > 0.0
    exponent = exponent if disturbed else -math.inf
    for i in range(len(modes)):
        if sizes[i] == 0.0 and modes[i] == LOGARITHM and path[0, i] > PRESENT:
            for k in range(1, len(path)):
                stretches[k] = path[k, i] - path[k - 1, i]
            decline, spread = _batch_means(stretches, length, interval)
            if decline > exponent:
                exponent, error = decline, spread
    return exponent, error


@kernel
def largest_exponents(
    compiled: Compiled,
    wide: Wide,
    ps: Array,
    modes: Modes,
    starts: Array,
    sizes: Array,
    intervals: Array,
    tolerance: float,
    most_steps: int,
) -> tuple[Array, Array, Indices]:
    """For up to MOST_TWINS starts: each exponent with its standard error by batch means, the
    coordinates at each interval, and the first and last of those that were used.

    A logarithm hides decay. So a species that is being lost, which has a size of 0, is left out
    of the twin, and its own rate of decline is the exponent if that is the larger.
    """
    (count, size), gap, room = starts.shape, 1e3 * tolerance, most_steps // 4 + 1
    crew = muster(2 * count, size, ps.shape[1], tolerance)
    _, works, clocks, ends, codes = crew[:5]
    apart, stretches = np.empty((count, size)), np.empty((count, room))
    paths, found = np.empty((count, room, size)), np.empty((count, 2))
    used, taken = np.zeros((count, 2), np.int64), np.zeros(2 * count, np.int64)
    for lane in range(2 * count):
        k = lane // 2
        board(compiled[FIELD], modes, crew, lane, ps[k], starts[k], intervals[k])
        for i in range(size):
            apart[k, i] = math.sqrt((i + 1.0) * 2.0 / (size * (size + 1.0))) * (sizes[i] > 0.0)
        if lane % 2:
            _pull_back(compiled, modes, sizes, gap, crew, k, apart[k], intervals[k])
    going = count
    while going:
        advance_all(compiled, wide, modes, crew)
        for lane in range(2 * count):
            if codes[lane] == IDLE or codes[lane] == RETRYING:
                continue
            k, taken[lane] = lane // 2, taken[lane] + 1
            done = codes[lane] != RUNNING or taken[lane] > most_steps
            if clocks[lane, TIME] >= ends[lane]:
                codes[lane] = IDLE
            if codes[2 * k] == codes[2 * k + 1] == IDLE and not done:
                u, twin, at = works[2 * k, NOW], works[2 * k + 1, NOW], used[k, 1]
                stretches[k, at] = _measure_gap(modes, sizes, gap, u, twin, apart[k])
                for i in range(size):
                    paths[k, at, i] = u[i]
                used[k, 1], taken[2 * k + 1], done = at + 1, 0, at + 1 == room
                _pull_back(compiled, modes, sizes, gap, crew, k, apart[k], (at + 2) * intervals[k])
            if done:
                codes[2 * k], codes[2 * k + 1], going = IDLE, IDLE, going - 1
    for k in range(count):
        path, length = paths[k, : used[k, 1]], used[k, 1] // (_BATCHES + 1)
        found[k, 0], found[k, 1] = _exponent(modes, sizes, intervals[k], stretches[k], path)
        # The first batch only lets the twin line up with the fastest direction.
        used[k, 0], used[k, 1] = length, (_BATCHES + 1) * length
    return found, paths, used
