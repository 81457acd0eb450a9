"""The largest Lyapunov exponent, from a twin orbit that is pulled back at intervals."""

import math

import numpy as np

from ...model import Array
from .compiler import kernel
from .integration import FIELD, Compiled, resume
from .segments import LOGARITHM, PRESENT, Modes
from .shooting import run_until
from .stepper import NOW, begin, workspace

_BATCHES = 10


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
) -> tuple[float, float, float]:
    """The exponent, its standard error by batch means, and the time that it was measured over."""
    size, gap = len(modes), 1e3 * tolerance
    work, clock = workspace(size, tolerance, interval)
    twin, twin_clock = workspace(size, tolerance, interval)
    begin(compiled[FIELD], p, modes, work, clock, start)
    begin(compiled[FIELD], p, modes, twin, twin_clock, start)
    apart, stretches = np.empty(size), np.empty(most_steps // 4 + 1)
    for i in range(size):
        apart[i] = math.sqrt((i + 1.0) * 2.0 / (size * (size + 1.0)))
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
            present = min(twin[NOW, i], work[NOW, i]) > PRESENT
            apart[i] = (twin[NOW, i] - work[NOW, i]) / (gap * scale) if present else 0.0
            distance += apart[i] ** 2
        for i in range(size):
            apart[i] /= math.sqrt(distance)
        stretches[count], count = 0.5 * math.log(distance), count + 1
    # The first batch only lets the twin line up with the fastest direction.
    length = count // (_BATCHES + 1)
    if length == 0:
        return math.nan, math.nan, 0.0
    total = squares = 0.0
    for batch in range(1, _BATCHES + 1):
        rate = 0.0
        for k in range(batch * length, (batch + 1) * length):
            rate += stretches[k] / (length * interval)
        total, squares = total + rate, squares + rate * rate
    mean = total / _BATCHES
    spread = math.sqrt(max(squares / _BATCHES - mean * mean, 0.0) / (_BATCHES - 1))
    return mean, spread, _BATCHES * length * interval
