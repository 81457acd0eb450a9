"""Read where an orbit with delays is going off its later half, which is longer than any lag."""

import math

import numpy as np

from ...model import Array
from ..kernels import stepper, verdicts
from ..kernels.segments import LOGARITHM, PRESENT, SIGNED, Modes
from ..kernels.turning import turning_points
from .history import History

_GONE = 1e-9  # of a variable's usual size
_MOST_PEAKS = 32  # in one cycle


def _states(u: Array, modes: Modes) -> Array:
    logged = np.where(u > PRESENT, np.exp(u).clip(1e-300), 0.0)
    return np.where(modes == LOGARITHM, logged, np.where(modes == SIGNED, u, u.clip(0)))


def _peaks_in_a_cycle(peaks: Array, widths: Array, tolerance: float) -> int:
    """How many peaks it takes to repeat, or 0. `peaks` has each one's gap and coordinates."""

    def mismatch(k: int, rows: slice = slice(None)) -> float:
        return float((np.abs(peaks[k:] - peaks[:-k])[rows] / widths).max())

    for k in range(1, min(_MOST_PEAKS, len(peaks) // 3) + 1):
        whole = (len(peaks) - 1) // k * k
        if mismatch(k, slice(-k, None)) < 1e-4 + 300 * tolerance and mismatch(whole) < 2e-3:
            # An orbit that alternates as it closes in seems at first to take two turns.
            return next(d for d in range(1, k + 1) if (k % d == 0 and mismatch(d) < 4e-3) or d == k)
    return 0


class Tail:
    def __init__(self, history: History, sizes: Array, tolerance: float) -> None:
        first = max(int(history.spans[:, 0].searchsorted(history.end / 2)) - 1, 0)
        self.spans, self.segments = history.spans[first:], history.segments[first:]
        self.modes, self.sizes, self.tolerance = history.delayed.modes, sizes, tolerance
        rows = self.segments
        middles = rows[:, 0] + rows[:, 1] / 2 + rows[:, 2] / 4 + rows[:, 3] / 8
        u = np.stack([rows[:, 0], middles, rows[:, 0] + rows[:, 1]], axis=1).reshape(-1, len(sizes))
        self.u = np.where(self.modes == LOGARITHM, u, _states(u, self.modes))
        early, late = np.array_split(self.u, 2)
        self.low, self.high = self.u.min(axis=0), self.u.max(axis=0)
        rare = np.abs(_states(np.array([self.low, self.high]), self.modes)).max(axis=0)
        falling = (late.max(axis=0) <= early.max(axis=0)) | (self.modes == SIGNED)
        self.lost = (rare <= _GONE * sizes) & falling
        size = np.maximum(rare, 1e-3 * sizes * (self.modes == SIGNED))
        self.scales = np.where(self.modes == LOGARITHM, 1.0, size + 1e-300)
        self.early, self.late = (
            np.ptp(x, axis=0) / self.scales * ~self.lost for x in (early, late)
        )

    def _verdict(self, kind: int, period: float, low: Array, high: Array) -> Array:
        places = _states(np.array([self.u[-1], low, high]), self.modes) * ~self.lost
        return np.concatenate([[kind, period, 0.0], places.ravel()])

    def _peaks(self, i: int, sign: float = 1.0) -> Array:
        return turning_points(self.spans, self.segments, i, sign)

    def _extremes(self, since: float) -> tuple[Array, Array]:
        ends = np.array([self.u[-1]] * 2)
        for i in np.flatnonzero(~self.lost).tolist():
            for row, sign in enumerate((-1.0, 1.0)):
                peaks = self._peaks(i, sign)
                heights = sign * peaks[peaks[:, 0] >= since, 1 + i]
                ends[row, i] = sign * heights.max(initial=sign * ends[row, i])
        return ends[0], ends[1]

    def settled(self) -> Array | None:
        """The verdict, if the orbit has come to rest or repeats."""
        shrinking = (self.late < 3e-5) & (self.late < 0.5 * self.early)
        if (shrinking | (self.early + self.late < 100 * self.tolerance)).all():
            return self._verdict(verdicts.STEADY, 0.0, self.u[-1], self.u[-1])
        peaks, moving = self._peaks(int(self.late.argmax())), ~self.lost
        gaps = np.diff(peaks[:, 0])
        if len(gaps) < 3 or self.late.max() < 1e4 * self.tolerance:
            return None
        widths = (self.high - self.low + 1e-3 * self.scales)[moving]
        table = np.column_stack([gaps, peaks[1:, 1:][:, moving].clip(-1e300)])
        k = _peaks_in_a_cycle(table, np.append(gaps.mean(), widths), self.tolerance)
        if not k or self.spans[-1, 2] - peaks[-1, 0] > 1.01 * gaps.max():
            return None
        since = float(peaks[-1 - k, 0])
        return self._verdict(verdicts.CYCLE, peaks[-1, 0] - since, *self._extremes(since))

    def unfinished(self, code: int) -> Array:
        heights = np.abs(_states(self.u, self.modes))
        early, late = (half.max(axis=0) for half in np.array_split(heights, 2))
        if code == stepper.OVERFLOW or ((late > 1e12 * self.sizes) & (late > 1.5 * early)).any():
            self.lost[:] = False
            return self._verdict(verdicts.ESCAPE, 0.0, self.u[-1], self.u[-1])
        times = self._peaks(int(self.late.argmax()))[:, 0]
        if code == stepper.STUCK or len(times) < 8:
            return self._verdict(verdicts.UNDECIDED, 0.0, self.u[-1], self.u[-1])
        return self._verdict(verdicts.IRREGULAR, np.diff(times).mean(), self.low, self.high)

    @property
    def is_stationary(self) -> bool:
        return bool((np.abs(self.late - self.early) <= 0.5 * self.late + 1e-4).all())


@np.errstate(all="ignore")
def follow(
    history: History, sizes: Array, earliest: float, tolerance: float, most: int
) -> tuple[Array, bool]:
    """A verdict, and whether an orbit that is irregular also keeps its range."""
    until = max(earliest, 10 * float(history.lengths.max()))
    while True:
        history.extend(until, most)
        if not history.count:
            return np.concatenate([[verdicts.UNDECIDED, 0, 0], np.tile(sizes, 3)]), False
        tail, far_enough = Tail(history, sizes, tolerance), history.end >= until / 2
        if far_enough and history.code in (stepper.FINISHED, stepper.FULL):
            verdict = tail.settled()
            if verdict is not None and history.end >= earliest:
                return verdict, True
        if history.code != stepper.FINISHED or not math.isfinite(until := 2 * until):
            return tail.unfinished(history.code), tail.is_stationary
