"""What a run of peaks suggests, and the moves that test it or hurry it on."""

import math

from ...model import Array
from .compiler import inner
from .recurrence import (
    AMPLITUDE,
    HIGH,
    LATEST,
    LONGEST_LAG,
    LOW,
    PREVIOUS,
    RATIO,
    REMEMBERED,
    SKEW,
    STATE,
    change_over,
    compare_peaks,
    extremes,
    is_fading,
    is_rare,
    swing_scale,
)
from .segments import FLOORED, LOGARITHM, PRESENT, SIGNED, Modes, coordinate_of, population
from .settling import scale_of

# What the latest peak suggests.
CARRY_ON, REPEATS, UNCHANGED, DRIFTS = range(4)


@inner
def _differs(
    history: Array, count: int, lag: int, modes: Modes, peaks: Array, low: Array, high: Array
) -> bool:
    """A quick test that the peak `lag` ago is unlike this one. It widens the extremes to it."""
    differs, added = False, history[(count - lag) % REMEMBERED]
    for i in range(len(modes)):
        low[i], high[i] = min(low[i], added[LOW, i]), max(high[i], added[HIGH, i])
        if not differs:
            scale = swing_scale(low[i], high[i], modes[i], peaks[i])
            moved = abs(change_over(history, count, lag, i)) > 0.06 * scale
            differs = moved and not is_rare(high[i], modes[i], peaks[i])
    return differs


@inner
def read_peaks(
    history: Array, count: int, modes: Modes, peaks: Array, noise: float, scratch: Array
) -> tuple[int, int]:
    """What the peaks suggest, and over how many of them. scratch[0] gets the measurements."""
    out, low, high = scratch[0], scratch[1], scratch[2]
    for i in range(len(modes)):
        low[i], high[i] = math.inf, -math.inf
    for lag in range(1, min(LONGEST_LAG, (count - 1) // 2) + 1):
        if _differs(history, count, lag, modes, peaks, low, high):
            continue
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
def closes_in(history: Array, count: int, lag: int) -> bool:
    """Whether the peaks move towards the middle of their loop."""
    outward = 0.0
    for i in range(history.shape[2]):
        low, high = extremes(history, count, lag, i)
        if high > low > PRESENT:
            beyond = history[(count - 1) % REMEMBERED, STATE, i] - 0.5 * (low + high)
            outward += beyond * change_over(history, count, lag, i) / (high - low) ** 2
    return outward < 0.0


@inner
def leap(
    history: Array,
    count: int,
    lag: int,
    modes: Modes,
    out: Array,
    u: Array,
    share: float,
    conserves: bool,
) -> None:
    """Skip the loops of a slow drift: Aitken's extrapolation, up to a share of the amplitude."""
    reach = share * min(out[AMPLITUDE], 2.0) / out[LATEST]
    loops = min(out[RATIO] / abs(1.0 - out[RATIO]), reach)
    for i in range(len(modes)):
        u[i], change = (
            history[(count - 1) % REMEMBERED, STATE, i],
            change_over(history, count, lag, i),
        )
        ahead = u[i] + loops * change
        if conserves and modes[i] == LOGARITHM and abs(loops * change) < 0.5:
            ahead = u[i] + math.log1p(-loops * math.expm1(-change))  # a straight line keeps totals
        if u[i] > PRESENT and (modes[i] != FLOORED or ahead > 0.0):
            u[i] = ahead


@inner
def nudge(history: Array, count: int, lag: int, u: Array, seasonal: bool) -> None:
    """Step off a loop towards its middle: a limit cycle draws the orbit back."""
    for i in range(len(u)):
        low, high = extremes(history, count, lag, i)
        middle = 0.5 * (low + high)
        # Seasons can find the state in the very middle.
        goal = (low if u[i] > middle else high) if seasonal else middle
        if low > PRESENT:
            u[i] += 0.02 * (goal - u[i])


@inner
def nudge_along_chord(modes: Modes, u: Array, across: Array) -> None:
    """The same, towards another state of the orbit, which keeps every conserved total."""
    for i in range(len(u)):
        value = 0.98 * population(u[i], modes[i]) + 0.02 * population(across[i], modes[i])
        if value != 0.0:
            u[i] = coordinate_of(value, modes[i])


@inner
def distance_from(history: Array, count: int, lag: int, mark: Array, extents: Array) -> float:
    """How near the last `lag` peaks come to a marked state, as a share of the extents."""
    nearest = math.inf
    for back in range(lag):
        apart, peak = 0.0, history[(count - 1 - back) % REMEMBERED, STATE]
        for i in range(len(mark)):
            if extents[i] > 0.0:
                apart = max(apart, abs(peak[i] - mark[i]) / extents[i])
        nearest = min(nearest, apart)
    return nearest


@inner
def mark_loop(
    history: Array, count: int, lag: int, modes: Modes, peaks: Array, mark: Array, extents: Array
) -> bool:
    """Keep the last peak and the loop's extents, and say whether some variable takes no part."""
    idle, widest = False, 0.0
    for i in range(len(modes)):
        low, high = extremes(history, count, lag, i)
        if low > PRESENT and not is_fading(history, count, lag, i, modes[i], peaks[i]):
            scale = scale_of(max(abs(low), abs(high)), modes[i], peaks[i])
            widest = max(widest, min((high - low) / scale, 1.0))
    for i in range(len(modes)):
        low, high = extremes(history, count, lag, i)
        low = low if low > PRESENT else 0.0
        still = high - low < 1e-3 * scale_of(max(abs(low), abs(high)), modes[i], 0.0)
        if modes[i] == SIGNED:  # one that decays to zero never looks still beside its own size
            still = still or high - low < 1e-3 * widest * scale_of(high, modes[i], peaks[i])
        aside = still or is_fading(history, count, lag, i, modes[i], peaks[i])
        mark[i], extents[i] = (
            history[(count - 1) % REMEMBERED, STATE, i],
            (high - low) * (not aside),
        )
        idle = idle or aside
    return idle
