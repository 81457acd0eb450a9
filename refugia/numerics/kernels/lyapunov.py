"""The largest Lyapunov exponent, from a twin orbit that is pulled back at intervals."""

import math

import numpy as np

from ...model import Array
from .advancing import run_until
from .compiler import inner, kernel
from .integration import FIELD, Compiled, resume
from .segments import LOGARITHM, PRESENT, Modes
from .stepper import NOW, begin, workspace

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


@kernel
def largest_exponent(
    compiled: Compiled,
    p: Array,
    modes: Modes,
    start: Array,
    sizes: Array,
    interval: float,
    tolerance: float,
    most_steps: int,
) -> tuple[float, float, Array]:
    """The exponent, its standard error by batch means, and the coordinates at each interval.

    A logarithm hides decay. So a species that is being lost, which has a size of 0, is left out
    of the twin, and its own rate of decline is the exponent if that is the larger.
    """
    size, gap = len(modes), 1e3 * tolerance
    work, clock = workspace(size, tolerance, interval)
    twin, twin_clock = workspace(size, tolerance, interval)
    begin(compiled[FIELD], p, modes, work, clock, start)
    begin(compiled[FIELD], p, modes, twin, twin_clock, start)
    apart, stretches = np.empty(size), np.empty(most_steps // 4 + 1)
    path = np.empty((len(stretches), size))
    for i in range(size):
        apart[i] = math.sqrt((i + 1.0) * 2.0 / (size * (size + 1.0))) * (sizes[i] > 0.0)
    count, left = 0, most_steps
    while count < len(stretches):
        for i in range(size):
            scale = 1.0 if modes[i] == LOGARITHM else sizes[i]
            twin[NOW, i] = work[NOW, i] + gap * scale * apart[i]
        resume(compiled, p, twin, twin_clock)
        end = (count + 1) * interval
        left = run_until(compiled, p, modes, work, clock, end, left)
        if left < 0 or run_until(compiled, p, modes, twin, twin_clock, end, most_steps) < 0:
            break
        distance = 1e-30
        for i in range(size):
            scale = 1.0 if modes[i] == LOGARITHM else sizes[i]
            present = min(twin[NOW, i], work[NOW, i]) > PRESENT and sizes[i] > 0.0
            path[count, i] = work[NOW, i]
            apart[i] = (twin[NOW, i] - work[NOW, i]) / (gap * scale) if present else 0.0
            distance += apart[i] ** 2
        for i in range(size):
            apart[i] /= math.sqrt(distance)
        stretches[count], count = 0.5 * math.log(distance), count + 1
    # The first batch only lets the twin line up with the fastest direction.
    length = count // (_BATCHES + 1)
    if length == 0:
        return math.nan, math.nan, path[:0]
    exponent, error = _batch_means(stretches, length, interval)
    for i in range(size):
        if sizes[i] == 0.0 and modes[i] == LOGARITHM and path[0, i] > PRESENT:
            for k in range(1, count):
                stretches[k] = path[k, i] - path[k - 1, i]
            decline, spread = _batch_means(stretches, length, interval)
            if decline > exponent:
                exponent, error = decline, spread
    return exponent, error, path[length : (_BATCHES + 1) * length]
