"""Curves of homoclinic loops and of folds of cycles, from the points at which they begin.

With two parameters free, the problem's `held` is one more condition. A homoclinic loop is a cycle
whose period is held, and is so long that lengthening it moves the parameters no further.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...model import Array
from ..bifurcation import cycle_starts
from ..bifurcation.normal_forms import Change
from ..equilibria.continuation import Point, between, nearest
from ..periodic.measuring import swing
from ..periodic.mesh import Loop
from ..periodic.motion import Plane, moved
from ..periodic.newton import ROUGH, Solution, remeshed, solved
from ..periodic.problem import PeriodicProblem
from ..periodic.stepping import Stepper, ahead, rates, tangent_of
from .special_points import Meeting, Met, hopf_at

_MOST_POINTS = 400  # each way
_MOST_WORK = 6e6  # on one curve
_LONGEST_STRIDE = 0.02  # of the ranges
_STRAIGHT = 0.99  # the cosine of the sharpest turn in one step
_SETTLED = 1e-6  # how far the parameters may still move, for a period e times as long
_CRAWL = 1e-3  # its least speed, as a share of its greatest
_PERIOD = np.array([1.0, 0, 0])
_SMALLEST = 0.004  # a swing
Advance = Callable[[PeriodicProblem, Solution, Array], Iterator[Solution]]


def _plane(loop: Loop, extras: Array) -> Plane:
    return Plane(np.zeros_like(loop.nodes[:, 0]), extras)


def _unit(shares: Array) -> Array:
    return shares / (np.hypot(*shares) + 1e-300)


def _across(problem: PeriodicProblem, heading: Array) -> None:
    """From here on, the parameters move only across this heading."""
    problem.held = np.append(0.0, heading)


def _drift(solution: Solution, heading: Array) -> float:
    _, across, up = rates(solution)
    return float(across * heading[1] - up * heading[0])


def _remeshed(problem: PeriodicProblem, solution: Solution) -> Solution:
    mesh = problem.better_mesh(solution.loop, ROUGH)[0]
    return solution if mesh is None else remeshed(problem, solution, mesh)


def _branch(met: Met, hopf: Point) -> tuple[PeriodicProblem, Array, Iterator[Solution]] | None:
    """The cycles born here, across the curve of Hopf points, and that curve's heading."""
    sweep, heading = met.curve.problem.face.sweep, _unit(hopf.tangent[-2:])
    moving = int(abs(heading[0]) > abs(heading[1]))
    born = hopf_at(met.curve.problem, hopf, moving)
    line = sweep.line(moving, hopf.y[-1 - moving])
    if born.kind is not Change.HOPF or not (start := cycle_starts.from_hopf(line, born)):
        return None
    (old, first), shares = start, hopf.y[-2:].copy()
    problem = type(old)(replace(old.setting, sweep=sweep), old.coordinates.present, old.years)
    shares[moving] = first.loop.shares[0]
    _across(problem, heading)
    growing = Plane(tangent_of(first).across.starts, np.zeros(3))
    if not (found := solved(problem, replace(first.loop, shares=shares), growing)):
        return None
    stepper = Stepper(problem, found, _SMALLEST)
    steps = (stepper.advance(min(0.3, 0.5 * swing(stepper.last.loop) + 0.01)) for _ in range(150))
    return problem, heading, filter(None, itertools.takewhile(bool, steps))


def _is_homoclinic(problem: PeriodicProblem, solution: Solution, heading: Array) -> bool:
    slow = abs(_drift(solution, heading)) < _SETTLED * abs(rates(solution)[0])
    speeds = (np.abs(problem.headings(solution.loop)) / (solution.loop.extent + 1e-9)).max(axis=1)
    # Beside a Bogdanov-Takens point no cycle moves the parameters much, so it must crawl too.
    return slow and bool(speeds.min() < _CRAWL * speeds.max())


def _lengthened(problem: PeriodicProblem, loop: Loop, heading: Array) -> Solution | None:
    """With a period that is just long enough."""
    _across(problem, heading)
    if not (found := solved(problem, loop, _plane(loop, _PERIOD))):
        return None
    if abs(_drift(found, heading)) < 1e-4 * _SETTLED * rates(found)[0]:
        shorter = ahead(problem, found, -0.1)
        found = shorter if shorter and _is_homoclinic(problem, shorter, heading) else found
    stepper = Stepper(problem, found, 0.1)
    for _ in range(12):
        if _is_homoclinic(problem, stepper.last, heading):
            return stepper.last
        if not stepper.advance(0.3):
            break
    return None


