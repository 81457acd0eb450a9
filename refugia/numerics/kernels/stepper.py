"""One adaptive step of Dormand and Prince's method of order 8, with dense output.

`attempt`, and all that it calls, also works on vectors: it must not branch on a state.
"""

import math
from typing import Any

import numpy as np
from scipy.integrate import DOP853

from ...equations.system import MOST_PARAMETERS
from ...model import Array
from .compiler import call, in_place, inlined, inner, kernel
from .segments import FLOORED, LOGARITHM, PRESENT, SEGMENT_ROWS, Modes, coordinate_of, population
from .vectors import like, where

# Row 12 is the step itself, and rows 13 to 15 are the dense output's extra stages.
_WEIGHTS = np.zeros((16, 16))
_WEIGHTS[:12, :12], _WEIGHTS[12, :12], _WEIGHTS[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
NODES = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
_ERROR3, _ERROR5, _DENSE = (np.ascontiguousarray(part) for part in (DOP853.E3, DOP853.E5, DOP853.D))

# Rows of the work array, after the sixteen stages. It has a column for each variable.
SLOPE, NOW, BEFORE, TRIAL, PEAK, SPARE, RATES, SEGMENT = 12, 16, 17, 18, 19, 20, 21, 22
# The implicit method's rows. After the JACOBIAN come the factors of its four linear systems.
WEIGHTS, CHANGES, RESIDUALS, GIVEN, SOLVED = (SEGMENT + SEGMENT_ROWS + k for k in (0, 1, 8, 15, 23))
JACOBIAN = SOLVED + 9

# Entries of the clock array. A step of over REACH times the fastest time scale is held back by it.
TIME, NEXT_STEP, STEP_START, STEP, LONGEST_STEP, TOLERANCE, REACH, STIFFNESS = range(8)
# For the choice of method: implicit steps in this stretch (0 while explicit) and in all, how many
# in a row did not pay, and how much longer to wait before the next try.
IMPLICIT, IMPLICIT_STEPS, WASTED, PATIENCE = range(8, 12)
# The Jacobian's size, whether SEGMENT runs smoothly into the next step, and whether HELD is set.
FASTEST, UNBROKEN, HOLDING = range(12, 15)
# Whether this step has been tried and refused, and where the last one's stages are.
REFUSED, STAGES_IN = 15, 16
IN_SEGMENT, IN_WORK, IN_LANE = range(3)
# The rest is room for `switching`.
MOST_SWITCHES = 128
HELD = 17
READINGS = HELD + MOST_PARAMETERS + 2 * MOST_SWITCHES
CLOCK_SIZE = READINGS + 5 * MOST_SWITCHES

# Why an integration returned.
RUNNING, FINISHED, STUCK, OVERFLOW, STIFF, FULL = range(6)


@inner
def work_rows(size: int) -> int:
    return JACOBIAN + size + 4 * (2 * size + 1)


@inner
def set_clock(clock: Array, tolerance: float, longest_step: float) -> None:
    clock[TOLERANCE], clock[LONGEST_STEP] = tolerance, longest_step
    clock[REACH] = min(2.0, 13.0 * tolerance**0.125)


@kernel
def workspace(size: int, tolerance: float, longest_step: float) -> tuple[Array, Array]:
    clock = np.zeros(CLOCK_SIZE)
    set_clock(clock, tolerance, longest_step)
    return np.zeros((work_rows(size), size)), clock


@in_place
def begin(field: int, p: Array, modes: Modes, work: Array, clock: Array, start: Array) -> None:
    """Put the state `start` in place at time zero."""
    for i in range(len(modes)):
        work[NOW, i] = coordinate_of(start[i], modes[i])
    begin_at(field, p, modes, work, clock, work[NOW])


@inner
def begin_at(field: int, p: Array, modes: Modes, work: Array, clock: Array, u: Array) -> None:
    """Put the coordinates `u` in place at time zero, and guess the first step."""
    largest = 0.0
    for i in range(len(modes)):
        work[NOW, i], work[PEAK, i] = u[i], abs(population(u[i], modes[i]))
        largest = max(largest, work[PEAK, i])
    call(field, 0.0, work[NOW], p, work[SLOPE])
    fastest = 1e-300
    for i in range(len(modes)):
        size = 1.0 if modes[i] == LOGARITHM or largest == 0.0 else largest
        fastest = max(fastest, abs(work[SLOPE, i]) / size)
    clock[TIME] = 0.0
    for entry in range(STIFFNESS, HELD):
        clock[entry] = 0.0
    clock[NEXT_STEP] = min(0.05 / fastest, 1e3)


@inlined
def take_stage(field: int, p: Array, work: Array, t: float, h: float, stage: int, row: int) -> None:
    newest = h * _WEIGHTS[stage, stage - 1]
    for i in range(work.shape[1]):
        total = _WEIGHTS[stage, 0] * work[0, i] if stage > 1 else like(h, 0.0)
        # Stages 1 to 4 drop out of the later sums.
        for earlier in range(1 if stage < 5 else 3 if stage < 12 else 5, stage - 1):
            total += _WEIGHTS[stage, earlier] * work[earlier, i]
        # The newest slope is still being worked out, so the rest is summed without it.
        work[row, i] = work[BEFORE, i] + (h * total + newest * work[stage - 1, i])
    call(field, t + NODES[stage] * h, work[row], p, work[stage])


@inlined
def allowed_error(modes: Modes, work: Array, i: int, tolerance: float) -> Any:
    """For the step from BEFORE to NOW. A population's error is relative, however small."""
    scale = max(abs(work[BEFORE, i]), abs(work[NOW, i]))
    if modes[i] == LOGARITHM:
        return tolerance * (1.0 + 1e-4 * scale)
    if modes[i] != FLOORED:
        scale += 1e-4 * work[PEAK, i]
    widened = scale
    for j in range(len(modes)):
        widened += 1e-6 * work[PEAK, j]
    return tolerance * where(work[BEFORE, i] == 0.0, widened, scale) + 1e-305


@inlined
def step_error(modes: Modes, work: Array, h: float, tolerance: float) -> Any:
    """The step's error over what is allowed."""
    fifth = third = beyond = like(h, 0.0)
    for i in range(len(modes)):
        if modes[i] == LOGARITHM:
            beyond = where(work[NOW, i] > 700.0, 1.0, beyond)
        weight = h / allowed_error(modes, work, i, tolerance)
        error5 = error3 = like(h, 0.0)
        for stage in range(13):
            error5 += _ERROR5[stage] * work[stage, i]
            error3 += _ERROR3[stage] * work[stage, i]
        fifth += (error5 * weight) * (error5 * weight)
        third += (error3 * weight) * (error3 * weight)
    error = fifth / math.sqrt((fifth + 0.01 * third) * float(len(modes)) + 1e-300)
    return where(beyond > 0.0, math.inf, error)


@inlined
def _held_back(modes: Modes, work: Array, h: float, reach: float) -> Any:
    """1 if a fast decay limits the step, judged by the two slopes taken at its end."""
    slopes = states = like(h, 0.0)
    for i in range(len(modes)):
        slope, state = work[SLOPE, i] - work[11, i], work[NOW, i] - work[TRIAL, i]
        if modes[i] != LOGARITHM:
            scale = abs(work[NOW, i]) + 1e-300
            slope, state = slope / scale, state / scale
        slopes, states = slopes + slope * slope, states + state * state
    return where(h * h * slopes > reach * reach * states, 1.0, 0.0)


@inlined
def next_width(clock: Array, end: float) -> tuple[float, bool]:
    """Of the step to try, or -1 if steps have collapsed, and whether it reaches `end`."""
    # With no end in sight, an infinite step would fail, shrink to infinity, and never stop.
    t, h = clock[TIME], min(clock[NEXT_STEP], clock[LONGEST_STEP], 1e300)
    if not h > 4e-16 * t + 1e-290 or t > 1e300:
        return -1.0, False
    return (end - t, True) if t + h >= end else ((t + h) - t, False)


@inner
def attempt(
    field: int, p: Array, modes: Modes, work: Array, clock: Array, t: float, h: float
) -> tuple[float, float, float]:
    """From BEFORE to NOW. It gives what `accept` needs, and reads only the clock's settings."""
    for stage in range(1, 13):
        take_stage(field, p, work, t, h, stage, NOW if stage == SLOPE else TRIAL)
    error = step_error(modes, work, h, clock[TOLERANCE])
    factor = 0.85 / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
    return error, factor, _held_back(modes, work, h, clock[REACH])


@inlined
def accept(clock: Array, end: float, error: float, factor: float, held_back: float) -> bool:
    """Whether the attempt will do. Either way, it sets the width of the next."""
    t, (h, last) = clock[TIME], next_width(clock, end)
    if not error <= 1.0:
        clock[NEXT_STEP], clock[REFUSED] = h * (min(factor, 0.7) if factor > 0.2 else 0.2), 1.0
        return False
    growth, clock[REFUSED] = 1.0 if clock[REFUSED] else 6.0, 0.0
    clock[NEXT_STEP] = max(h * min(growth, factor), clock[NEXT_STEP] if last else 0.0)
    clock[STEP_START], clock[STEP], clock[TIME] = t, h, end if last else t + h
    stiffness = clock[STIFFNESS]
    clock[STIFFNESS] = stiffness + 1.0 if held_back else max(0.0, 0.9 * stiffness - 1.0)
    return True


@inner
def step(field: int, p: Array, modes: Modes, work: Array, clock: Array, end: float) -> int:
    """Move NOW on by one step, no further than `end`. SLOPE must be the slope at NOW."""
    for i in range(len(modes)):
        work[BEFORE, i] = work[NOW, i]
        work[0, i] = work[SLOPE, i]
    while True:
        h = next_width(clock, end)[0]
        if h < 0.0:
            for i in range(len(modes)):
                work[NOW, i] = work[BEFORE, i]
                work[SLOPE, i] = work[0, i]
            clock[REFUSED] = 0.0
            return STUCK
        error, factor, held_back = attempt(field, p, modes, work, clock, clock[TIME], h)
        if accept(clock, end, error, factor, held_back):
            return RUNNING


@inlined
def note_peaks(modes: Modes, work: Array) -> int:
    """OVERFLOW if the last step went beyond the range of floats."""
    for i in range(len(modes)):
        if work[NOW, i] > PRESENT:
            if modes[i] != LOGARITHM:
                work[PEAK, i] = max(work[PEAK, i], abs(work[NOW, i]))
            if work[NOW, i] > 690.0 if modes[i] == LOGARITHM else work[PEAK, i] > 1e299:
                return OVERFLOW
    return RUNNING


@inner
def fill_segment(field: int, p: Array, work: Array, clock: Array) -> None:
    """Write the polynomial of the step just taken into the SEGMENT rows."""
    h = clock[STEP]
    for stage in range(13, 16):
        take_stage(field, p, work, clock[STEP_START], h, stage, TRIAL)
    fit_segment(work, h)
    clock[STAGES_IN] = IN_SEGMENT


@inner
def fit_segment(work: Array, h: float) -> None:
    """From all sixteen stages."""
    for i in range(work.shape[1]):
        change = work[NOW, i] - work[BEFORE, i]
        work[SEGMENT, i] = work[BEFORE, i]
        work[SEGMENT + 1, i] = change
        work[SEGMENT + 2, i] = h * work[0, i] - change
        work[SEGMENT + 3, i] = 2.0 * change - h * (work[0, i] + work[SLOPE, i])
        for row in range(4):
            total = 0.0
            for stage in range(16):
                total += _DENSE[row, stage] * work[stage, i]
            # An extra stage can stray outside the model's domain; the cubic still stands.
            work[SEGMENT + 4 + row, i] = h * total if math.isfinite(total) else 0.0
