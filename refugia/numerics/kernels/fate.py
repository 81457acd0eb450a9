"""Follow an orbit until it is clear where it is going."""

import math

import numpy as np

from ...model import Array
from .compiler import inner, kernel
from .integration import FIELD, LINEARISATION, Compiled, advance, resume
from .peaks import DRIFTS, REPEATS, UNCHANGED, leap, nudge, read_peaks, shortest_lag
from .recurrence import (
    HIGH,
    LOW,
    REMEMBERED,
    STATE,
    change_over,
    extremes,
    is_fading,
    locate_peak,
    total_slope,
)
from .segments import Modes, population
from .settling import glide, has_stopped, rests_nearby
from .stepper import (
    NOW,
    OVERFLOW,
    RUNNING,
    SLOPE,
    SPARE,
    STIFFNESS,
    TIME,
    TOLERANCE,
    begin,
    workspace,
)

STEADY, CYCLE, CLOSED, IRREGULAR, ESCAPE, UNDECIDED, CHAOS = range(7)

# A verdict is its kind, a period and a Lyapunov exponent, then the state, minima and maxima.
KIND, PERIOD, EXPONENT, HEAD = 0, 1, 2, 3


@inner
def _came_back(verdict: Array, history: Array, count: int, lag: int, modes: Modes) -> bool:
    """Whether one of the last peaks is the one that was reported before the nudge."""
    size = len(modes)
    for back in range(lag):
        same = True
        for i in range(size):
            value = population(history[(count - 1 - back) % REMEMBERED, STATE, i], modes[i])
            extent = verdict[HEAD + 2 * size + i] - verdict[HEAD + size + i]
            same = same and (extent == 0.0 or abs(value - verdict[HEAD + i]) < 2e-4 * extent)
        if same:
            return True
    return False


@inner
def _report(
    verdict: Array, kind: int, modes: Modes, u: Array, peaks: Array, negligible: float
) -> None:
    size = len(modes)
    verdict[KIND] = kind
    for i in range(size):
        value = population(u[i], modes[i])
        if abs(value) < negligible * peaks[i]:
            value = 0.0
        for part in range(3):
            verdict[HEAD + part * size + i] = value


@inner
def _report_loop(
    verdict: Array, history: Array, count: int, lag: int, modes: Modes, peaks: Array
) -> None:
    size = len(modes)
    for i in range(size):
        low, high = extremes(history, count, lag, i)
        kept = not is_fading(history, count, lag, i, modes[i], peaks[i])
        state = history[(count - 1) % REMEMBERED, STATE, i]
        verdict[HEAD + i] = kept * population(state, modes[i])
        verdict[HEAD + size + i] = kept * population(low, modes[i])
        verdict[HEAD + 2 * size + i] = kept * population(high, modes[i])


