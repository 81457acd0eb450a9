"""`advance`, the one step by which every kernel follows an orbit, and a record of such steps."""

from ...model import Array
from .compiler import call, in_place, inner
from .floor import apply_floor, empty_if_spent, near_floor
from .segments import SEGMENT_ROWS, Modes
from .stepper import (
    FINISHED,
    FULL,
    NEXT_STEP,
    NOW,
    RUNNING,
    SEGMENT,
    SLOPE,
    STEP,
    STEP_START,
    STIFF,
    STIFFNESS,
    STUCK,
    TIME,
    fill_segment,
    step,
)

# The addresses of a flow's code. LINEARISATION, the slopes and then their Jacobian, may be 0
# for `record`, which returns STIFF when it needs more than explicit steps.
Compiled = tuple[int, int, int]
FIELD, RATES, LINEARISATION = range(3)

# SciPy's steps cost some fifty of ours, so a stiff stretch must be long to be worth handing over.
_STIFF_STEPS_AHEAD = 20_000


@inner
def advance(
    compiled: Compiled,
    p: Array,
    modes: Modes,
    work: Array,
    clock: Array,
    end: float,
    dense: bool,
) -> int:
    """One step, with its polynomial if `dense`. It ends where a floor is met or left.

    Callers may read NOW, BEFORE, SLOPE, SEGMENT and the times in the clock, which any method
    put here must leave filled. One that writes to NOW calls `resume` before its next step.
    """
    field, rates = compiled[FIELD], compiled[RATES]
    code = step(field, p, modes, work, clock, end)
    while code == STUCK and empty_if_spent(field, p, modes, work, clock):
        code = step(field, p, modes, work, clock, end)
    near = code == RUNNING and near_floor(modes, work, clock)
    if near or (dense and code == RUNNING):
        fill_segment(field, p, work, clock)
    if near:
        apply_floor(field, rates, p, modes, work, clock)
    return code


@inner
def resume(compiled: Compiled, p: Array, work: Array, clock: Array) -> None:
    """Make ready to advance from a state that was put in NOW by hand."""
    call(compiled[FIELD], clock[TIME], work[NOW], p, work[SLOPE])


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
    """Fill `segments` from row `count` on. `spans` gets each one's start, width and end."""
    while clock[TIME] < end:
        if count == len(segments):
            return FULL, count
        if clock[STIFFNESS] > 30 and end - clock[TIME] > _STIFF_STEPS_AHEAD * clock[NEXT_STEP]:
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
