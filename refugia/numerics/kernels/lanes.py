"""Step several orbits at once, each in a lane of the processor, at its own time and step size.

Only plain explicit steps go together. An orbit that is stiff or stuck takes its step alone.
"""

import numpy as np

from ...model import Array, Indices
from . import stepper
from .compiler import inlined, inner, kernel
from .floor import near_floor
from .integration import FIELD, Compiled, advance
from .segments import Modes
from .stepper import BEFORE, IN_LANE, IN_SEGMENT, IN_WORK, NOW, PEAK, SLOPE, STAGES_IN, TIME
from .stepping import finish_step, turns_stiff
from .vectors import LANES, as_vectors

# The address of the field for vectors, and the fewest orbits for which that is worth calling.
Wide = tuple[int, int]
# Each orbit's parameters, work array, clock, time to stop at and code. Then the lanes' own
# parameters, work array and results, which have the orbits along their last axis.
Crew = tuple[Array, Array, Array, Array, Indices, Array, Array, Array]

# Further codes: an orbit that is not to be stepped, and one whose step was refused.
IDLE, RETRYING = -1, -2
_TOGETHER = -3
_TIME, _WIDTH, _ERROR, _FACTOR, _HELD_BACK = range(5)


@kernel
def muster(orbits: int, size: int, parameters: int, tolerance: float) -> Crew:
    """Room for up to LANES orbits, all idle."""
    clocks, codes = np.zeros((orbits, stepper.CLOCK_SIZE)), np.empty(orbits, np.int64)
    for lane in range(orbits):
        stepper.set_clock(clocks[lane], tolerance, 0.0)
        codes[lane] = IDLE
    return (
        np.zeros((orbits, parameters)),
        np.zeros((orbits, stepper.work_rows(size), size)),
        clocks,
        np.zeros(orbits),
        codes,
        np.zeros((parameters, LANES)),
        np.zeros((PEAK + 1, size, LANES)),
        np.zeros((_HELD_BACK + 1, LANES)),
    )


@inner
def board(
    field: int, modes: Modes, crew: Crew, lane: int, p: Array, start: Array, longest_step: float
) -> None:
    """Put the state `start` in this lane, at time zero."""
    ps, works, clocks, _, codes, wide_p, _, _ = crew
    for k in range(len(p)):
        ps[lane, k] = wide_p[k, lane] = p[k]
    clocks[lane, stepper.LONGEST_STEP], codes[lane] = longest_step, stepper.RUNNING
    stepper.begin(field, p, modes, works[lane], clocks[lane], start)


@inner
def _fetch_stages(crew: Crew, lane: int) -> None:
    _, works, clocks, _, _, _, wide_work, _ = crew
    for stage in range(1, SLOPE):
        for i in range(works.shape[2]):
            works[lane, stage, i] = wide_work[stage, i, lane]
    clocks[lane, STAGES_IN] = IN_WORK


@inner
def fill_segment(compiled: Compiled, crew: Crew, lane: int) -> None:
    """The polynomial of this lane's last step, which few steps need."""
    ps, works, clocks = crew[:3]
    if clocks[lane, STAGES_IN] == IN_LANE:
        _fetch_stages(crew, lane)
    if clocks[lane, STAGES_IN] != IN_SEGMENT:
        stepper.fill_segment(compiled[FIELD], ps[lane], works[lane], clocks[lane])


@inlined
def _gather(modes: Modes, crew: Crew) -> int:
    """Load the lanes with the orbits whose next step is a plain one, and count them."""
    _, works, clocks, ends, codes, _, wide_work, results = crew
    count = 0
    for lane in range(len(codes)):
        clock, results[_WIDTH, lane] = clocks[lane], 0.0
        if codes[lane] == IDLE or clock[stepper.IMPLICIT] or turns_stiff(clock, ends[lane]):
            continue
        width = stepper.next_width(clock, ends[lane])[0]
        if width < 0.0:
            continue
        results[_TIME, lane], results[_WIDTH, lane] = clock[TIME], width
        for i in range(len(modes)):
            wide_work[BEFORE, i, lane] = works[lane, NOW, i]
            wide_work[0, i, lane] = works[lane, SLOPE, i]
            wide_work[PEAK, i, lane] = works[lane, PEAK, i]
        codes[lane], count = _TOGETHER, count + 1
    return count


@inlined
def _scatter(compiled: Compiled, modes: Modes, crew: Crew, lane: int) -> int:
    ps, works, clocks, ends, _, _, wide_work, results = crew
    work, clock = works[lane], clocks[lane]
    judged = results[_ERROR, lane], results[_FACTOR, lane], results[_HELD_BACK, lane]
    if not stepper.accept(clock, ends[lane], *judged):
        return RETRYING
    for i in range(len(modes)):
        work[BEFORE, i], work[0, i] = work[NOW, i], work[SLOPE, i]
        work[NOW, i], work[SLOPE, i] = wide_work[NOW, i, lane], wide_work[SLOPE, i, lane]
    clock[STAGES_IN] = IN_LANE
    if not near_floor(modes, work, clock):
        return stepper.note_peaks(modes, work)
    _fetch_stages(crew, lane)
    return finish_step(compiled, ps[lane], modes, work, clock, False)


@inlined
def advance_all(compiled: Compiled, wide: Wide, modes: Modes, crew: Crew) -> None:
    """As `advance`, for each orbit that is not IDLE. Its code may also become RETRYING."""
    ps, works, clocks, ends, codes, wide_p, wide_work, results = crew
    together = len(codes) >= wide[1] and _gather(modes, crew) >= wide[1]
    if together:
        p, work, out = as_vectors(wide_p), as_vectors(wide_work), as_vectors(results)
        judged = stepper.attempt(wide[0], p, modes, work, clocks[0], out[_TIME], out[_WIDTH])
        out[_ERROR], out[_FACTOR], out[_HELD_BACK] = judged
    for lane in range(len(codes)):
        if together and codes[lane] == _TOGETHER:
            codes[lane] = _scatter(compiled, modes, crew, lane)
        elif codes[lane] != IDLE:
            alone = compiled, ps[lane], modes, works[lane], clocks[lane]
            codes[lane] = advance(*alone, ends[lane], False)
