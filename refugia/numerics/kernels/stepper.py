"""One adaptive step of Dormand and Prince's method of order 8, with dense output."""

import math

import numpy as np
from scipy.integrate import DOP853

from ...equations.system import MOST_PARAMETERS
from ...model import Array
from .compiler import call, in_place, inner, kernel
from .segments import FLOORED, LOGARITHM, PRESENT, SEGMENT_ROWS, Modes, coordinate_of, population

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
# The rest is room for `switching`.
MOST_SWITCHES = 128
HELD = 15
READINGS = HELD + MOST_PARAMETERS + 2 * MOST_SWITCHES
CLOCK_SIZE = READINGS + 5 * MOST_SWITCHES

# Why an integration returned.
RUNNING, FINISHED, STUCK, OVERFLOW, STIFF, FULL = range(6)


@kernel
def workspace(size: int, tolerance: float, longest_step: float) -> tuple[Array, Array]:
    clock = np.zeros(CLOCK_SIZE)
    clock[TOLERANCE] = tolerance
    clock[LONGEST_STEP] = longest_step
    clock[REACH] = min(2.0, 13.0 * tolerance**0.125)
    return np.zeros((JACOBIAN + size + 4 * (2 * size + 1), size)), clock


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


@inner
def take_stage(field: int, p: Array, work: Array, t: float, h: float, stage: int, row: int) -> None:
    for i in range(work.shape[1]):
        total = 0.0
        for earlier in range(stage):
            total += _WEIGHTS[stage, earlier] * work[earlier, i]
        work[row, i] = work[BEFORE, i] + h * total
    call(field, t + NODES[stage] * h, work[row], p, work[stage])


@inner
def allowed_error(modes: Modes, work: Array, i: int, tolerance: float) -> float:
    """For the step from BEFORE to NOW. A population's error is relative, however small."""
    scale = max(abs(work[BEFORE, i]), abs(work[NOW, i]))
    if modes[i] == LOGARITHM:
        return float(tolerance * (1.0 + 1e-4 * scale))
    if modes[i] != FLOORED:
        scale += 1e-4 * work[PEAK, i]
    if work[BEFORE, i] == 0.0:
        for j in range(len(modes)):
            scale += 1e-6 * work[PEAK, j]
    return float(tolerance * scale + 1e-305)


@inner
def step_error(modes: Modes, work: Array, h: float, tolerance: float) -> float:
    """The step's error over what is allowed."""
    fifth = third = 0.0
    for i in range(len(modes)):
        if modes[i] == LOGARITHM and work[NOW, i] > 700.0:
            return math.inf
        weight = h / allowed_error(modes, work, i, tolerance)
        error5 = error3 = 0.0
        for stage in range(13):
            error5 += _ERROR5[stage] * work[stage, i]
            error3 += _ERROR3[stage] * work[stage, i]
        fifth += (error5 * weight) ** 2
        third += (error3 * weight) ** 2
    return fifth / math.sqrt((fifth + 0.01 * third) * len(modes) + 1e-300)


@inner
def _watch_stiffness(modes: Modes, work: Array, clock: Array) -> None:
    """Count steps held back by a fast decay, from the two slopes taken at the step's end."""
    slopes = states = 0.0
    for i in range(len(modes)):
        scale = 1.0 if modes[i] == LOGARITHM else abs(work[NOW, i]) + 1e-300
        slopes += ((work[SLOPE, i] - work[11, i]) / scale) ** 2
        states += ((work[NOW, i] - work[TRIAL, i]) / scale) ** 2
    if clock[STEP] ** 2 * slopes > clock[REACH] ** 2 * states:
        clock[STIFFNESS] += 1.0
    else:
        clock[STIFFNESS] = max(0.0, 0.9 * clock[STIFFNESS] - 1.0)


@inner
def step(field: int, p: Array, modes: Modes, work: Array, clock: Array, end: float) -> int:
    """Move NOW on by one step, no further than `end`. SLOPE must be the slope at NOW."""
    t = clock[TIME]
    for i in range(len(modes)):
        work[BEFORE, i] = work[NOW, i]
        work[0, i] = work[SLOPE, i]
    growth = 6.0
    while True:
        # With no end in sight, an infinite step would fail, shrink to infinity, and never stop.
        h = min(clock[NEXT_STEP], clock[LONGEST_STEP], 1e300)
        if not h > 4e-16 * t + 1e-290 or t > 1e300:
            for i in range(len(modes)):
                work[NOW, i] = work[BEFORE, i]
                work[SLOPE, i] = work[0, i]
            return STUCK
        last = t + h >= end
        h = end - t if last else (t + h) - t
        for stage in range(1, 13):
            take_stage(field, p, work, t, h, stage, NOW if stage == SLOPE else TRIAL)
        error = step_error(modes, work, h, clock[TOLERANCE])
        factor = 0.85 / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
        if error <= 1.0:
            break
        clock[NEXT_STEP] = h * (min(factor, 0.7) if factor > 0.2 else 0.2)
        growth = 1.0
    clock[NEXT_STEP] = max(h * min(growth, factor), clock[NEXT_STEP] if last else 0.0)
    clock[STEP_START], clock[STEP], clock[TIME] = t, h, end if last else t + h
    _watch_stiffness(modes, work, clock)
    return RUNNING


@inner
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
