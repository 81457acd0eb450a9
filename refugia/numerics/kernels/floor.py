"""Keep populations at or above zero: locate where one is emptied, and where it returns."""

from ...model import Array
from .compiler import call, inlined, inner
from .segments import ABSENT, FLOORED, PRESENT, Modes, interpolate, population, state_within
from .stepper import (
    BEFORE,
    NEXT_STEP,
    NOW,
    PEAK,
    RATES,
    SEGMENT,
    SLOPE,
    SPARE,
    STEP,
    STEP_START,
    TIME,
)

_PROBES = 8


@inlined
def near_floor(modes: Modes, work: Array, clock: Array) -> bool:
    """Whether the last step came close enough to zero to need a look inside it."""
    for i in range(len(modes)):
        reach = clock[STEP] * max(-work[0, i], work[SLOPE, i], 0.0)
        if modes[i] == FLOORED and min(work[BEFORE, i], work[NOW, i]) <= reach:
            return True
    return False


@inner
def _has_switched(
    rates: int, p: Array, modes: Modes, work: Array, clock: Array, i: int, fraction: float
) -> bool:
    if work[SEGMENT, i] > PRESENT:
        return interpolate(work[SEGMENT:], i, fraction) < 0.0
    state_within(work[SEGMENT:], fraction, modes, work[SPARE])
    call(rates, clock[STEP_START] + fraction * clock[STEP], work[SPARE], p, work[RATES])
    return bool(work[RATES, i] > 1e-290)


@inner
def _first_switch(rates: int, p: Array, modes: Modes, work: Array, clock: Array, i: int) -> float:
    """The fraction of the step at which variable i meets or leaves zero, or 2 if it does not."""
    for probe in range(1, _PROBES + 1):
        low, high = (probe - 1) / _PROBES, probe / _PROBES
        if _has_switched(rates, p, modes, work, clock, i, high):
            for _ in range(50):
                middle = 0.5 * (low + high)
                if _has_switched(rates, p, modes, work, clock, i, middle):
                    high = middle
                else:
                    low = middle
            return high
    return 2.0


@inner
def apply_floor(field: int, rates: int, p: Array, modes: Modes, work: Array, clock: Array) -> bool:
    """Cut the step short at its first switch, and say whether there was one."""
    first, switched = 2.0, -1
    for i in range(len(modes)):
        if modes[i] == FLOORED:
            fraction = _first_switch(rates, p, modes, work, clock, i)
            if fraction < first:
                first, switched = fraction, i
    if switched < 0:
        return False
    for i in range(len(modes)):
        work[NOW, i] = interpolate(work[SEGMENT:], i, first)
        if modes[i] == FLOORED and work[NOW, i] < 0.0:
            work[NOW, i] = ABSENT
    work[NOW, switched] = ABSENT if work[SEGMENT, switched] > PRESENT else 0.0
    clock[TIME] = min(clock[TIME], clock[STEP_START] + first * clock[STEP])
    call(field, clock[TIME], work[NOW], p, work[SLOPE])
    return True


@inner
def empty_if_spent(field: int, p: Array, modes: Modes, work: Array, clock: Array) -> bool:
    """When steps have collapsed on a population's last moment (x' = -sqrt(x)), empty it."""
    for i in range(len(modes)):
        left = population(work[NOW, i], modes[i])
        spent = left < -work[SLOPE, i] * 1e-9 * clock[TIME] and left < 1e-4 * work[PEAK, i]
        if modes[i] == FLOORED and spent:
            work[NOW, i] = ABSENT
            clock[NEXT_STEP] = 1e-6 * clock[TIME]
            call(field, clock[TIME], work[NOW], p, work[SLOPE])
            return True
    return False
