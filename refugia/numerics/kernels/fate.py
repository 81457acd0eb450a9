"""Watch one orbit, step by step, until it is clear where it is going."""

import math
from typing import Any

import numpy as np

from ...model import Array
from . import sections, stepper, stopping, verdicts
from .compiler import inlined, inner
from .integration import FIELD, LINEARISATION, RATES, Compiled
from .recurrence import (
    REMEMBERED,
    STATE,
    total_slope,
)
from .sections import PEAKS, TOTAL, TROUGHS, WINDOW, keep
from .segments import Modes
from .settling import has_slowed, rests_nearby
from .stepper import NOW, SLOPE, STIFFNESS, TIME, TOLERANCE
from .verdicts import CYCLE, ESCAPE, KIND, STEADY, UNDECIDED, report

# The columns of a plan, as in the solvers' `Plan`.
SPAN, SEASON, LONGEST, DRIFTING, CONSERVES = range(5)
THOROUGH = 20_000  # with this many steps to spend, every cycle off the plane is tested by a nudge

# What is remembered of an orbit between its steps. `closest` is how nearly the late peaks
# repeated the first of them, and with `hurry` it may leap along slow drifts. `still` is
# whether the loop that it was nudged off had stopped changing.
_COUNTS = "row most_steps steps count streak swings seasons missed nudged crashed returned"
_AMOUNTS = "far stride heading halfway closest review rising before climbing first_period"
RUN = np.dtype(
    [(name, np.int64) for name in _COUNTS.split()]
    + [(name, np.float64) for name in _AMOUNTS.split()]
    + [(name, np.bool_) for name in ("hurry", "leapt", "in_doubt", "still")],
    align=True,
)
Run = Any
# An orbit's parameters, plan, work array, clock and notes.
Orbit = tuple[Array, Array, Array, Array, Array]

GOING, AT_PEAK, ENDED = range(3)


@inner
def _review(
    field: int,
    p: Array,
    modes: Modes,
    plan: Array,
    work: Array,
    clock: Array,
    notes: Array,
    scratch: Array,
    verdict: Array,
) -> bool:
    """Whether the orbit has stopped, since the last review. If so, that is the verdict."""
    u, t, window, forced = work[NOW], clock[TIME], notes[WINDOW:], math.isfinite(plan[LONGEST])
    wobble, ages = (max(1e-7, 30.0 * clock[TOLERANCE]), 0) if forced else (math.inf, 1)
    if plan[DRIFTING] > 1.0:
        clock[stepper.LONGEST_STEP], ages = max(plan[LONGEST], t / 200), 6
    if not stopping.has_stopped(modes, u, work[SLOPE], window, notes[PEAKS], wobble):
        return False
    if t <= plan[SPAN] or not stopping.stays_down(field, p, t, modes, u, window, ages, scratch):
        return False
    report(verdict, STEADY, modes, u)
    for i in range(len(modes)):
        if window[stopping.FADING, i] > 0.0:
            verdicts.report_lost(verdict, len(modes), i)
    return True


@inner
def open_run(run: Run, modes: Modes, sizes: Array, orbit: Orbit, start: Array) -> None:
    _, plan, work, _, notes = orbit
    run.far = sections.open_notes(notes, start, work[NOW], sizes)
    for i in range(len(modes)):
        notes[WINDOW + stopping.MOVED, i] = math.inf
    run.count = run.streak = run.swings = run.seasons = run.missed = run.steps = run.nudged = 0
    run.crashed, run.returned, run.leapt, run.in_doubt = -1, -1, False, False
    run.stride, run.heading, run.halfway, run.closest = 0.1, 0.0, 0.0, math.inf
    run.review = plan[SPAN] / 4
    run.rising = run.climbing = total_slope(modes, work[NOW], work[SLOPE], notes[TOTAL])


@inner
def next_season(run: Run, plan: Array) -> float:
    return float((run.seasons + 1) * plan[SEASON]) if plan[SEASON] else math.inf