@kernel
def follow(
    compiled: Compiled,
    p: Array,
    modes: Modes,
    start: Array,
    sizes: Array,
    span: float,
    forced: bool,
    tolerance: float,
    most_steps: int,
    verdict: Array,
) -> None:
    """Write the fate of `start` into `verdict`. A forced model is followed for `span` at least."""
    size, field, linearisation = len(modes), compiled[FIELD], compiled[LINEARISATION]
    work, clock = workspace(size, tolerance, span / 200 if forced else math.inf)
    history, times = np.empty((REMEMBERED, 3, size)), np.empty(REMEMBERED)
    scratch, own = np.empty((4, size * size + size + 5)), np.empty((7, size))
    peaks, weights, earlier, low, high = own[0], own[1], own[2], own[3], own[4]
    lowest, highest, halfway, swings = own[5], own[6], 0.0, 0
    measured, u = scratch[0], work[NOW]
    begin(compiled[FIELD], p, modes, work, clock, start)
    for i in range(size):
        peaks[i], earlier[i], low[i], high[i] = abs(start[i]), math.inf, u[i], u[i]
        weights[i] = 1.0 / (sizes[i] * math.sqrt(1.0 + 1.7 * i))
    verdict[PERIOD] = 0.0
    count = streak = quiet = loops = 0
    nudged = drifted = False
    stride, heading = 0.1, 0.0
    planar = size <= 2 and not forced
    review, noise = span / 4, 20.0 * clock[TOLERANCE]
    rising = total_slope(modes, u, work[SLOPE], weights)
    for steps in range(most_steps):
        code = advance(compiled, p, modes, work, clock, math.inf, True)
        t, quiet = clock[TIME], quiet + 1
        grown = False
        for i in range(size):
            peaks[i] = max(peaks[i], abs(population(u[i], modes[i])))
            low[i], high[i] = min(low[i], u[i]), max(high[i], u[i])
            grown = grown or abs(population(u[i], modes[i])) > 1e5 * (sizes[i] + abs(start[i]))
            if steps <= most_steps // 2:
                lowest[i], highest[i], halfway, swings = u[i], u[i], t, 0
            lowest[i], highest[i] = min(lowest[i], u[i]), max(highest[i], u[i])
        if code != RUNNING:
            _report(
                verdict, ESCAPE if grown or code == OVERFLOW else UNDECIDED, modes, u, peaks, 0.0
            )
            return
        looking = steps % 6 == 5 and not forced
        if looking and rests_nearby(linearisation, p, modes, work, peaks, scratch, False):
            return _report(verdict, STEADY, modes, work[SPARE], peaks, 1e-15)
        if t > review:
            review = 2.0 * t
            if has_stopped(modes, work, t, earlier, peaks) and t > span:
                return _report(verdict, STEADY, modes, u, peaks, 1e-7)
        slope = total_slope(modes, u, work[SLOPE], weights)
        if rising > 0.0 >= slope:
            peak = history[count % REMEMBERED]
            times[count % REMEMBERED] = locate_peak(
                field, p, modes, work, clock, weights, rising, slope, peak[STATE]
            )
            swung = False
            for i in range(size):
                extent = population(high[i], modes[i]) - population(low[i], modes[i])
                swung = swung or extent > 1e-3 * peaks[i]
                peak[LOW, i], peak[HIGH, i], low[i], high[i] = low[i], high[i], u[i], u[i]
            # At the edge of stability, steps jitter and make peaks of their own.
            count = count + 1 if swung or clock[STIFFNESS] < 3.0 else 1
            if swung:
                quiet, loops, swings = 0, loops + 1, swings + 1
            sign, lag = read_peaks(history, count, modes, peaks, noise, measured)
            streak = streak + 1 if sign in (REPEATS, UNCHANGED) else 0
            # A chaotic orbit can shadow an unstable cycle for a loop or two.
            confirmed = streak > (0 if planar else 2 * lag)
            stalled = sign == UNCHANGED and drifted
            if stalled and rests_nearby(linearisation, p, modes, work, peaks, scratch, True):
                return _report(verdict, STEADY, modes, work[SPARE], peaks, 1e-15)
            if confirmed and (t > span or not forced):
                untested = sign == UNCHANGED and not (forced or drifted)
                if untested and nudged:
                    verdict[KIND] = (
                        CYCLE if _came_back(verdict, history, count, lag, modes) else CLOSED
                    )
                    return
                lag = shortest_lag(history, count, lag, modes, peaks, measured, planar)
                newest, older = (count - 1) % REMEMBERED, (count - 1 - lag) % REMEMBERED
                verdict[KIND] = CYCLE
                verdict[PERIOD] = times[newest] - times[older]
                _report_loop(verdict, history, count, lag, modes, peaks)
                if not untested:
                    return
                nudge(history, count, lag, u)
                count, streak, nudged = 0, 0, True
            elif sign == DRIFTS and not forced:
                # A leap that overshoots shortens the next, or they could go to and fro for ever.
                drift = change_over(history, count, lag, 0)
                stride, heading = stride * (0.3 if drift * heading < 0.0 else 1.0), drift
                leap(history, count, lag, modes, measured, u, stride)
                count, drifted = 0, True
            if count == 0:
                resume(compiled, p, work, clock)
                slope = 0.0
        elif clock[STIFFNESS] > 8.0 and not forced and (loops < 3 or quiet > most_steps // 3):
            glide(linearisation, p, modes, work, clock, peaks, scratch)
            slope, count = 0.0, 0
        rising = slope
    _report(verdict, IRREGULAR if swings > 20 else UNDECIDED, modes, u, peaks, 0.0)
    for i in range(size if swings > 20 else 0):
        verdict[PERIOD] = (clock[TIME] - halfway) / swings
        verdict[HEAD + size + i] = population(lowest[i], modes[i])
        verdict[HEAD + 2 * size + i] = population(highest[i], modes[i])
