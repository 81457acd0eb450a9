"""Where a map's orbit ends up: it repeats, is chaotic, winds round a closed curve, or escapes."""

import math

import numpy as np

from ...model import Array
from .compiler import call, inner, kernel
from .iteration import (
    DEEP,
    INPUT,
    OUT,
    ROWS,
    STATE,
    TANGENT,
    Code,
    begin_at,
    fill_inputs,
    level,
    step,
)
from .segments import LOGARITHM, SIGNED, Modes
from .stepper import OVERFLOW, RUNNING
from .verdicts import (
    CHAOS,
    CYCLE,
    ESCAPE,
    EXPONENT,
    HEAD,
    IRREGULAR,
    KIND,
    PERIOD,
    QUASIPERIODIC,
    STEADY,
    UNDECIDED,
)

LONGEST_PERIOD = 256
_BATCHES = 10
_GONE = 1e-12  # of a variable's usual size
_KEPT = 2 * LONGEST_PERIOD + 1


@inner
def _keep(path: Array, k: int, work: Array) -> None:
    for i in range(work.shape[1]):
        path[k, STATE, i], path[k, DEEP, i] = work[STATE, i], work[DEEP, i]


@inner
def _fades(path: Array, k: int, i: int, mode: int, size: float) -> bool:
    """Whether it is negligible from row 0 to row k, and has not grown."""
    for row in range(k, -1, -1):
        if abs(path[row, STATE, i]) > _GONE * size:
            return False
    now, then = level(path[k], i), level(path[0], i)
    return mode == SIGNED or now < then or now == -math.inf or path[k, STATE, i] < 1e-305


@inner
def _is_back(path: Array, k: int, modes: Modes, sizes: Array, tolerance: float) -> bool:
    for i in range(len(modes)):
        now, then = path[k, STATE, i], path[0, STATE, i]
        slack = tolerance * (abs(then) + (1e-3 * sizes[i] if modes[i] == SIGNED else 0.0))
        near = abs(now - then) <= slack
        if path[k, DEEP, i]:  # far enough down, a logarithm is too large to show its growth
            near = abs(path[k, DEEP, i] - path[0, DEEP, i]) < 1e-6 and path[k, DEEP, i] > -1e8
        if not (near or _fades(path, k, i, modes[i], sizes[i])):
            return False
    return True


@inner
def _repeats(path: Array, rows: int, k: int, modes: Modes, sizes: Array, tolerance: float) -> bool:
    row = 0
    while row <= rows and _is_back(path[row:], k, modes, sizes, tolerance):
        row += 1
    return row > rows


@inner
def _report(verdict: Array, path: Array, k: int, modes: Modes, sizes: Array) -> None:
    """The loop in rows 0 to k."""
    size = len(modes)
    verdict[KIND], verdict[PERIOD] = (CYCLE, k) if k > 1 else (STEADY, 0)
    for i in range(size):
        low, high = math.inf, -math.inf
        for row in range(k):
            low, high = min(low, path[row, STATE, i]), max(high, path[row, STATE, i])
        kept = 0.0 if _fades(path, k, i, modes[i], sizes[i]) else 1.0
        verdict[HEAD + i] = kept * path[0, STATE, i]
        verdict[HEAD + size + i], verdict[HEAD + 2 * size + i] = kept * low, kept * high


@inner
def _repeat(
    code: Code,
    p: Array,
    modes: Modes,
    sizes: Array,
    work: Array,
    path: Array,
    tolerance: float,
    earliest: int,
    most: int,
) -> tuple[int, int, int]:
    """Brent's search for a return. Gives why it stopped, the period or 0, and the time."""
    t, window = 0, 4
    while t < most:
        _keep(path, 0, work)
        seen = 0
        for k in range(1, _KEPT):
            status = step(code, 1.0 * t, p, modes, work)
            if status != RUNNING:
                return status, 0, t
            t += 1
            _keep(path, k, work)
            if not seen and t - k >= earliest and _is_back(path, k, modes, sizes, tolerance):
                seen = k
            if k == 2 * seen and not _repeats(path, seen, seen, modes, sizes, 1e4 * tolerance):
                seen = k if k <= window and _is_back(path, k, modes, sizes, tolerance) else 0
            if k == 2 * seen or (k >= window and not seen):
                break
        if seen:
            # An orbit that alternates as it closes in comes back first after two turns.
            for period in range(1, seen + 1):
                if not seen % period and _repeats(
                    path, seen, period, modes, sizes, 1e4 * tolerance
                ):
                    return RUNNING, period, t
        window = min(2 * window, LONGEST_PERIOD)
    return RUNNING, 0, t


@inner
def _stretch(code: Code, t: float, p: Array, modes: Modes, sizes: Array, work: Array) -> float:
    """Carry the tangent one step on, and give the logarithm of its growth."""
    fill_inputs(work)
    call(code[2], t, work[INPUT], p, work[OUT])
    length = 0.0
    for i in range(len(modes)):
        there = modes[i] != LOGARITHM or (sizes[i] > 0.0 and work[STATE, i] != 0.0)
        work[TANGENT, i] = work[OUT, i] if there and math.isfinite(work[OUT, i]) else 0.0
        length += (work[TANGENT, i] / (1.0 if modes[i] == LOGARITHM else sizes[i] or 1.0)) ** 2
    for i in range(len(modes)):
        work[TANGENT, i] = work[TANGENT, i] / math.sqrt(length) if length else 1.0
    return 0.5 * math.log(max(length, 1e-300))


