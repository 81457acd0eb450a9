"""Recognise an orbit that goes from saddle to saddle, and stays longer each time round."""

from ...model import Array
from .compiler import inner
from .recurrence import REMEMBERED, STATE, change_over, extremes
from .segments import LOGARITHM, Modes


@inner
def _ceiling_holds(history: Array, count: int, lag: int, modes: Modes, slack: float) -> bool:
    for i in range(len(modes)):
        high, earlier = (
            extremes(history, count, lag, i)[1],
            extremes(history, count - lag, lag, i)[1],
        )
        if high - earlier > slack * (1.0 if modes[i] == LOGARITHM else abs(earlier)):
            return False
    return True


@inner
def lingers_longer(
    history: Array, times: Array, count: int, modes: Modes, k: int, summit: float
) -> bool:
    """The mark of a heteroclinic cycle, in the troughs of species k below its `summit`.

    Each loop lasts longer than the last, and sinks further by more, under the same ceiling.
    """
    depth = summit - history[(count - 1) % REMEMBERED, STATE, k]
    for lag in range(1, 5):
        for back in range(2):
            at = count - back * lag
            if depth < 100.0 or at <= 2 * lag:
                break
            sunk, before = (
                -change_over(history, at, lag, k),
                -change_over(history, at - lag, lag, k),
            )
            now, then = times[(at - 1) % REMEMBERED], times[(at - 1 - lag) % REMEMBERED]
            slower = now - then > 1.001 * (then - times[(at - 1 - 2 * lag) % REMEMBERED])
            if not (slower and sunk > 1.001 * before > 0.0):
                break
            if not _ceiling_holds(history, at, lag, modes, 0.05 * sunk / depth):
                break
            if back or (sunk > 2.0 * before and depth > 1e4):
                return True
    return False
