"""Recognise that an orbit repeats, from its states at the peaks of a weighted total."""

import math

from ...model import Array
from .compiler import call, inner
from .segments import FLOORED, LOGARITHM, PRESENT, SIGNED, Modes, interpolate, population
from .settling import scale_of
from .stepper import RATES, SEGMENT, STEP, STEP_START, TIME

LONGEST_LAG = 32
REMEMBERED = 2 * LONGEST_LAG + 1

# Rows of one remembered peak: its state, and the extremes since the peak before.
STATE, LOW, HIGH = 0, 1, 2

# What `compare_peaks` measures.
AMPLITUDE, LATEST, PREVIOUS, RATIO, SKEW = range(5)


@inner
def total_slope(modes: Modes, u: Array, slope: Array, weights: Array) -> float:
    """A negative weight counts a logarithm as it is, so that its troughs are the peaks."""
    total = 0.0
    for i in range(len(modes)):
        counted = modes[i] == LOGARITHM and weights[i] > 0.0
        total += weights[i] * slope[i] * (math.exp(u[i]) if counted else 1.0)
    return total


@inner
def locate_peak(
    field: int,
    p: Array,
    modes: Modes,
    work: Array,
    clock: Array,
    weights: Array,
    rising: float,
    falling: float,
    u: Array,
) -> float:
    """The time of the peak within the last step, by the Illinois method. Its state goes in `u`."""
    low, high, fraction, side = (
        0.0,
        min(1.0, (clock[TIME] - clock[STEP_START]) / clock[STEP]),
        0.0,
        0,
    )
    for _ in range(30):
        previous = fraction
        fraction = low + (high - low) * rising / (rising - falling)
        for i in range(len(modes)):
            u[i] = interpolate(work[SEGMENT:], i, fraction)
        call(field, clock[STEP_START] + fraction * clock[STEP], u, p, work[RATES])
        value = total_slope(modes, u, work[RATES], weights)
        if abs(fraction - previous) < 1e-11 or value == 0.0:
            break
        if value > 0.0:
            low, rising, falling, side = fraction, value, falling * (0.5 if side > 0 else 1.0), 1
        else:
            high, falling, rising, side = fraction, value, rising * (0.5 if side < 0 else 1.0), -1
    return float(clock[STEP_START] + fraction * clock[STEP])


@inner
def extremes(history: Array, count: int, lag: int, i: int) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for back in range(lag):
        peak = history[(count - 1 - back) % REMEMBERED]
        low, high = min(low, peak[LOW, i]), max(high, peak[HIGH, i])
    return low, high


@inner
def change_over(history: Array, count: int, lag: int, i: int) -> float:
    newest, older = history[(count - 1) % REMEMBERED], history[(count - 1 - lag) % REMEMBERED]
    return float(newest[STATE, i] - older[STATE, i])


@inner
def is_rare(high: float, mode: int, peak: float) -> bool:
    return high < PRESENT or (mode != SIGNED and population(high, mode) <= 1e-5 * peak)


@inner
def swing_scale(low: float, high: float, mode: int, peak: float) -> float:
    """What counts as a change of order one between peaks, on a loop with these extremes."""
    low = low if low > PRESENT else 0.0
    scale = scale_of(max(abs(low), abs(high)), mode, peak * (mode == SIGNED))
    # A deep crash is known to a share of its depth.
    return max(scale, 0.1 * (high - low)) if mode == LOGARITHM else scale


@inner
def is_fading(history: Array, count: int, lag: int, i: int, mode: int, peak: float) -> bool:
    """Whether a species is gone, or is rare all round the loop and falls by a steady factor."""
    high = extremes(history, count, lag, i)[1]
    if high < PRESENT:
        return True
    if not is_rare(high, mode, peak):
        return False
    latest, previous = (
        change_over(history, count, lag, i),
        change_over(history, count - lag, lag, i),
    )
    if mode == FLOORED:
        if high < 1e-40 * peak + 1e-280:
            return True
        middle = history[(count - 1 - lag) % REMEMBERED, STATE, i]
        latest, previous = math.log1p(latest / middle), -math.log1p(-previous / middle)
    return latest < -1e-4 and abs(latest - previous) < -0.02 * latest


@inner
def compare_peaks(
    history: Array, count: int, lag: int, modes: Modes, peaks: Array, out: Array
) -> None:
    """Compare the last two changes over `lag` peaks: their sizes, ratio and angle."""
    amplitude = latest = previous = product = 0.0
    for i in range(len(modes)):
        if not is_fading(history, count, lag, i, modes[i], peaks[i]):
            low, high = extremes(history, count, lag, i)
            scale = swing_scale(low, high, modes[i], peaks[i])
            low = low if low > PRESENT else 0.0
            a = change_over(history, count, lag, i) / scale
            b = change_over(history, count - lag, lag, i) / scale
            amplitude = max(amplitude, (high - low) / scale)
            latest, previous, product = latest + a * a, previous + b * b, product + a * b
    out[AMPLITUDE], out[LATEST], out[PREVIOUS] = amplitude, math.sqrt(latest), math.sqrt(previous)
    out[RATIO] = product / (previous + 1e-300)
    out[SKEW] = 1.0 - product * product / (latest * previous + 1e-300)
