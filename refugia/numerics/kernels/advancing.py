"""Where an orbit is after a given time, or on its next return to a ray."""

import math

import numpy as np

from ...model import Array
from .compiler import inner, kernel
from .integration import FIELD, Compiled, advance
from .segments import PRESENT, Modes, interpolate
from .stepper import (
    BEFORE,
    NOW,
    RUNNING,
    SEGMENT,
    SLOPE,
    STEP,
    STEP_START,
    TIME,
    begin_at,
    workspace,
)


@inner
def run_until(
    compiled: Compiled, p: Array, modes: Modes, work: Array, clock: Array, end: float, most: int
) -> int:
    """The steps that were left over, or -1 if `end` was not reached."""
    while clock[TIME] < end:
        most -= 1
        if most < 0 or advance(compiled, p, modes, work, clock, end, False) != RUNNING:
            return -1
    return most


@kernel
def advance_rows(
    compiled: Compiled,
    ps: Array,
    modes: Modes,
    starts: Array,
    span: float,
    tolerance: float,
    most: int,
) -> tuple[Array, int]:
    """The coordinates after `span` for each row, NaN where that failed, and the steps taken."""
    steps = 0
    ends = np.empty_like(starts)
    work, clock = workspace(len(modes), tolerance, math.inf)
    for row in range(len(starts)):
        p = ps[min(row, len(ps) - 1)]
        begin_at(compiled[FIELD], p, modes, work, clock, starts[row])
        left = run_until(compiled, p, modes, work, clock, span, most)
        steps += most - left
        for i in range(len(modes)):
            ends[row, i] = math.nan if left < 0 else work[NOW, i]
    return ends, steps


@kernel
def first_return(
    compiled: Compiled,
    p: Array,
    modes: Modes,
    centre: Array,
    axis: int,
    offset: float,
    most: int,
) -> tuple[float, float]:
    """The offset and the time at which a planar orbit is back on the ray from `centre`."""
    work, clock = workspace(2, 1e-11, math.inf)
    start, across = centre.copy(), 1 - axis
    start[axis] += offset
    begin_at(compiled[FIELD], p, modes, work, clock, start)
    resting = 1e-7 * min(abs(offset), 1.0)
    heading = math.copysign(1.0, work[SLOPE, across])
    for _ in range(most):
        code = advance(compiled, p, modes, work, clock, math.inf, True)
        if code != RUNNING or min(work[NOW, 0], work[NOW, 1]) < PRESENT:
            break
        if abs(work[NOW, 0] - work[BEFORE, 0]) + abs(work[NOW, 1] - work[BEFORE, 1]) < resting:
            break
        before = heading * (work[BEFORE, across] - centre[across])
        if before < 0.0 <= heading * (work[NOW, across] - centre[across]):
            low, high = 0.0, 1.0
            for _ in range(48):
                middle = 0.5 * (low + high)
                if heading * (interpolate(work[SEGMENT:], across, middle) - centre[across]) < 0.0:
                    low = middle
                else:
                    high = middle
            reached = interpolate(work[SEGMENT:], axis, high) - centre[axis]
            if reached * offset > 0.0:
                return reached, clock[STEP_START] + high * clock[STEP]
    return math.nan, math.nan
