"""What a run of peaks suggests, and the moves that test it or hurry it on."""

from ...model import Array
from .compiler import inner
from .recurrence import (
    AMPLITUDE,
    LATEST,
    LONGEST_LAG,
    PREVIOUS,
    RATIO,
    REMEMBERED,
    SKEW,
    STATE,
    change_over,
    compare_peaks,
    extremes,
)
from .segments import FLOORED, PRESENT, Modes

# What the latest peak suggests.
CARRY_ON, REPEATS, UNCHANGED, DRIFTS = range(4)


@inner
def read_peaks(
    history: Array, count: int, modes: Modes, peaks: Array, noise: float, out: Array
) -> tuple[int, int]:
    """What the peaks suggest, and over how many of them. `out` gets the measurements."""
    for lag in range(1, min(LONGEST_LAG, (count - 1) // 2) + 1):
        compare_peaks(history, count, lag, modes, peaks, out)
        amplitude, latest = min(out[AMPLITUDE], 1.0), out[LATEST]
        if amplitude < 1e3 * noise:
            continue
        if max(latest, out[PREVIOUS]) < noise * lag:
            return UNCHANGED, lag
        if latest < 1e-4 * amplitude * (1.0 - (latest + noise) / out[PREVIOUS]):
            return REPEATS, lag
        if out[SKEW] < 0.003 and 0.6 < out[RATIO] < 1.3 and noise < latest < 0.06 * amplitude:
            return DRIFTS, lag
    return CARRY_ON, 0


@inner
def shortest_lag(
    history: Array, count: int, lag: int, modes: Modes, peaks: Array, out: Array, planar: bool
) -> int:
    """An orbit that alternates as it closes in seems to repeat every second loop."""
    slack = 0.2 if planar else 1e-3  # in the plane, a period can't double
    for part in range(1, lag):
        if lag % part == 0:
            compare_peaks(history, count, part, modes, peaks, out)
            if out[LATEST] < slack * min(out[AMPLITUDE], 1.0):
                return part
    return lag


@inner
def leap(
    history: Array, count: int, lag: int, modes: Modes, out: Array, u: Array, share: float
) -> None:
    """Skip the loops of a slow drift: Aitken's extrapolation, up to a share of the amplitude."""
    reach = share * min(out[AMPLITUDE], 2.0) / out[LATEST]
    loops = min(out[RATIO] / abs(1.0 - out[RATIO]), reach)
    for i in range(len(modes)):
        u[i] = history[(count - 1) % REMEMBERED, STATE, i]
        ahead = u[i] + loops * change_over(history, count, lag, i)
        if u[i] > PRESENT and (modes[i] != FLOORED or ahead > 0.0):
            u[i] = ahead


@inner
def nudge(history: Array, count: int, lag: int, u: Array) -> None:
    """Step off a loop towards its middle: a limit cycle draws the orbit back."""
    for i in range(len(u)):
        low, high = extremes(history, count, lag, i)
        if low > PRESENT:
            u[i] += 0.02 * (0.5 * (low + high) - u[i])