@inner
def report_failure(
    run: Run,
    field: int,
    code: int,
    modes: Modes,
    sizes: Array,
    orbit: Orbit,
    scratch: Array,
    found: Array,
) -> None:
    """When a step could not be taken."""
    p, _, work, clock, _ = orbit
    u, t = work[NOW], clock[TIME]
    escapes = code == stepper.OVERFLOW or stopping.has_grown(modes, u, sizes, 1e5 * run.far)
    escapes = escapes or stopping.blows_up(field, p, t, modes, u, work[SLOPE], scratch)
    report(found, ESCAPE if escapes else UNDECIDED, modes, u)


@inner
def report_if_resting(
    compiled: Compiled, modes: Modes, orbit: Orbit, scratch: Array, lax: bool, found: Array
) -> bool:
    p, _, work, _, notes = orbit
    if not rests_nearby(compiled[LINEARISATION], p, modes, work, notes[PEAKS], scratch, lax):
        return False
    root = work[stepper.SPARE]
    verdicts.report_root(found, compiled[RATES], p, modes, root, notes[PEAKS], scratch)
    return True


@inlined
def after_step(
    run: Run,
    compiled: Compiled,
    modes: Modes,
    sizes: Array,
    orbit: Orbit,
    scratch: Array,
    found: Array,
) -> int:
    """ENDED with the verdict in `found`, GOING, or AT_PEAK if `loops.at_peak` is to be called."""
    p, plan, work, clock, notes = orbit
    u, t, season, end = work[NOW], clock[TIME], plan[SEASON], next_season(run, plan)
    run.steps += 1
    if run.steps == run.most_steps // 2:
        keep(notes, sections.LATE_LOW, u)
        keep(notes, sections.LATE_HIGH, u)
        run.halfway, run.swings = t, 0
    returning, slope = sections.note_step(notes, modes, u, work[SLOPE], sizes, run.far)
    sections.widen(notes, WINDOW + stopping.LEAST, u)
    looking = run.steps % 6 == 0 and not math.isfinite(plan[LONGEST])
    looking = looking and has_slowed(modes, work, notes[PEAKS])
    if looking and report_if_resting(compiled, modes, orbit, scratch, False, found):
        return ENDED
    if t > run.review and (t >= end or not season):
        run.review = 2.0 * t
        if _review(compiled[FIELD], p, modes, plan, work, clock, notes, scratch, found):
            return ENDED

    # Sample at the troughs of a species that crashed, until long after it last had one.
    if run.climbing < 0.0 <= slope:
        keep(notes, sections.ACROSS, u)
    turned = run.climbing > 0.0 >= slope and returning < 0 and clock[STIFFNESS] < 3.0
    run.missed += turned or returning != run.returned
    run.climbing, run.returned = slope, returning
    if not (season or run.nudged) and (returning >= 0 if run.crashed < 0 else run.missed > 40):
        run.crashed, run.count, run.missed, run.rising = returning, 0, 0, 0.0
        for i in range(len(modes)):
            notes[TROUGHS, i] = -1.0 if i == returning else 0.0
    crashed = run.crashed
    run.before, run.rising = run.rising, slope if crashed < 0 else -work[SLOPE, crashed]
    dipped = crashed < 0 or u[crashed] < notes[sections.LOOP_HIGH, crashed] - 1e-3
    peaked = t >= end if season else run.before > 0.0 >= run.rising and dipped
    return AT_PEAK if peaked else GOING


@inner
def is_spent(run: Run) -> bool:
    return bool(run.steps >= run.most_steps + (run.nudged > 0) * run.most_steps // 2)


@inner
def report_spent(
    run: Run, modes: Modes, sizes: Array, orbit: Orbit, history: Array, verdict: Array
) -> None:
    _, plan, work, clock, notes = orbit
    if run.nudged:
        verdict[KIND] = UNDECIDED if run.in_doubt else CYCLE
        return
    season, count = plan[SEASON], run.count
    swing = (season or (clock[TIME] - run.halfway) / run.swings) if run.swings > 20 else 0.0
    last = history[(count - 1) % REMEMBERED, STATE] if season and count else work[NOW]
    verdicts.report_unfinished(verdict, modes, last, notes, sizes, run.far, swing)