def _homoclinic(problem: PeriodicProblem, last: Solution, heading: Array) -> Iterator[Solution]:
    step = 0.02
    while step > 1e-4:
        loop, problem.held = _remeshed(problem, last).loop, _PERIOD
        if not (along := solved(problem, loop, _plane(loop, np.append(0.0, heading)))):
            return
        pace = np.array(rates(along)[1:])
        step = min(step, _LONGEST_STRIDE / np.hypot(*pace), 0.3 * swing(loop), 0.3)
        found = ahead(problem, along, step)
        onward = _unit(np.array(rates(found)[1:])) if found else -heading
        found = (
            _lengthened(problem, found.loop, onward)
            if found and onward @ heading > _STRAIGHT
            else None
        )
        if found:
            yield (last := found)
            heading = onward
        step *= 1.5 if found else 0.4


def _fold_near(problem: PeriodicProblem, found: Solution | None, heading: Array) -> Solution | None:
    """Where the branch across the heading turns, by the secant method."""
    if found is None:
        return None
    size = min(swing(found.loop), 1.0)
    step, before = 0.01 * size, _drift(found, heading)
    for _ in range(8):
        if not (found := ahead(problem, found, step)) or swing(found.loop) < _SMALLEST:
            return None
        now = _drift(found, heading)
        step, before = step * now / (before - now + 1e-300), now
        if abs(step) < 3e-4 * size:
            return found
        if abs(step) > 0.3 * size:
            return None
    return None


def _folds(problem: PeriodicProblem, last: Solution, heading: Array) -> Iterator[Solution]:
    stride, shift = 1e-4, None
    while stride > 1e-7:
        last = _remeshed(problem, last)
        tangent = tangent_of(last)
        _across(problem, heading)
        guess = moved(problem, last.loop, tangent, (shift or 0.0) * stride / tangent.length)
        guess = replace(guess, shares=guess.shares + stride * heading)
        near = solved(problem, guess, tangent.across)
        found = _fold_near(problem, near, heading)
        chord = found.loop.shares - last.loop.shares if found else -heading
        if found and (shift is None or _unit(chord) @ heading > 0.98):
            growth = (swing(found.loop) - swing(last.loop)) / swing(last.loop)
            yield (last := found)
            heading, shift = _unit(chord), 0.0
            stride = min(stride * (1.6 if abs(growth) < 0.1 else 1.0), _LONGEST_STRIDE)
        else:
            stride *= 0.4


def _first(met: Met, hopf: Point) -> tuple[PeriodicProblem, Solution, Array] | None:
    if not (started := _branch(met, hopf)):
        return None
    problem, heading, cycles = started
    before = 0.0
    for cycle in cycles:
        if met.kind is Meeting.BOGDANOV_TAKENS:
            if _is_homoclinic(problem, cycle, heading):
                return problem, cycle, heading
        elif before * (before := _drift(cycle, heading)) < 0:
            fold = _fold_near(problem, cycle, heading)
            return (problem, fold, heading) if fold else None
        if not ((cycle.loop.shares > 0) & (cycle.loop.shares < 1)).all():
            break
    return None


def _side(walk: Advance, problem: PeriodicProblem, first: Solution, heading: Array) -> list[Array]:
    """The shares one way, as far as the edge of the ranges, or until the cycle shrinks away."""
    rows, problem.work = [first.loop.shares], 0.0
    for found in walk(problem, first, heading):
        a, b = rows[-1], found.loop.shares
        if (outside := b != b.clip(0, 1)).any():
            return [*rows, a + (b - a) * ((b.clip(0, 1) - a)[outside] / (b - a)[outside]).min()]
        rows.append(b)
        spent = len(rows) > _MOST_POINTS or problem.work > _MOST_WORK
        if spent or swing(found.loop) < min(4 * _SMALLEST, swing(first.loop)):
            break
    return rows


def curves_beside(met: Met, known: Sequence[Array]) -> Iterator[Array]:
    """Rows of shares, from Hopf points near this one. A curve may only pass by it."""
    points, problem = met.curve.points, met.curve.problem
    walk = _homoclinic if met.kind is Meeting.BOGDANOV_TAKENS else _folds
    beside = [
        points[k]
        for far in (2, 0, 5, 10)
        for k in (met.after - far, met.after + 1 + far)
        if 0 < k < len(points) - 1
    ]
    closer = [
        between(problem, met.point, points[k], share)
        for share in (0.3, 0.1)
        for k in (met.after, met.after + 1)
    ]
    for hopf in closer + beside:
        if problem.squared_frequency(hopf.y) > 0 and (first := _first(met, hopf)):
            cycles, start, heading = first
            if all(nearest(rows, start.loop.shares)[0] > 10 * _SETTLED for rows in known):
                heading = heading * np.sign(heading @ (hopf.y - met.point.y)[-2:])
                back, onward = (_side(walk, cycles, start, way * heading) for way in (-1, 1))
                yield from [np.array(back[:0:-1] + onward)] * (len(back) + len(onward) > 2)
