"""Step equations with delays by the method for flows, reading the past off earlier steps.

The rates are compiled with each lag's value as one more parameter, filled in before each stage.
"""

import math

from ...model import Array, Indices
from .compiler import call, in_place, inner
from .segments import (
    ABSENT,
    FLOORED,
    PRESENT,
    SEGMENT_ROWS,
    Modes,
    interpolate,
    population,
)
from .stepper import (
    BEFORE,
    FINISHED,
    FULL,
    LONGEST_STEP,
    NEXT_STEP,
    NODES,
    NOW,
    OVERFLOW,
    PEAK,
    RATES,
    SEGMENT,
    SLOPE,
    SPARE,
    STUCK,
    TIME,
    TOLERANCE,
    TRIAL,
    allowed_error,
    fit_segment,
    note_peaks,
    step_error,
    take_stage,
)

# The addresses of the slopes, of the rates, and of each lag's value before time 0.
Code = tuple[int, int, int]
# Each lag's length, its variable and the step that it last read; the start, and room for a past.
Lags = tuple[Array, Indices, Indices, Array, Array]
History = tuple[Array, Array]  # each step's start, width and end, and its polynomial
_MOST_SWEEPS = 10
_WORTH_SWEEPING = 3.0  # a step of fewer lags than this is cut to one, and needs no sweeps


@inner
def _look_back(
    code: Code, p: Array, modes: Modes, lags: Lags, history: History, last: int, t: float, at: float
) -> None:
    """Fill in the lags for the time `at`, of a step from `t`. Row `last` is the latest known.

    The step's own start decides the side of time 0, where the past may have a jump.
    """
    (lengths, columns, cursors, start, past), (spans, segments) = lags, history
    first = len(p) - len(lengths)
    for j in range(len(lengths)):
        when, k, i = at - lengths[j], min(cursors[j], last), columns[j]
        if last < 0 or t < lengths[j] * (1.0 - 1e-12):
            call(code[2], when, start, p, past)
            p[first + j] = past[j] if lengths[j] else start[i]
            continue
        k = max(k, 0)
        while k < last and when > spans[k, 2]:
            k += 1
        while k > 0 and when < spans[k, 0]:
            k -= 1
        value = interpolate(segments[k], i, (when - spans[k, 0]) / spans[k, 1])
        p[first + j], cursors[j] = population(value, modes[i]), k


@inner
def _store(history: History, row: int, work: Array, t: float, h: float, rows: int) -> None:
    spans, segments = history
    spans[row, 0], spans[row, 1], spans[row, 2] = t, h, t + h
    for k in range(SEGMENT_ROWS):
        for i in range(work.shape[1]):
            segments[row, k, i] = work[SEGMENT + k, i] if k < rows else 0.0


@inner
def _sweep(
    code: Code,
    p: Array,
    modes: Modes,
    lags: Lags,
    history: History,
    last: int,
    work: Array,
    t: float,
    h: float,
    first: int,
    stop: int,
) -> None:
    for stage in range(first, stop):
        _look_back(code, p, modes, lags, history, last, t, t + NODES[stage] * h)
        take_stage(code[0], p, work, t, h, stage, NOW if stage == SLOPE else TRIAL)


@inner
def _attempt(
    code: Code,
    p: Array,
    modes: Modes,
    held: Modes,
    lags: Lags,
    history: History,
    count: int,
    work: Array,
    clock: Array,
    h: float,
    overlapping: bool,
) -> float:
    """Store a step in row `count`, and give its error. One that reads itself is swept again."""
    t, tolerance, last = clock[TIME], clock[TOLERANCE], count - 1
    spans, segments = history
    if overlapping and (count == 0 or h > 2.0 * spans[last, 1]):
        # Too far for the last step's polynomial to serve as the first guess.
        for i in range(len(modes)):
            work[SEGMENT, i], work[SEGMENT + 1, i] = work[BEFORE, i], h * work[0, i]
        _store(history, count, work, t, h, 2)
        last = count
    error = change = math.inf
    for sweep in range(_MOST_SWEEPS):
        _sweep(code, p, modes, lags, history, last, work, t, h, 1, 13)
        error = step_error(held, work, h, tolerance)
        if not (error <= 1.0 or ((overlapping or h < 1e-8 * t) and error < math.inf)):
            return error
        _sweep(code, p, modes, lags, history, last, work, t, h, 13, 16)
        fit_segment(work, h)
        before, change = change, 0.0
        for i in range(len(held) if overlapping else 0):
            for fraction in (0.5, 1.0):
                guess = interpolate(
                    segments[last], i, (t + fraction * h - spans[last, 0]) / spans[last, 1]
                )
                gap = abs(interpolate(work[SEGMENT:], i, fraction) - guess)
                change = max(change, gap / allowed_error(held, work, i, tolerance))
        _store(history, count, work, t, h, SEGMENT_ROWS)
        last = count
        if change <= 1.0 or (sweep and change * change <= 0.3 * before):
            return error
        if not change < 0.7 * before:
            break
    return 1e3


