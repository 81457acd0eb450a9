"""End steps where a rate jumps, and slide along a threshold that draws orbits from both sides.

A step holds each switch at a level, so its rates are smooth. `solvers/switches.py` has the algebra.
The clock's HELD part is the parameters, then each switch's level, then whether each is sliding.
"""

import math

from ...model import Array
from .compiler import call, inner
from .segments import interpolate
from .stepper import (
    HELD,
    LONGEST_STEP,
    MOST_SWITCHES,
    NEXT_STEP,
    NOW,
    READINGS,
    SEGMENT,
    STEP,
    STEP_START,
    TIME,
    TRIAL,
)

# The address of the code that reads the switches, the number of parameters, how many switches
# depend on time alone (they come first), and how many there are in all.
Switches = tuple[int, int, int, int]

# What is read for each switch: the level it should have, its argument, and that one's slope.
_LEVEL, _ARGUMENT, _SLOPE = (READINGS + part for part in range(3))
_REMEMBERED = READINGS + 3 * MOST_SWITCHES
_PROBES = 8


@inner
def _differs(switches: Switches, clock: Array, t: float, u: Array, first: int, last: int) -> bool:
    """Read the switches, and say whether one from `first` up to `last` is not as it is held."""
    call(switches[0], t, u, clock[HELD:], clock[READINGS:])
    for k in range(first, last):
        if abs(clock[_LEVEL + 3 * k] - clock[HELD + switches[1] + k]) > 0.0:
            return True
    return False


@inner
def _just_after(clock: Array) -> float:
    return float(clock[TIME] + 1e-14 * (clock[TIME] or clock[NEXT_STEP]))


@inner
def hold(switches: Switches, work: Array, clock: Array) -> None:
    """Bring every level up to date. One switch may move the threshold of the next."""
    _, parameters, timed, count = switches
    levels, sliding = clock[HELD + parameters :], clock[HELD + parameters + count :]
    for _ in range(2 * count + 1):
        changed = False
        for first, last, t in ((0, timed, _just_after(clock)), (timed, count, clock[TIME])):
            if not _differs(switches, clock, t, work[NOW], first, last):
                continue
            for k in range(first, last):
                if abs(clock[_LEVEL + 3 * k] - levels[k]) > 0.0:
                    levels[k], sliding[k], changed = clock[_LEVEL + 3 * k], 0.0, True
            _differs(switches, clock, clock[TIME], work[NOW], 0, 0)
            for k in range(timed, count):
                if sliding[k] and clock[_ARGUMENT + 3 * k] != clock[_REMEMBERED + k]:
                    levels[k], sliding[k] = levels[k] + 1.0, 0.0
        if not changed:
            return


@inner
def note_thresholds(switches: Switches, work: Array, clock: Array) -> None:
    """Before levels change, so that `hold` can tell if a threshold jumps from under a slide."""
    _differs(switches, clock, clock[TIME], work[NOW], 0, 0)
    for k in range(switches[2], switches[3]):
        clock[_REMEMBERED + k] = clock[_ARGUMENT + 3 * k]


@inner
def next_switch_in_time(switches: Switches, work: Array, clock: Array) -> float:
    """The first one within reach of the next step, or infinity."""
    t, low = clock[TIME], _just_after(clock)
    reach = min(clock[NEXT_STEP], clock[LONGEST_STEP], 1e300)
    for probe in range(1, _PROBES + 1):
        high = max(t + reach * probe / _PROBES, low)
        if _differs(switches, clock, high, work[NOW], 0, switches[2]):
            while high - low > 2.3e-16 * high + 1e-290:
                middle = 0.5 * (low + high)
                if _differs(switches, clock, middle, work[NOW], 0, switches[2]):
                    high = middle
                else:
                    low = middle
            return high
        low = high
    return math.inf


@inner
def _crossed(switches: Switches, work: Array, clock: Array, fraction: float) -> bool:
    for i in range(work.shape[1]):
        work[TRIAL, i] = interpolate(work[SEGMENT:], i, fraction)
    t = clock[STEP_START] + fraction * clock[STEP]
    return _differs(switches, clock, t, work[TRIAL], switches[2], switches[3])


@inner
def _grazed(switches: Switches, work: Array, clock: Array, low: float, high: float) -> float:
    """A fraction past a threshold, sought where an argument turns back between probes, or 2."""
    found = 2.0
    for k in range(switches[2], switches[3]):
        before, clock[_REMEMBERED + k] = clock[_REMEMBERED + k], clock[_SLOPE + 3 * k]
        if before * clock[_REMEMBERED + k] < 0.0:
            left, right = low, high
            for _ in range(16):
                middle = 0.5 * (left + right)
                if _crossed(switches, work, clock, middle):
                    found = min(found, middle)
                    break
                rising = before * clock[_SLOPE + 3 * k] > 0.0
                left, right = (middle, right) if rising else (left, middle)
            _crossed(switches, work, clock, high)
    return found


@inner
def first_crossing(switches: Switches, work: Array, clock: Array, within: float) -> float:
    """The fraction of the last step, up to `within`, where a threshold is met or left, or 2."""
    _crossed(switches, work, clock, 0.0)
    for k in range(switches[2], switches[3]):
        clock[_REMEMBERED + k] = clock[_SLOPE + 3 * k]
    for probe in range(_PROBES):
        low, high = within * probe / _PROBES, within * (probe + 1) / _PROBES
        if not _crossed(switches, work, clock, high):
            high = _grazed(switches, work, clock, low, high)
        if high <= 1.0:
            for _ in range(46):
                middle = 0.5 * (low + high)
                if _crossed(switches, work, clock, middle):
                    high = middle
                else:
                    low = middle
            return high
    return 2.0


@inner
def try_sliding(switches: Switches, work: Array, clock: Array) -> None:
    """Slide along each threshold that was just met, if it attracts from both sides."""
    _, parameters, timed, count = switches
    levels, sliding = clock[HELD + parameters :], clock[HELD + parameters + count :]
    met = clock[_REMEMBERED + MOST_SWITCHES :]
    for k in range(timed, count):
        met[k] = clock[_LEVEL + 3 * k]
    for k in range(timed, count):
        if not sliding[k] and abs(met[k] - levels[k]) > 0.0:
            # Levels are odd on either side of a threshold, and even on it.
            beside = met[k] - math.copysign(1.0, met[k] - levels[k])
            on = met[k] if met[k] % 2 == 0 else beside
            levels[k], sliding[k] = on, 1.0
            if _differs(switches, clock, clock[TIME], work[NOW], k, k + 1):
                levels[k], sliding[k] = met[k], 0.0
