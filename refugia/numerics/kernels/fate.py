"""Follow an orbit until it is clear where it is going."""

import math

import numpy as np

from ...model import Array
from . import sections, stepper, stopping, verdicts
from .compiler import inner, kernel
from .heteroclinic import lingers_longer
from .integration import FIELD, LINEARISATION, RATES, Compiled, advance, resume
from .peaks import (
    DRIFTS,
    REPEATS,
    UNCHANGED,
    distance_from,
    leap,
    mark_loop,
    nudge,
    nudge_along_chord,
    read_peaks,
    shortest_lag,
)
from .recurrence import RATIO, REMEMBERED, STATE, change_over, locate_peak, total_slope
from .sections import EXTENTS, MARK, PEAKS, TOTAL, TROUGHS, WINDOW, keep
from .segments import Modes
from .settling import rests_nearby
from .stepper import NOW, SLOPE, STIFFNESS, TIME, TOLERANCE
from .verdicts import CLOSED, CYCLE, ESCAPE, KIND, PERIOD, STEADY, UNDECIDED, report

# The columns of a plan, as in the solvers' `Plan`.
SPAN, SEASON, LONGEST, DRIFTING, CONSERVES = range(5)
THOROUGH = 20_000  # with this many steps to spend, every cycle off the plane is tested by a nudge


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