@inner
def _floors(
    code: Code, p: Array, modes: Modes, work: Array, t: float, row: int, apply: bool
) -> bool:
    """Whether a population has fallen below zero, or would rise from it. `p` must be for `t`."""
    absent = switched = False
    for i in range(len(modes)):
        absent |= modes[i] == FLOORED and work[row, i] < PRESENT
        work[SPARE, i] = population(work[row, i], modes[i])
    if absent:
        call(code[1], t, work[SPARE], p, work[RATES])
    for i in range(len(modes)):
        if modes[i] != FLOORED:
            continue
        rises = work[row, i] < PRESENT and work[RATES, i] > 1e-290
        falls = PRESENT < work[row, i] < 0.0
        switched |= rises or (falls and work[BEFORE, i] > 1e-280)
        if apply and (rises or falls):
            work[row, i] = 0.0 if rises else ABSENT
    return switched


@inner
def _hardly_moves(modes: Modes, work: Array) -> bool:
    for i in range(len(modes)):
        if not abs(work[NOW, i] - work[BEFORE, i]) <= 1e-9 * (work[PEAK, i] or 1.0):
            return False
    return True


@in_place
def record_delayed(
    code: Code,
    p: Array,
    modes: Modes,
    held: Modes,
    lags: Lags,
    kinks: Array,
    history: History,
    count: int,
    work: Array,
    clock: Array,
    end: float,
) -> tuple[int, int]:
    """Fill the history from row `count` on, ending a step at each kink.

    `held` are the modes of the leading variables, whose error is controlled.
    """
    shortest, longest, kink = math.inf, 0.0, 0
    for length in lags[0]:
        shortest, longest = min(shortest, length), max(longest, length)
    while clock[TIME] < end:
        t = clock[TIME]
        if count == len(history[0]):
            return FULL, count
        while kink < len(kinks) and kinks[kink] <= t * (1.0 + 1e-12):
            kink += 1
        stop, cap = min(end, kinks[kink]) if kink < len(kinks) else end, clock[LONGEST_STEP]
        _look_back(code, p, modes, lags, history, count - 1, t, t)
        _floors(code, p, held, work, t, NOW, True)
        call(code[0], t, work[NOW], p, work[0])
        for i in range(len(modes)):
            work[BEFORE, i] = work[NOW, i]
            if modes[i] == FLOORED and work[NOW, i] < PRESENT:  # lest a step miss its return
                cap = min(cap, max(longest / 4, end * 1e-3))
        growth = 4.0
        while True:
            h = min(clock[NEXT_STEP], cap, 1e300)
            h = shortest if shortest < h < _WORTH_SWEEPING * shortest else h
            if not h > 4e-16 * t + 1e-290:
                return STUCK, count
            last = t + h * (1.0 + 1e-9) >= stop
            h = stop - t if last else (t + h) - t
            overlapping = h > shortest * (1.0 + 1e-8)
            error = _attempt(
                code, p, modes, held, lags, history, count, work, clock, h, overlapping
            )
            factor = 0.85 / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
            # So short a step is taken as it is: beside zero, no relative error allows for a jump.
            tiny = h < 1e-11 * (t + longest)
            if error <= 1.0 or (tiny and error < math.inf and _hardly_moves(held, work)):
                _look_back(code, p, modes, lags, history, count, t, t + h)
                if tiny or not _floors(code, p, held, work, t + h, NOW, False):
                    break
                factor = 0.3  # close in on the floor
            clock[NEXT_STEP], growth = h * (min(factor, 0.7) if factor > 0.2 else 0.2), 1.0
        clock[NEXT_STEP] = max(
            h * min(growth, 2.0 if tiny else factor), clock[NEXT_STEP] if last else 0.0
        )
        clock[TIME] = history[0][count, 2] = stop if last else t + h
        count += 1
        if note_peaks(modes, work) == OVERFLOW:
            return OVERFLOW, count
    return FINISHED, count
