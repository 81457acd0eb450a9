"""Start branches of cycles from Hopf points, period doublings and sampled searches."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model import Array
from ..attractors.cycles import search_cycles
from ..attractors.periodic import LEGS, TOLERANCE, Shooting
from ..equilibria.continuation import Point, correct, start_at, turned_round
from ..equilibria.sweep import Sweep
from .cycle_following import FIRST_SIZE, Follower, Half, Row, covers
from .normal_forms import Bifurcation, Change

SAMPLES = 7
_MOST_DOUBLINGS = 2


@dataclass(frozen=True, eq=False)
class CycleBranch:
    """Cycles along the parameter. `message` says why it ends early, if it does."""

    values: Array
    periods: Array
    minima: Array
    maxima: Array
    stable: NDArray[np.bool_]
    message: str


class _Collector(Follower):
    def __init__(self, sweep: Sweep) -> None:
        super().__init__(sweep)
        self.branches: list[CycleBranch] = []
        self.points: list[Bifurcation] = []

    def keep(self, shooting: Shooting, rows: list[Row], halves: list[Half], doublings: int) -> None:
        if len(rows) < 2:
            return
        values, periods, extremes, stable = (
            np.array([getattr(row, name) for row in rows])
            for name in ("value", "period", "extremes", "stable")
        )
        message = " ".join(filter(None, (half.message for half in halves)))
        self.branches.append(
            CycleBranch(values, periods, extremes[:, 0], extremes[:, 1], stable, message)
        )
        for half in halves:
            self.points += half.points
            for point in half.doublings if doublings < _MOST_DOUBLINGS else ():
                self.from_doubling(shooting, point, doublings + 1)

    def is_known(self, row: Row) -> bool:
        for branch in self.branches:
            extremes = np.stack([branch.minima, branch.maxima], axis=1)
            rows = list(map(Row, branch.values, branch.periods, extremes, branch.stable))
            if any(covers(pair, row, 0.01) for pair in itertools.pairwise(rows)):
                return True
        return False

    def branch_off(
        self, shooting: Shooting, y: Array, heading: Array, origin: Row, doublings: int
    ) -> None:
        heading = np.append(heading / np.linalg.norm(heading), [0, 0])
        for size in FIRST_SIZE * np.array([2, 0.5, 0.1]):
            first = correct(shooting, y + size * heading, heading, TOLERANCE)
            if (
                self.left > 0
                and first
                and 0 <= first.y[-1] <= 1
                and (cycle := shooting.measure(first.y))
            ):
                if not self.is_known(self.row(first, cycle)):
                    half = self.follow(shooting, first)
                    origin.stable = cycle.stable
                    self.keep(shooting, [origin, *half.rows], [half], doublings)
                return

    def from_hopf(self, hopf: Bifurcation) -> None:
        state, q = np.array(list(hopf.state.values())), hopf._direction
        sizes = np.abs(q) * (np.abs(state).max() or 1.0) + 1e-3 * np.abs(state) + 1e-300
        sizes = np.where(state != 0, np.abs(state), np.maximum(sizes, sizes.max() * 1e-3))
        shooting = Shooting(self.sweep.model, state, sizes, self.sweep)
        share = (hopf.value - self.sweep.lows[0]) / self.sweep.widths[0]
        period = hopf.period or 1.0
        turning = (
            q[shooting.free]
            / np.where(shooting.logarithmic, state, 1)[shooting.free]
            / shooting.scales
        )
        phases = np.exp(2j * np.pi * np.arange(LEGS) / LEGS)
        heading = np.outer(phases, turning).real.ravel()
        origin = Row(hopf.value, period, np.array([state, state]), False)
        self.branch_off(
            shooting,
            shooting.unknowns(np.tile(state, (LEGS, 1)), period, (share,)),
            heading,
            origin,
            0,
        )

    def from_doubling(self, shooting: Shooting, point: Point, doublings: int) -> None:
        cycle, stretches = shooting.measure(point.y), shooting.stretches(point.y)
        if cycle is None:
            return
        values, vectors = np.linalg.eig(np.linalg.multi_dot(stretches[::-1]))
        flips = [vectors[:, np.abs(values + 1).argmin()].real]
        for stretch in stretches[:-1]:
            flips.append(stretch @ flips[-1])
        nodes, heading = shooting.nodes(point.y)[::2], np.array(flips[::2]).ravel()
        y = np.concatenate(
            [nodes.flat, nodes.flat, point.y[-2:] + np.array([np.log(2) / shooting.SQUEEZE, 0])]
        )
        origin = Row(self.value(point), 2 * cycle.period, cycle._extremes, True)
        self.branch_off(shooting, y, np.append(heading, -heading), origin, doublings)

    def from_search(self, share: float) -> None:
        model = self.sweep.at([share])
        for cycle in search_cycles(model, 5000):
            low, high = cycle._extremes
            value = model.parameters[self.sweep.names[0]]
            if self.left <= 0 or self.is_known(
                Row(value, cycle.period, cycle._extremes, cycle.stable)
            ):
                continue
            times = np.arange(LEGS) * cycle.period / LEGS
            nodes = np.column_stack(
                [np.interp(times, cycle.t, column) for column in cycle.states.T]
            )
            shooting = Shooting(model, high, high - low + 1e-9 * np.abs(high) + 1e-300, self.sweep)
            first = start_at(shooting, shooting.unknowns(nodes, cycle.period, (share,)), TOLERANCE)
            if first:
                up, down = self.follow(shooting, first), self.follow(shooting, turned_round(first))
                self.keep(shooting, down.rows[:0:-1] + up.rows, [up, down], _MOST_DOUBLINGS - 1)


def _sample_shares(sweep: Sweep, points: list[Bifurcation]) -> Iterator[float]:
    even = [(k + 0.4142) / SAMPLES for k in range(SAMPLES)]
    yield from even
    edges = sorted({0.0, 1.0, *((p.value - sweep.lows[0]) / sweep.widths[0] for p in points)})
    gaps = [(a, b) for a, b in itertools.pairwise(edges) if not any(a < s < b for s in even)]
    yield from [0.5 * (a + b) for a, b in gaps if b - a > 1e-3][:4]


def cycle_branches(
    sweep: Sweep, points: list[Bifurcation]
) -> tuple[list[CycleBranch], list[Bifurcation]]:
    hopfs = [p for p in points if p.kind is Change.HOPF and p.criticality != "degenerate"]
    follower = _Collector(sweep)
    for hopf in hopfs:
        follower.from_hopf(hopf)
    for share in _sample_shares(sweep, points):
        if follower.left > 0:
            follower.from_search(share)
    return follower.branches, follower.points