@inner
def _wander(
    code: Code,
    p: Array,
    modes: Modes,
    sizes: Array,
    work: Array,
    path: Array,
    ranges: Array,
    t: int,
    length: int,
) -> tuple[int, float, float]:
    """The exponent and its error. `ranges` gets each half's lows, highs and highest levels."""
    total = squares = 0.0
    for i in range(len(modes)):
        work[TANGENT, i] = math.sqrt(i + 1.0)
        for half in range(2):
            ranges[half, 0, i] = math.inf
            ranges[half, 1, i] = ranges[half, 2, i] = -math.inf
    for batch in range(-1, _BATCHES):  # the first only lets the tangent line up
        rate, half = 0.0, 2 * max(batch, 0) // _BATCHES
        for k in range(length):
            rate += _stretch(code, 1.0 * t, p, modes, sizes, work) / length
            status = step(code, 1.0 * t, p, modes, work)
            if status != RUNNING:
                return status, math.nan, math.nan
            t += 1
            left = (_BATCHES - batch) * length - k
            if left <= _KEPT:
                _keep(path, _KEPT - left, work)
            for i in range(len(modes) if batch >= 0 else 0):
                ranges[half, 0, i] = min(ranges[half, 0, i], work[STATE, i])
                ranges[half, 1, i] = max(ranges[half, 1, i], work[STATE, i])
                ranges[half, 2, i] = max(ranges[half, 2, i], level(work, i))
        if batch >= 0:
            total, squares = total + rate, squares + rate * rate
    mean = total / _BATCHES
    return RUNNING, mean, math.sqrt(max(squares / _BATCHES - mean * mean, 0.0) / (_BATCHES - 1))


@inner
def _nearly_repeats(path: Array, i: int, room: float) -> bool:
    for period in range(1, 65):
        k = 0
        while k + period < _KEPT and abs(path[k + period, STATE, i] - path[k, STATE, i]) < room:
            k += 1
        if k + period == _KEPT:
            return True
    return False


@inner
def _name_wandering(
    verdict: Array, modes: Modes, sizes: Array, path: Array, ranges: Array, growth: int
) -> None:
    """`growth` is 1 if neighbours part, and 0 if they keep their distance."""
    size, alike, settling, winding, swinging = len(modes), True, True, False, False
    for i in range(size):
        low, high = ranges[1, 0, i], ranges[1, 1, i]
        early, late = ranges[0, 1, i] - ranges[0, 0, i], high - low
        verdict[HEAD + size + i], verdict[HEAD + 2 * size + i] = low, high
        falling = ranges[1, 2, i] < ranges[0, 2, i] - 1.0 or high == 0.0
        if max(-low, high) <= _GONE * sizes[i] and falling:
            verdict[HEAD + i] = verdict[HEAD + size + i] = verdict[HEAD + 2 * size + i] = 0.0
        elif max(-low, high) > 1e12 * sizes[i] and ranges[1, 2, i] > ranges[0, 2, i] + 0.5:
            verdict[KIND] = ESCAPE
            return
        elif late > 1e-9 * abs(high):
            settling &= late < 1e-4 * abs(high) and late < 0.5 * early
            alike &= abs(late - early) < (0.5 if growth else 2e-3) * late
            winding |= not _nearly_repeats(path, i, 3e-4 * late)
            turns = 0
            for k in range(2, _KEPT):
                before = path[k - 1, STATE, i] - path[k - 2, STATE, i]
                turns += before * (path[k, STATE, i] - path[k - 1, STATE, i]) < 0.0
            swinging |= turns > 3
        elif high < _GONE * sizes[i]:
            settling = alike = False  # rare, and on its way back
    verdict[KIND] = STEADY if settling else IRREGULAR if swinging else UNDECIDED
    if alike and winding and not settling and (growth > 0 or (swinging and growth == 0)):
        verdict[KIND] = CHAOS if growth else QUASIPERIODIC


@kernel
def judge_map(
    code: Code,
    ps: Array,
    modes: Modes,
    starts: Array,
    sizes: Array,
    earliest: int,
    tolerance: float,
    most: int,
) -> Array:
    """A verdict for each row of `starts`, and then the error of its exponent.

    No return counts before the step `earliest`. A size of 0 marks a species that is being lost.
    """
    size, length = len(modes), max(most // (2 * _BATCHES), _KEPT // _BATCHES + 1)
    verdicts, ranges = np.zeros((len(starts), HEAD + 3 * size + 1)), np.zeros((2, 3, size))
    work, path = np.zeros((ROWS, size)), np.zeros((_KEPT, 2, size))
    for row in range(len(starts)):
        p, verdict = ps[min(row, len(ps) - 1)], verdicts[row]
        begin_at(work, starts[row])
        orbit = code, p, modes, sizes, work, path
        status, period, t = _repeat(*orbit, tolerance, earliest, most)
        if period:
            _report(verdict, path, period, modes, sizes)
            continue
        if status == RUNNING:
            status, verdict[EXPONENT], verdict[-1] = _wander(*orbit, ranges, t, length)
        for k in range(3 * size):
            verdict[HEAD + k] = work[STATE, k % size]
        verdict[KIND] = ESCAPE if status == OVERFLOW else UNDECIDED
        if status == RUNNING and t >= earliest:
            stretch = verdict[EXPONENT] * length * _BATCHES
            parting = stretch > 10.0 and verdict[EXPONENT] > max(2.5 * verdict[-1], 1e-3)
            growth = 1 if parting else 0 if abs(stretch) < 10.0 else -1
            _name_wandering(verdict, modes, sizes, path, ranges, growth)
    return verdicts
