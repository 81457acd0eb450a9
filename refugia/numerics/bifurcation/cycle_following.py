"""Follow one branch of cycles along a parameter, and name the points on it."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from ...model import Array
from ..attractors.periodic import LEGS, TOLERANCE, Cycle, Shooting
from ..equilibria.continuation import Point, Tracer, correct, locate, unit
from ..equilibria.finding import shared_equilibria
from ..equilibria.sweep import Sweep
from .normal_forms import Bifurcation, Change

_MOST_POINTS = 300  # on one branch
_MOST_STEPS = 4_000_000  # of integration, for all branches together
_MOST_REPELLING = 30  # in three variables or more, a cycle is left once a multiplier passes this
FIRST_SIZE = 0.004


@dataclass
class Row:
    value: float
    period: float
    extremes: Array
    stable: bool


@dataclass
class Half:
    """What was met on the way in one direction."""

    rows: list[Row] = field(default_factory=list)
    points: list[Bifurcation] = field(default_factory=list)
    doublings: list[Point] = field(default_factory=list)
    message: str = ""


def _distance_to_half(shooting: Shooting, y: Array) -> float:
    """Steps shorter than this can't pass through a cycle that goes round twice."""
    nodes = shooting.nodes(y)
    return float(np.linalg.norm(nodes - np.roll(nodes, LEGS // 2, 0))) / 3


def _test(kind: Change, cycle: Cycle | None) -> float:
    """A number that changes sign at this kind of point."""
    if cycle is None:
        return 0.0
    values = cycle.multipliers
    if kind is Change.TORUS:
        return float(np.abs(values[values.imag > 0]).max(initial=0) - 1)
    shifted = values + (1 if kind is Change.PERIOD_DOUBLING else -1)
    return float((shifted / (1 + np.abs(values))).prod().real)


def covers(pair: tuple[Row, ...] | list[Row], row: Row, slack: float) -> bool:
    """Whether a cycle lies between two neighbours on a branch."""
    a, b = pair
    if not min(a.value, b.value) <= row.value <= max(a.value, b.value):
        return False
    ours, first, second = (np.append(each.extremes[1], each.period) for each in (row, a, b))
    room = (slack + 1e-3) * np.append(3 * np.ptp(row.extremes, axis=0), row.period)
    return bool((np.abs(ours - (first + second) / 2) <= np.abs(first - second) / 2 + room).all())


class Follower:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.left = _MOST_STEPS

    def value(self, point: Point) -> float:
        return float(self.sweep.values(point.y[-1:])[0])

    def row(self, point: Point, cycle: Cycle) -> Row:
        return Row(self.value(point), cycle.period, cycle._extremes, cycle.stable)

    def special(
        self, kind: Change, point: Point, cycle: Cycle, side: float, attracting: bool
    ) -> Bifurcation:
        state = self.sweep.model.state_of(cycle.states[0])
        return Bifurcation(
            kind,
            self.value(point),
            state,
            period=cycle.period,
            _side=int(np.sign(side)),
            _attracting=attracting,
            _direction=cycle._extremes[1],
        )

    def note_changes(
        self, shooting: Shooting, ends: list[Point], cycles: tuple[Cycle, Cycle], half: Half
    ) -> None:
        a, b = ends
        for kind in (Change.FOLD_OF_CYCLES, Change.PERIOD_DOUBLING, Change.TORUS):
            before, after = (_test(kind, cycle) for cycle in cycles)
            if before * after >= 0 or abs(before - after) < 1e-6:
                continue

            def test(at: Point, kind: Change = kind) -> float:
                return _test(kind, shooting.measure(at.y))

            point = locate(shooting, a, b, test, TOLERANCE)
            cycle = shooting.measure(point.y)
            if cycle is None or abs(_test(kind, cycle)) > 1e-2:
                continue
            side = (a if cycles[0].stable else b).y[-1] - point.y[-1]
            folded = (a.y[-1] - point.y[-1]) * (b.y[-1] - point.y[-1]) > -1e-16
            named = (
                Change.BRANCHING_OF_CYCLES if kind is Change.FOLD_OF_CYCLES and not folded else kind
            )
            attracting = cycles[0].stable or cycles[1].stable
            half.points.append(self.special(named, point, cycle, side, attracting))
            half.rows.append(Row(self.value(point), cycle.period, cycle._extremes, attracting))
            half.doublings += [point] * (kind is Change.PERIOD_DOUBLING and attracting)

    def is_endless(self, rows: list[Row], cycle: Cycle, point: Point) -> bool:
        """Whether the period is running away while the parameter stands still."""
        periods = [row.period for row in rows]
        rising = len(rows) > 5 and all(a < b for a, b in itertools.pairwise(periods[-5:]))
        if not rising or abs(point.tangent[-1]) > 0.01 * abs(point.tangent[-2]):
            return False
        extent = np.ptp(cycle.states, axis=0) + 1e-300
        saddles = [
            e.vector for e in shared_equilibria(self.sweep.at(point.y[-1:])) if "saddle" in e.kind
        ]
        gaps = [np.abs((cycle.states - x) / extent).max(axis=1).min() for x in saddles]
        return (min(gaps, default=1) < 0.25 and periods[-1] > 1.5 * min(periods)) or periods[
            -1
        ] > 10 * min(periods)

    def has_collapsed(
        self, shooting: Shooting, cycle: Cycle, first: Cycle, gaps: list[float]
    ) -> bool:
        """Whether the cycle has met the boundary, or the cycle of half its period."""
        highs = cycle._extremes[1][shooting.free] / (first._extremes[1][shooting.free] + 1e-300)
        halfway = [np.interp(cycle.period / 2, cycle.t, column) for column in cycle.states.T]
        extent = np.ptp(cycle.states, axis=0) + 1e-300
        gaps.append(np.abs((halfway - cycle.states[0]) / extent).max())
        vanished = (shooting.logarithmic[shooting.free] & (highs < 1e-5)).any()
        return bool(vanished or gaps[-1] < min(0.02, 0.1 * max(gaps)))

    def size(self, shooting: Shooting, cycle: Cycle) -> float:
        return (
            float(np.linalg.norm(np.ptp(shooting.scaled(cycle._extremes), axis=0))) * LEGS**0.5 / 3
        )

    def follow(self, shooting: Shooting, start: Point) -> Half:
        tracer, half = Tracer(shooting, start, TOLERANCE), Half()
        cycle = first = shooting.measure(start.y)
        if cycle is None or first is None:
            return half
        half.rows.append(self.row(start, cycle))
        cause = "the work limit was reached"
        gaps: list[float] = []
        while len(tracer.points) < _MOST_POINTS and self.left > 0:
            self.left, shooting.steps = self.left - shooting.steps - 2000, 0
            size, last = self.size(shooting, cycle), tracer.points[-1]
            longest = min(
                0.5 * size,
                0.15,
                _distance_to_half(shooting, last.y) or 1,
                0.025 / (abs(last.tangent[-1]) + 1e-9),
            )
            point = tracer.advance(longest, careful=False)
            if point and not 0 <= point.y[-1] <= 1:
                edge = float(point.y[-1] > 1)
                guess = last.y + (point.y - last.y) * (edge - last.y[-1]) / (
                    point.y[-1] - last.y[-1]
                )
                point = correct(
                    shooting, guess, unit(len(guess), -1) * np.sign(edge - 0.5), TOLERANCE
                )
                if point is None:
                    return half
            following = shooting.measure(point.y) if point else None
            if point is None or following is None:
                point, cause = last, "it became too sensitive to follow"
                break
            collapsed = self.has_collapsed(shooting, following, first, gaps)
            if not collapsed:
                self.note_changes(shooting, [last, point], (cycle, following), half)
            cycle = following
            half.rows.append(self.row(point, cycle))
            shrunk = self.size(shooting, cycle) < min(size, FIRST_SIZE)
            if len(shooting.free) > 2 and abs(cycle.multipliers[0]) > _MOST_REPELLING:
                cause = "it is strongly unstable"
                break
            returned = (
                len(half.rows) > 12
                and covers(half.rows[-2:], half.rows[0], 0.0)
                and start.tangent[-1] * point.tangent[-1] > 0
            )
            if shrunk or collapsed or returned or not 1e-12 < point.y[-1] < 1 - 1e-12:
                return half
            if abs(point.tangent[-1]) < 2e-5 * abs(point.tangent[-2]) and self.is_endless(
                half.rows, cycle, point
            ):
                break
        point = tracer.points[-1]
        if self.is_endless(half.rows, cycle, point):
            side = half.rows[-5].value - half.rows[-1].value
            half.points.append(
                self.special(Change.INFINITE_PERIOD, point, cycle, side, cycle.stable)
            )
        else:
            half.message = (
                f"A branch of cycles stops at {self.sweep.names[0]} = {self.value(point):.6g}: "
                f"{cause}."
            )
        return half
