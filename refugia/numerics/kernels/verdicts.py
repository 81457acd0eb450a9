"""The row of numbers in which a kernel says where an orbit went."""

import math

from ...model import Array
from .compiler import call, inner
from .recurrence import REMEMBERED, STATE, extremes, is_fading
from .sections import FULLEST, LATE_HIGH, LATE_LOW, TOPS
from .segments import FLOORED, LOGARITHM, SIGNED, Modes, population

STEADY, CYCLE, CLOSED, IRREGULAR, ESCAPE, UNDECIDED, CHAOS, HETEROCLINIC, QUASIPERIODIC = range(9)

# A verdict is its kind, a period and a Lyapunov exponent, then the state, minima and maxima.
KIND, PERIOD, EXPONENT, HEAD = 0, 1, 2, 3


@inner
def report_range(verdict: Array, modes: Modes, u: Array, low: Array, high: Array) -> None:
    """From coordinates. A species that is only rare never reads as zero, which means lost."""
    size = len(modes)
    for i in range(size):
        least = 1e-300 if modes[i] == LOGARITHM and u[i] > -1e304 else -math.inf
        verdict[HEAD + i] = max(population(u[i], modes[i]), least)
        verdict[HEAD + size + i] = population(low[i], modes[i])
        verdict[HEAD + 2 * size + i] = max(population(high[i], modes[i]), least)


@inner
def report(verdict: Array, kind: int, modes: Modes, u: Array) -> None:
    verdict[KIND], verdict[PERIOD] = kind, 0.0
    report_range(verdict, modes, u, u, u)


@inner
def report_lost(verdict: Array, size: int, i: int) -> None:
    for part in range(3):
        verdict[HEAD + part * size + i] = 0.0


@inner
def report_root(
    verdict: Array, rates: int, p: Array, modes: Modes, u: Array, peaks: Array, scratch: Array
) -> None:
    """An equilibrium, without the rounding that Newton's method leaves in place of a zero."""
    size, state, out = len(modes), scratch[0], scratch[1]
    report(verdict, STEADY, modes, u)
    for i in range(size):
        rounding = modes[i] != LOGARITHM and abs(verdict[HEAD + i]) < 1e-15 * peaks[i]
        state[i] = 0.0 if rounding else verdict[HEAD + i]
    for _ in range(size):  # one that has an inflow is scarce, not lost, and may feed another
        call(rates, 0.0, state, p, out)
        for i in range(size):
            if modes[i] == FLOORED and out[i] > 0.0:
                state[i] = verdict[HEAD + i]
    for i in range(size):
        if state[i] == 0.0:
            report_lost(verdict, size, i)


@inner
def report_loop(
    verdict: Array, history: Array, count: int, lag: int, modes: Modes, peaks: Array, spare: Array
) -> None:
    size, low, high = len(modes), spare[0], spare[1]
    for i in range(size):
        low[i], high[i] = extremes(history, count, lag, i)
    report_range(verdict, modes, history[(count - 1) % REMEMBERED, STATE], low, high)
    for i in range(size):
        if modes[i] != SIGNED and is_fading(history, count, lag, i, modes[i], peaks[i]):
            report_lost(verdict, size, i)


@inner
def report_heteroclinic(
    verdict: Array, history: Array, count: int, modes: Modes, peaks: Array, spare: Array
) -> None:
    """Every species that takes a turn is kept. One that stayed rare all round is lost."""
    size, low, high = len(modes), spare[0], spare[1]
    for i in range(size):
        low[i], high[i] = extremes(history, count, min(count - 1, 2), i)
    verdict[KIND], verdict[PERIOD] = HETEROCLINIC, 0.0
    report_range(verdict, modes, history[(count - 1) % REMEMBERED, STATE], low, high)
    for i in range(size):
        if modes[i] != SIGNED and population(high[i], modes[i]) <= 1e-9 * peaks[i]:
            report_lost(verdict, size, i)


@inner
def report_fullest(verdict: Array, modes: Modes, notes: Array) -> None:
    """Another state of the same loop, as the one at a trough may be too small for a float."""
    for i in range(len(modes)):
        if verdict[HEAD + 2 * len(modes) + i] or modes[i] == SIGNED:
            least = -690.0 if modes[i] == LOGARITHM else -math.inf
            verdict[HEAD + i] = population(max(notes[FULLEST, i], least), modes[i])


@inner
def report_unfinished(
    verdict: Array, modes: Modes, u: Array, notes: Array, sizes: Array, far: float, swing: float
) -> None:
    """When the steps are used up. `swing` is the mean time between late peaks, if many."""
    report(verdict, UNDECIDED, modes, u)
    for i in range(len(modes)):
        if abs(population(u[i], modes[i])) > max(1e12 * far * sizes[i], 0.9 * notes[TOPS, i]):
            verdict[KIND] = ESCAPE
    if swing and verdict[KIND] != ESCAPE:
        verdict[KIND], verdict[PERIOD] = IRREGULAR, swing
        report_range(verdict, modes, u, notes[LATE_LOW], notes[LATE_HIGH])
