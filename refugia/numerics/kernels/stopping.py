"""Recognise rest from the orbit alone: on a line of equilibria, a switch, or a slow approach."""

import math

from ...model import Array
from .compiler import call, inner
from .segments import LOGARITHM, PRESENT, SIGNED, Modes, population

# Rows of a window, which is the time since the last review, and twice as long as the one before.
FIRST, LEAST, MOST, MOVED, FADING = range(5)


@inner
def keeps_falling(
    field: int, p: Array, t: float, modes: Modes, u: Array, falls: Array, scratch: Array
) -> bool:
    """Whether the logarithms that fall, at these rates, would meet no level that holds them."""
    trial, out = scratch[0], scratch[1]
    for lead in range(len(modes)):
        depth = 0.0
        while falls[lead] > 0.0 and depth < 100.0 and u[lead] - depth > -600.0:
            depth += 0.5 if depth < 45.0 else 5.0
            for i in range(len(modes)):
                trial[i] = u[i] - depth * falls[i] / falls[lead]
            call(field, t, trial, p, out)
            if out[lead] > 0.0:
                return False
    return True


@inner
def has_stopped(
    modes: Modes, u: Array, slope: Array, window: Array, peaks: Array, wobble: float
) -> bool:
    """Whether each variable rests or fades away, and none gathers pace. It opens a new window.

    With forcing, the whole window must lie within `wobble`. FADING gets each fall, or 0.
    """
    stopped = True
    for i in range(len(modes)):
        value, first = population(u[i], modes[i]), population(window[FIRST, i], modes[i])
        extent = population(window[MOST, i], modes[i]) - population(window[LEAST, i], modes[i])
        scale = max(abs(value), peaks[i] if modes[i] == SIGNED else 0.0)
        moved, fall = abs(value - first), 0.0
        # A steady creep, however slow, goes twice as far in each window.
        rests = moved <= min(1e-7 * scale, 1.3 * window[MOVED, i])
        rests = rests and window[MOVED, i] <= 1e-6 * scale and not extent > wobble * scale
        if modes[i] == LOGARITHM and u[i] > PRESENT:
            fall = window[FIRST, i] - u[i]
            rests = rests and abs(fall) <= 1e-6
        elif modes[i] != SIGNED:
            fall = math.inf if value < 1e-280 else math.log(first / value)
        rare = max(value, first, extent) < 1e-7 * peaks[i]
        returning = slope[i] > 0.0 and math.isinf(wobble) and math.isfinite(fall)
        fades = rare and fall > 0.02 and not returning
        if modes[i] == SIGNED and abs(value) < 1e-7 * peaks[i]:
            fall, fades = 1.0, rests
        stopped = stopped and (rests or fades)
        window[FADING, i] = fall if fades else 0.0
        window[FIRST, i] = window[LEAST, i] = window[MOST, i] = u[i]
        window[MOVED, i] = moved
    return stopped


@inner
def stays_down(
    field: int,
    p: Array,
    t: float,
    modes: Modes,
    u: Array,
    window: Array,
    ages: int,
    scratch: Array,
) -> bool:
    """Whether what fades goes on doing so: at this time, and at `ages` - 1 far later ones."""
    falls = scratch[2]
    for i in range(len(modes)):
        falls[i] = window[FADING, i] if modes[i] == LOGARITHM else 0.0
    for age in range(ages):
        if not keeps_falling(field, p, t * 100.0**age, modes, u, falls, scratch):
            return False
    return True


@inner
def blows_up(
    field: int, p: Array, t: float, modes: Modes, u: Array, slope: Array, scratch: Array
) -> bool:
    """Whether steps collapsed on a rate that grows with its variable, and not on a pole."""
    trial, out = scratch[0], scratch[1]
    for lead in range(len(modes)):
        pace = slope[lead] / (1.0 if modes[lead] == LOGARITHM else u[lead])
        for i in range(len(modes)):
            trial[i] = u[i]
        trial[lead] = u[lead] + 0.7 if modes[lead] == LOGARITHM else 2.0 * u[lead]
        call(field, t, trial, p, out)
        if pace * t > 1e9 and out[lead] / slope[lead] > 10.0:
            return True
    return False


@inner
def has_grown(modes: Modes, u: Array, sizes: Array, factor: float) -> bool:
    grown = False
    for i in range(len(modes)):
        grown = grown or abs(population(u[i], modes[i])) > factor * sizes[i]
    return grown
