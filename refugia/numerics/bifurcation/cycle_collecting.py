"""Gather branches of cycles, each once, and go on where they fork or meet."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...model import Array
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Sweep
from ..periodic.problem import PeriodicProblem
from ..periodic.stepping import turned_round
from . import cycle_starts
from .cycle_ends import End, vanishing
from .cycle_following import MOST_WORK, Follower, Half, Row, covers
from .cycle_points import Crossed, Spectra
from .cycle_starts import Start

# The work after which no more forks are begun, by the doublings that lead to them.
_AFFORDABLE = (MOST_WORK, 3e6, 1.5e6)
_JOINS = End.HOPF, End.HALVED, End.FACE


@dataclass(frozen=True, eq=False)
class CycleBranch:
    """Cycles along the parameter. `message` says why it ends early, if it does."""

    values: Array
    periods: Array
    minima: Array
    maxima: Array
    stable: NDArray[np.bool_]
    message: str
    states: Array | None = None  # of a map: for each value, the points that it visits in turn


class Collector(Follower):
    def __init__(self, sweep: Sweep) -> None:
        super().__init__(sweep)
        self.branches: list[tuple[list[Row], list[Half]]] = []
        self.junctions: list[Row] = []  # where one branch may run into another
        self.reached: list[Row] = []  # the last cycles of branches that did
        self.waiting: list[tuple[int, Callable[[], None]]] = []  # after so many doublings

    def _meet(self, a: Row, b: Row) -> bool:
        near = abs(a.value - b.value) < 5e-3 * self.sweep.widths[0]
        if not (near and abs(a.period - b.period) < 0.02 * a.period):
            return False
        sizes = self.sweep.whole(typical_sizes(self.sweep.model)[None], [0.5])
        room = 0.1 * np.abs(a.extremes).max(axis=0) + 0.02 * np.abs(sizes)
        return bool((np.abs(a.extremes - b.extremes) <= room).all())

    def junction(self, last: Row) -> Row | None:
        met = [row for row in self.junctions if self._meet(row, last)]
        return min(met, key=lambda row: abs(row.value - last.value), default=None)

    def _first_row(self, start: Start) -> Row | None:
        """None if the cycle is on a known branch, or has a negative population."""
        row = self.row(*start, Spectra.of(*start).stable)
        pairs = (pair for rows, _ in self.branches for pair in itertools.pairwise(rows))
        if self.sweep.reduction and not self.sweep.reduction.admits(row.extremes).all():
            return None
        return None if any(covers(pair, row, 0.01) for pair in pairs) else row

    def _keep(
        self, problem: PeriodicProblem, rows: list[Row], halves: list[Half], doublings: int
    ) -> None:
        self.branches += [(rows, halves)] * (len(rows) > 1)
        for half in halves:
            self.junctions += half.junctions
            self.reached += half.rows[-1:] * (half.end in _JOINS)
            for fork in half.forks:
                count = doublings + (not fork.invasion)
                self.waiting.append((count, partial(self._fork, problem, fork, count)))
        for half in halves:
            if half.end is End.FACE:
                lost = vanishing(problem, half.last, half.tops)
                self.both_ways(cycle_starts.from_loss(problem, half.last.loop, lost), doublings)
            elif half.end is End.HALVED:
                self.both_ways(cycle_starts.from_half(problem, half.last.loop), doublings)

    def _fork(self, problem: PeriodicProblem, fork: Crossed, doublings: int) -> None:
        origin = self.row(problem, fork.solution, True)
        origin.period *= 1 if fork.invasion else 2
        begin = cycle_starts.from_invasion if fork.invasion else cycle_starts.from_doubling
        self.branch_off(partial(begin, problem, fork.solution.loop), origin, doublings)

    def branch_off(self, begin: Callable[[], Start | None], origin: Row, doublings: int) -> None:
        ends = filter(None, map(self.junction, self.reached))
        if any(end.value == origin.value for end in ends):
            return
        if (start := begin()) and (first := self._first_row(start)):
            half = self.follow(*start)
            rows = [replace(origin, stable=first.stable), *half.rows]
            self._keep(start[0], rows, [half], doublings)

    def both_ways(self, start: Start | None, doublings: int) -> None:
        if start and self.left > 0 and self._first_row(start):
            problem, first = start
            halves = [self.follow(problem, first)]
            rows = halves[0].rows
            if halves[0].end is not End.CLOSED:
                halves.append(self.follow(problem, turned_round(first)))
                rows = halves[1].rows[:0:-1] + rows
            self._keep(problem, rows, halves, doublings)

    def follow_forks(self) -> bool:
        """Whether all were followed. The first of each doubling always is, while work is left."""
        begun, whole = set(), True
        while self.waiting:
            self.waiting.sort(key=lambda fork: fork[0])
            doublings, follow = self.waiting.pop(0)
            if (
                doublings >= len(_AFFORDABLE)
                or self.left <= 0
                or (doublings in begun and MOST_WORK - self.left > _AFFORDABLE[doublings])
            ):
                whole = False
            else:
                begun.add(doublings)
                follow()
        return whole

    def finished(self, rows: list[Row], halves: list[Half]) -> CycleBranch:
        """Drawn up to the very point where it runs into another branch."""
        for side, half in enumerate(halves):
            if half.end in _JOINS and (met := self.junction(half.rows[-1])):
                end = replace(met, stable=half.rows[-1].stable)
                rows = [end, *rows] if side else [*rows, end]
        values, periods, extremes, stable = (
            np.array([getattr(row, name) for row in rows])
            for name in ("value", "period", "extremes", "stable")
        )
        message = " ".join(filter(None, (half.message for half in halves)))
        return CycleBranch(values, periods, extremes[:, 0], extremes[:, 1], stable, message)
