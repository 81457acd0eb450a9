"""What each peak of an orbit adds: a verdict on its loops, a leap, or a nudge."""

import math

from ...model import Array
from . import sections, verdicts
from .compiler import inner
from .fate import (
    CONSERVES,
    DRIFTING,
    ENDED,
    GOING,
    LONGEST,
    SEASON,
    SPAN,
    THOROUGH,
    Orbit,
    Run,
    report_if_resting,
)
from .heteroclinic import lingers_longer
from .integration import FIELD, Compiled, resume
from .peaks import (
    DRIFTS,
    REPEATS,
    UNCHANGED,
    closes_in,
    distance_from,
    leap,
    mark_loop,
    nudge,
    nudge_along_chord,
    read_peaks,
    shortest_lag,
)
from .recurrence import (
    LATEST,
    RATIO,
    REMEMBERED,
    STATE,
    change_over,
    compare_peaks,
    locate_peak,
)
from .sections import EXTENTS, FIRST_LOOP, MARK, PEAKS, TOTAL, TROUGHS, keep
from .segments import Modes
from .stepper import NOW, STIFFNESS, TIME, TOLERANCE
from .verdicts import CLOSED, CYCLE, HEAD, KIND, PERIOD

Peaks = tuple[Array, Array]  # those remembered, and their times


@inner
def _sample(run: Run, field: int, modes: Modes, orbit: Orbit, earlier: Peaks) -> float:
    """Remember this peak, and give its time."""
    (p, plan, work, clock, notes), (history, times) = orbit, earlier
    t, sample = clock[TIME], history[run.count % REMEMBERED]
    swung = sections.close_loop(notes, modes, work[NOW], sample) or plan[SEASON] > 0.0
    if not plan[SEASON]:
        section, slopes = notes[TOTAL if run.crashed < 0 else TROUGHS], (run.before, run.rising)
        t = locate_peak(field, p, modes, work, clock, section, *slopes, sample[STATE])
    times[run.count % REMEMBERED], run.seasons = t, run.seasons + 1
    # At the edge of stability, steps jitter and make peaks of their own.
    run.count = run.count + 1 if swung or clock[STIFFNESS] < 3.0 else 1
    if swung:
        run.swings, run.missed = run.swings + 1, 0
    if not run.nudged and run.swings == 1:
        keep(notes, MARK, sample[STATE])
        run.closest = math.inf
    elif not run.nudged:
        run.closest = min(run.closest, sections.late_distance(notes, sample[STATE]))
    return float(t)


@inner
def _note_first_loop(run: Run, notes: Array, verdict: Array) -> None:
    run.first_period, size = verdict[PERIOD], notes.shape[1]
    for part in range(3):
        keep(notes, FIRST_LOOP + part, verdict[HEAD + part * size : HEAD + (part + 1) * size])


