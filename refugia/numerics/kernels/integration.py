"""`advance`, the one step by which every kernel follows an orbit, and a record of such steps."""

from ...model import Array
from .compiler import call, call_kernel, in_place, inner
from .segments import SEGMENT_ROWS, Modes
from .stepper import (
    FINISHED,
    FULL,
    HOLDING,
    NOW,
    RUNNING,
    SEGMENT,
    SLOPE,
    STEP,
    STEP_START,
    STIFF,
    TIME,
    UNBROKEN,
)
from .stepping import (
    FIELD,
    HELD_LINEARISATION,
    LINEARISATION,
    RATES,
    STEPPER,
    Compiled,
    turns_stiff,
)

__all__ = ["FIELD", "LINEARISATION", "RATES", "Compiled", "advance", "record", "resume"]


@inner
def advance(
    compiled: Compiled, p: Array, modes: Modes, work: Array, clock: Array, end: float, dense: bool
) -> int:
    """One step, with its polynomial if `dense`. It ends where a floor or a switch is met or left.

    Callers may read NOW, BEFORE, SLOPE, SEGMENT and the times in the clock, which any method
    put here must leave filled. One that writes to NOW calls `resume` before its next step.
    """
    arguments = compiled, p, modes, work, clock, float(end), bool(dense)
    return call_kernel(compiled[STEPPER], arguments)


@inner
def resume(compiled: Compiled, p: Array, work: Array, clock: Array) -> None:
    """Make ready to advance from a state that was put in NOW by hand."""
    call(compiled[FIELD], clock[TIME], work[NOW], p, work[SLOPE])
    clock[UNBROKEN] = clock[HOLDING] = 0.0


@in_place
def record(
    compiled: Compiled,
    p: Array,
    modes: Modes,
    work: Array,
    clock: Array,
    end: float,
    spans: Array,
    segments: Array,
    count: int,
) -> tuple[int, int]:
    """Fill `segments` from row `count` on. `spans` gets each one's start, width and end.

    It may be given no linearisations, and then returns STIFF when it needs one.
    """
    while clock[TIME] < end:
        if count == len(segments):
            return FULL, count
        if not compiled[HELD_LINEARISATION] and turns_stiff(clock, end):
            return STIFF, count
        code = advance(compiled, p, modes, work, clock, end, True)
        if code != RUNNING:
            return code, count
        spans[count, 0], spans[count, 1] = clock[STEP_START], clock[STEP]
        spans[count, 2] = clock[TIME]
        for row in range(SEGMENT_ROWS):
            for i in range(len(modes)):
                segments[count, row, i] = work[SEGMENT + row, i]
        count += 1
    return FINISHED, count
