"""Follow many orbits to their fates. A lane that is done with one takes up the next."""

import numpy as np

from ...model import Array
from . import fate
from .compiler import in_place, inlined, kernel
from .fate import AT_PEAK, ENDED, LONGEST, RUN, SEASON, Run
from .integration import FIELD, Compiled
from .lanes import IDLE, RETRYING, Crew, Wide, advance_all, board, fill_segment, muster
from .loops import at_peak
from .recurrence import REMEMBERED
from .sections import NOTE_ROWS
from .segments import Modes
from .stepper import NOW, RUNNING
from .vectors import LANES
from .verdicts import HEAD

# Each lane's run, notes, peaks and their times; then room that they share, and a spare verdict.
Watch = tuple[Run, Array, Array, Array, Array, Array]
# The rows of parameters, plans and starts. A single row of parameters, and its plan, serves all.
Task = tuple[Array, Array, Array]
# For each start: its verdict, whether it leapt, and how nearly its late peaks repeated.
Found = tuple[Array, Array, Array]


@kernel
def prepare(
    task: Task, tolerance: float, most_steps: int, hurry: bool
) -> tuple[Crew, Watch, Found]:
    (count, size), lanes = task[2].shape, min(len(task[2]), LANES)
    runs: Run = np.empty(lanes, RUN)
    width = HEAD + 3 * size
    for run in runs:
        run.most_steps, run.hurry = most_steps, hurry
    earlier = np.empty((lanes, REMEMBERED, 3, size)), np.empty((lanes, REMEMBERED))
    room = np.empty((4, size * size + size + 5)), np.empty(width)
    return (
        muster(lanes, size, task[0].shape[1], tolerance),
        (runs, np.empty((lanes, NOTE_ROWS, size)), *earlier, *room),
        (np.zeros((count, width)), np.zeros(count), np.zeros(count)),
    )


@inlined
def _is_trapped(traps: Array, u: Array, verdict: Array) -> bool:
    """A trap is a centre in the plane, a matrix that makes it the unit circle, and a verdict."""
    for k in range(len(traps)):
        x, y = u[0] - traps[k, 0], u[1] - traps[k, 1]
        across, up = traps[k, 2] * x + traps[k, 3] * y, traps[k, 4] * x + traps[k, 5] * y
        if across * across + up * up < 1.0:
            for entry in range(len(verdict)):
                verdict[entry] = traps[k, 6 + entry]
            return True
    return False


@inlined
def _has_ended(
    compiled: Compiled,
    modes: Modes,
    sizes: Array,
    plan: Array,
    crew: Crew,
    watch: Watch,
    lane: int,
    verdict: Array,
) -> bool:
    ps, works, clocks, ends, codes = crew[:5]
    runs, notes, history, times, scratch, spare = watch
    run, orbit = runs[lane], (ps[lane], plan, works[lane], clocks[lane], notes[lane])
    found = spare if run.nudged else verdict  # a nudge into another basin leaves the cycle standing
    if codes[lane] != RUNNING:
        fate.report_failure(run, compiled[FIELD], codes[lane], modes, sizes, orbit, scratch, found)
        return True
    state = fate.after_step(run, compiled, modes, sizes, orbit, scratch, found)
    if state == AT_PEAK:
        if not plan[SEASON]:
            fill_segment(compiled, crew, lane)
        earlier = history[lane], times[lane]
        state = at_peak(run, compiled, modes, orbit, earlier, scratch, verdict, found)
        ends[lane] = fate.next_season(run, plan)
    if state != ENDED and fate.is_spent(run):
        fate.report_spent(run, modes, sizes, orbit, history[lane], verdict)
        return True
    return state == ENDED


@in_place
def follow(
    compiled: Compiled,
    wide: Wide,
    modes: Modes,
    sizes: Array,
    traps: Array,
    task: Task,
    prepared: tuple[Crew, Watch, Found],
    begun: int,
    steps: int,
) -> int:
    """Go on for about so many `steps`. It returns how many starts are begun, or -1 at the end."""
    (ps, plans, starts), (crew, watch, (verdicts, leapt, closest)) = task, prepared
    (_, works, clocks, ends, codes), (runs, notes) = crew[:5], watch[:2]
    while steps > 0:
        busy = 0
        for lane in range(len(runs)):
            if codes[lane] == IDLE and begun < len(starts):
                p, plan = ps[min(begun, len(ps) - 1)], plans[min(begun, len(ps) - 1)]
                board(compiled[FIELD], modes, crew, lane, p, starts[begun], plan[LONGEST])
                orbit = p, plan, works[lane], clocks[lane], notes[lane]
                fate.open_run(runs[lane], modes, sizes, orbit, starts[begun])
                runs[lane].row, begun = begun, begun + 1
                ends[lane] = fate.next_season(runs[lane], plan)
            busy += codes[lane] != IDLE
        if not busy:
            return -1
        advance_all(compiled, wide, modes, crew)
        steps -= busy
        for lane in range(len(runs)):
            if codes[lane] == IDLE or codes[lane] == RETRYING:
                continue
            row = runs[lane].row
            plan, verdict = plans[min(row, len(ps) - 1)], verdicts[row]
            trapped = not runs[lane].nudged and _is_trapped(traps, works[lane, NOW], verdict)
            if trapped or _has_ended(compiled, modes, sizes, plan, crew, watch, lane, verdict):
                codes[lane], leapt[row], closest[row] = IDLE, runs[lane].leapt, runs[lane].closest
    return begun