@kernel
def follow(
    compiled: Compiled,
    p: Array,
    modes: Modes,
    start: Array,
    sizes: Array,
    plan: Array,
    tolerance: float,
    most_steps: int,
    hurry: bool,
    verdict: Array,
) -> tuple[bool, float]:
    """Write the fate of `start` into `verdict`. With `hurry`, leap along slow drifts.

    It returns whether it leapt, and how nearly the late peaks repeated the first of them.
    """
    size, field, linearisation = len(modes), compiled[FIELD], compiled[LINEARISATION]
    season, forced = plan[SEASON], math.isfinite(plan[LONGEST])
    work, clock = stepper.workspace(size, tolerance, plan[LONGEST])
    history, times = np.empty((REMEMBERED, 3, size)), np.empty(REMEMBERED)
    scratch, notes = np.empty((4, size * size + size + 5)), np.zeros((sections.NOTE_ROWS, size))
    u, peaks, measured, spare = work[NOW], notes[PEAKS], scratch[0], np.empty(len(verdict))
    stepper.begin(field, p, modes, work, clock, start)
    far = sections.open_notes(notes, start, u, sizes)
    for i in range(size):
        notes[WINDOW + stopping.MOVED, i] = math.inf
    count = streak = swings = seasons = missed = steps = nudged = 0
    crashed, returned, leapt, in_doubt = -1, -1, False, False
    stride, heading, halfway, closest = 0.1, 0.0, 0.0, math.inf
    planar, review, noise = size <= 2 and not forced, plan[SPAN] / 4, 20.0 * tolerance
    rising = climbing = total_slope(modes, u, work[SLOPE], notes[TOTAL])
    while steps < most_steps + (nudged > 0) * most_steps // 2:
        found = spare if nudged else verdict  # a nudge into another basin leaves the cycle standing
        end = (seasons + 1) * season if season else math.inf
        code = advance(compiled, p, modes, work, clock, end, not season)
        t, steps = clock[TIME], steps + 1
        if code != stepper.RUNNING:
            escapes = code == stepper.OVERFLOW or stopping.has_grown(modes, u, sizes, 1e5 * far)
            escapes = escapes or stopping.blows_up(field, p, t, modes, u, work[SLOPE], scratch)
            report(found, ESCAPE if escapes else UNDECIDED, modes, u)
            return leapt, closest
        if steps == most_steps // 2:
            keep(notes, sections.LATE_LOW, u)
            keep(notes, sections.LATE_HIGH, u)
            halfway, swings = t, 0
        returning = sections.note_step(notes, modes, u, work[SLOPE], sizes, far)
        sections.widen(notes, WINDOW + stopping.LEAST, u)
        looking = steps % 6 == 0 and not forced
        if looking and rests_nearby(linearisation, p, modes, work, peaks, scratch, False):
            verdicts.report_root(
                found, compiled[RATES], p, modes, work[stepper.SPARE], peaks, scratch
            )
            return leapt, closest
        if t > review and (t >= end or not season):
            review = 2.0 * t
            if _review(field, p, modes, plan, work, clock, notes, scratch, found):
                return leapt, closest

        # Sample at the troughs of a species that crashed, until long after it last had one.
        slope = total_slope(modes, u, work[SLOPE], notes[TOTAL])
        if climbing < 0.0 <= slope:
            keep(notes, sections.ACROSS, u)
        turned = climbing > 0.0 >= slope and returning < 0 and clock[STIFFNESS] < 3.0
        missed, climbing, returned = missed + (turned or returning != returned), slope, returning
        if not (season or nudged) and (returning >= 0 if crashed < 0 else missed > 40):
            crashed, count, missed, rising = returning, 0, 0, 0.0
            for i in range(size):
                notes[TROUGHS, i] = -1.0 if i == crashed else 0.0
        slope = slope if crashed < 0 else -work[SLOPE, crashed]
        before, rising = rising, slope
        dipped = crashed < 0 or u[crashed] < notes[sections.LOOP_HIGH, crashed] - 1e-3
        if not (t >= end if season else before > 0.0 >= slope and dipped):
            continue

        sample, section = history[count % REMEMBERED], notes[TOTAL if crashed < 0 else TROUGHS]
        swung, seasons = sections.close_loop(notes, modes, u, sample) or season > 0.0, seasons + 1
        if not season:
            t = locate_peak(field, p, modes, work, clock, section, before, slope, sample[STATE])
        times[count % REMEMBERED] = t
        # At the edge of stability, steps jitter and make peaks of their own.
        count = count + 1 if swung or clock[STIFFNESS] < 3.0 else 1
        if swung:
            swings, missed = swings + 1, 0
        summit, deep = math.log(peaks[crashed]), crashed >= 0 and not forced
        if deep and count and lingers_longer(history, times, count, modes, crashed, summit):
            verdicts.report_heteroclinic(found, history, count, modes, peaks, scratch)
            return leapt, closest
        if count > nudged > 0:
            if distance_from(history, count, nudged, notes[MARK], notes[EXTENTS]) < 2e-4:
                return leapt, closest
        elif not nudged and swings == 1:
            keep(notes, MARK, sample[STATE])
            closest = math.inf
        elif not nudged:
            closest = min(closest, sections.late_distance(notes, sample[STATE]))

        sign, lag = read_peaks(history, count, modes, peaks, noise, measured)
        streak = streak + 1 if sign in (REPEATS, UNCHANGED) else 0
        # A chaotic orbit can shadow an unstable cycle for a loop or two.
        confirmed = streak > (0 if planar else 2 * lag) and not plan[DRIFTING]
        stalled = sign == UNCHANGED and leapt and not (forced or nudged)
        # What dies out, or settles, can draw the rest on to one of many closed orbits.
        stalled = stalled and not mark_loop(history, count, lag, modes, peaks, measured, scratch[1])
        if stalled and rests_nearby(linearisation, p, modes, work, peaks, scratch, True):
            verdicts.report_root(
                found, compiled[RATES], p, modes, work[stepper.SPARE], peaks, scratch
            )
            return leapt, closest
        if confirmed and nudged:
            apart = distance_from(history, count, lag, notes[MARK], notes[EXTENTS])
            verdict[KIND] = CLOSED if (2e-3 if leapt else 2e-4) < apart < 0.5 else CYCLE
            return leapt, closest
        unhurried = not hurry or (forced and not season)
        if confirmed and (t > plan[SPAN] or season or not forced):
            lag = shortest_lag(history, count, lag, modes, peaks, measured, planar)
            verdict[KIND] = CYCLE
            verdict[PERIOD] = lag * season or t - times[(count - 1 - lag) % REMEMBERED]
            verdicts.report_loop(verdict, history, count, lag, modes, peaks, scratch)
            if crashed >= 0:
                verdicts.report_fullest(verdict, modes, notes)
            idle = mark_loop(history, count, lag, modes, peaks, notes[MARK], notes[EXTENTS])
            in_doubt = (sign == UNCHANGED and not leapt) or (idle and not planar)
            if (forced and not season) or not (in_doubt or (most_steps >= THOROUGH and not planar)):
                return leapt, closest
            if plan[CONSERVES] and not season:
                nudge_along_chord(modes, u, notes[sections.ACROSS])
            else:
                nudge(history, count, lag, u, season > 0.0)
            count, streak, nudged = 0, 0, lag
        elif (
            sign == DRIFTS
            and not unhurried
            and not (deep and measured[RATIO] > 1.0 and summit - u[crashed] > 50.0)
        ):
            # A leap that overshoots shortens the next, or they could go to and fro for ever.
            drift = change_over(history, count, lag, 0)
            stride, heading = stride * (0.3 if drift * heading < 0.0 else 1.0), drift
            leap(history, count, lag, modes, measured, u, stride, plan[CONSERVES] > 0.0)
            count, leapt = 0, True
        keep(notes, sections.FULLEST, u)
        if count == 0:
            resume(compiled, p, work, clock)
            rising = 0.0
    if nudged:
        verdict[KIND] = UNDECIDED if in_doubt else CYCLE
    else:
        swing = (season or (clock[TIME] - halfway) / swings) if swings > 20 else 0.0
        last = history[(count - 1) % REMEMBERED, STATE] if season and count else u
        verdicts.report_unfinished(verdict, modes, last, notes, sizes, far, swing)
    return leapt, closest
