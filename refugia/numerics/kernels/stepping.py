"""What one step does: choose the explicit or the implicit method, and heed floors and switches."""

import math
from functools import cache

import numba

from ...model import Array
from .compiler import address_of, call, in_place, inner
from .floor import apply_floor, empty_if_spent, near_floor
from .radau import implicit_step
from .segments import Modes, interpolate
from .stepper import (
    FASTEST,
    HELD,
    HOLDING,
    IMPLICIT,
    IMPLICIT_STEPS,
    IN_SEGMENT,
    IN_WORK,
    NEXT_STEP,
    NOW,
    PATIENCE,
    REACH,
    REFUSED,
    RUNNING,
    SEGMENT,
    SLOPE,
    STAGES_IN,
    STEP,
    STEP_START,
    STIFFNESS,
    STUCK,
    TIME,
    UNBROKEN,
    WASTED,
    fill_segment,
    note_peaks,
    step,
)
from .switching import (
    Switches,
    first_crossing,
    hold,
    next_switch_in_time,
    note_thresholds,
    try_sliding,
)

# The addresses of a flow's code, where a LINEARISATION is the slopes and then their Jacobian.
# Steps use the HELD pair, which is the same code unless the rates have switches. Three entries
# describe the switches, and the last is `step_address()`.
Compiled = tuple[int, int, int, int, int, int, int, int, int]
FIELD, RATES, LINEARISATION, HELD_FIELD, HELD_LINEARISATION, READER, TIMED, SWITCHES = range(8)
STEPPER = 8

_WORTHWHILE = 5.0  # times REACH: an implicit step costs about four explicit ones


@inner
def turns_stiff(clock: Array, end: float) -> bool:
    held_back = clock[STIFFNESS] > 3.0 + clock[PATIENCE] and not clock[REFUSED]
    return bool(held_back and end - clock[TIME] > 10.0 * clock[NEXT_STEP])


@inner
def _choose_method(clock: Array, stepped: bool) -> None:
    """Go back to explicit steps once implicit ones stop paying. A poor try delays the next."""
    paid = clock[NEXT_STEP] * clock[FASTEST] > _WORTHWHILE * clock[REACH]
    clock[WASTED] = 0.0 if paid else clock[WASTED] + 1.0
    clock[IMPLICIT] += 1.0
    if not stepped or clock[WASTED] > 2.0:
        clock[PATIENCE] = min(2.0 * clock[PATIENCE] + 4.0, 200.0) if clock[IMPLICIT] < 8.0 else 0.0
        clock[IMPLICIT] = clock[WASTED] = 0.0


@inner
def _smooth_step(
    compiled: Compiled, p: Array, modes: Modes, work: Array, clock: Array, end: float, dense: bool
) -> int:
    """One step by the method that suits, cut short at a floor."""
    field, implicit = compiled[HELD_FIELD], False
    if turns_stiff(clock, end):
        clock[IMPLICIT], clock[STIFFNESS], clock[UNBROKEN] = 1.0, 0.0, 0.0
        clock[NEXT_STEP] *= 2.0
    if clock[IMPLICIT]:
        implicit = implicit_step(field, compiled[HELD_LINEARISATION], p, modes, work, clock, end)
        clock[IMPLICIT_STEPS] += implicit
        _choose_method(clock, implicit)
    while not implicit and step(field, p, modes, work, clock, end) == STUCK:
        if not empty_if_spent(field, p, modes, work, clock):
            return STUCK
    clock[STAGES_IN] = IN_SEGMENT if implicit else IN_WORK
    return finish_step(compiled, p, modes, work, clock, dense)


@inner
def finish_step(
    compiled: Compiled, p: Array, modes: Modes, work: Array, clock: Array, dense: bool
) -> int:
    field, code = compiled[HELD_FIELD], note_peaks(modes, work)
    near = code == RUNNING and near_floor(modes, work, clock)
    if clock[STAGES_IN] == IN_WORK and (near or (dense and code == RUNNING)):
        fill_segment(field, p, work, clock)
    if near and apply_floor(field, compiled[RATES], p, modes, work, clock):
        clock[UNBROKEN] = 0.0
    return code


@inner
def _switches(compiled: Compiled, p: Array) -> Switches:
    return compiled[READER], len(p), compiled[TIMED], compiled[SWITCHES]


@inner
def _hold_afresh(compiled: Compiled, p: Array, work: Array, clock: Array) -> None:
    for k in range(len(p) + 2 * compiled[SWITCHES]):
        clock[HELD + k] = p[k] if k < len(p) else 0.0
    hold(_switches(compiled, p), work, clock)
    call(compiled[HELD_FIELD], clock[TIME], work[NOW], clock[HELD:], work[SLOPE])
    clock[HOLDING] = 1.0


@inner
def _pass_switches(compiled: Compiled, p: Array, work: Array, clock: Array, due: bool) -> None:
    """Cut the last step short at a threshold, and set the levels for the next."""
    switches = _switches(compiled, p)
    fraction, within = 2.0, min(1.0, (clock[TIME] - clock[STEP_START]) / clock[STEP])
    if compiled[SWITCHES] > compiled[TIMED]:
        fraction = first_crossing(switches, work, clock, within)
    floored = clock[TIME] < clock[STEP_START] + clock[STEP] * (1.0 - 1e-12)
    crossed = fraction <= within - (1e-12 if floored else 0.0)
    if crossed:
        for i in range(work.shape[1]):
            work[NOW, i] = interpolate(work[SEGMENT:], i, fraction)
        clock[TIME] = min(clock[TIME], clock[STEP_START] + fraction * clock[STEP])
        clock[NEXT_STEP] = min(clock[NEXT_STEP], clock[STEP])
    if crossed or floored or due:
        note_thresholds(switches, work, clock)
        if crossed:
            try_sliding(switches, work, clock)
        hold(switches, work, clock)
        call(compiled[HELD_FIELD], clock[TIME], work[NOW], clock[HELD:], work[SLOPE])
        clock[UNBROKEN] = 0.0


@in_place
def _whole_step(
    compiled: Compiled, p: Array, modes: Modes, work: Array, clock: Array, end: float, dense: bool
) -> int:
    values, due = p, math.inf
    if compiled[SWITCHES]:
        if not clock[HOLDING]:
            _hold_afresh(compiled, p, work, clock)
        if compiled[TIMED]:
            due = next_switch_in_time(_switches(compiled, p), work, clock)
        values, dense = clock[HELD:], True
    code = _smooth_step(compiled, values, modes, work, clock, min(end, due), dense)
    if compiled[SWITCHES] and code == RUNNING:
        _pass_switches(compiled, p, work, clock, clock[TIME] >= due * (1.0 - 1e-14))
    return code


@cache
def step_address() -> int:
    compiled, row = numba.types.UniTuple(numba.int64, STEPPER + 1), numba.float64[::1]
    arrays = row, numba.int64[::1], numba.float64[:, ::1], row
    return address_of(_whole_step, compiled, *arrays, numba.float64, numba.boolean)