@inner
def _recall_first_loop(run: Run, notes: Array, verdict: Array) -> None:
    """Of a family of closed orbits, the start's own is not the one that a nudge led to."""
    verdict[PERIOD], size = run.first_period, notes.shape[1]
    for k in range(3 * size):
        verdict[HEAD + k] = notes[FIRST_LOOP + k // size, k % size]


@inner
def at_peak(
    run: Run,
    compiled: Compiled,
    modes: Modes,
    orbit: Orbit,
    earlier: Peaks,
    scratch: Array,
    verdict: Array,
    found: Array,
) -> int:
    """ENDED or GOING. Without seasons, it needs the last step's polynomial."""
    (p, plan, work, clock, notes), (history, times) = orbit, earlier
    u, peaks, measured = work[NOW], notes[PEAKS], scratch[0]
    season, forced = plan[SEASON], math.isfinite(plan[LONGEST])
    t = _sample(run, compiled[FIELD], modes, orbit, earlier)
    count, crashed, nudged, planar = run.count, run.crashed, run.nudged, len(u) <= 2 and not forced
    summit, deep = math.log(peaks[crashed]), crashed >= 0 and not forced
    if deep and count and lingers_longer(history, times, count, modes, crashed, summit):
        verdicts.report_heteroclinic(found, history, count, modes, peaks, scratch)
        return ENDED
    back = count > nudged > 0
    if back and distance_from(history, count, nudged, notes[MARK], notes[EXTENTS]) < 2e-4:
        return ENDED

    sign, lag = read_peaks(history, count, modes, peaks, 20.0 * clock[TOLERANCE], scratch)
    run.streak = run.streak + 1 if sign in (REPEATS, UNCHANGED) else 0
    # A chaotic orbit can shadow an unstable cycle for a loop or two.
    confirmed = run.streak > (0 if planar else 2 * lag) and not plan[DRIFTING]
    # Just above the noise, a drift is too ill measured for leaps to get anywhere.
    crawls = sign == DRIFTS and measured[LATEST] < 100.0 * clock[TOLERANCE]
    stalled = sign == UNCHANGED or (crawls and closes_in(history, count, lag))
    stalled = stalled and run.leapt and not (forced or nudged)
    # What dies out, or settles, can draw the rest on to one of many closed orbits.
    stalled = stalled and not mark_loop(history, count, lag, modes, peaks, measured, scratch[1])
    if stalled and report_if_resting(compiled, modes, orbit, scratch, True, found):
        return ENDED
    if crawls:  # those tests have used its room
        compare_peaks(history, count, lag, modes, peaks, measured)
    if confirmed and nudged:
        apart = distance_from(history, count, lag, notes[MARK], notes[EXTENTS])
        closed = (2e-3 if run.leapt else 2e-4) < apart < 0.5
        if not closed or (run.still and sign == UNCHANGED):
            verdict[KIND] = CLOSED if closed else CYCLE
            if closed:
                _recall_first_loop(run, notes, verdict)
            return ENDED
        # A quick approach can hide a slow one, so both loops must have stopped changing.
        confirmed, run.in_doubt = sign == UNCHANGED, True
    unhurried = not run.hurry or (forced and not season)
    if confirmed and (t > plan[SPAN] or season or not forced):
        lag = shortest_lag(history, count, lag, modes, peaks, measured, planar)
        verdict[KIND] = CYCLE
        verdict[PERIOD] = lag * season or t - times[(count - 1 - lag) % REMEMBERED]
        verdicts.report_loop(verdict, history, count, lag, modes, peaks, scratch)
        if crashed >= 0:
            verdicts.report_fullest(verdict, modes, notes)
        if not nudged:
            _note_first_loop(run, notes, verdict)
        idle = mark_loop(history, count, lag, modes, peaks, notes[MARK], notes[EXTENTS])
        run.in_doubt = (sign == UNCHANGED and not run.leapt) or (idle and not planar)
        thorough = run.most_steps >= THOROUGH and not planar
        if (forced and not season) or not (run.in_doubt or thorough):
            return ENDED
        if plan[CONSERVES] and not season:
            nudge_along_chord(modes, u, notes[sections.ACROSS])
        else:
            nudge(history, count, lag, u, season > 0.0)
        run.count, run.streak, run.nudged, run.still = 0, 0, lag, sign == UNCHANGED
    elif (
        sign == DRIFTS
        and not unhurried
        and not (deep and measured[RATIO] > 1.0 and summit - u[crashed] > 50.0)
    ):
        # A leap that overshoots shortens the next, or they could go to and fro for ever.
        drift = change_over(history, count, lag, 0)
        run.stride, run.heading = run.stride * (0.3 if drift * run.heading < 0.0 else 1.0), drift
        leap(history, count, lag, modes, measured, u, run.stride, plan[CONSERVES] > 0.0)
        run.count, run.leapt = 0, True
    keep(notes, sections.FULLEST, u)
    if run.count == 0:
        resume(compiled, p, work, clock)
        run.rising = 0.0
    return GOING
