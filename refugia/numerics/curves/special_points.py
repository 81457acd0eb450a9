"""Points on a curve at which one more thing is critical, and other curves begin."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

import numpy as np

from ..bifurcation.branches import Crossing
from ..bifurcation.normal_forms import Bifurcation, Change, identify
from ..equilibria.continuation import Point, locate
from ..equilibria.sweep import Face
from ..pacing import paced
from .of_equilibria import Critical, Traced


class Meeting(StrEnum):
    BOGDANOV_TAKENS = "bogdanov-takens"
    CUSP = "cusp"
    GENERALISED_HOPF = "generalised hopf"
    FOLD_HOPF = "fold-hopf"


@dataclass(frozen=True, eq=False)
class Met:
    kind: Meeting
    curve: Traced
    after: int  # the curve's point before it
    point: Point


def hopf_at(problem: Critical, point: Point, moving: int = 0) -> Bifurcation:
    """As the diagram along one of the two parameters would report it."""
    face, y = problem.face, point.y
    line = Face(face.sweep.line(moving, y[-1 - moving]), face.absent, face.all_scales)
    on_line = np.append(y[:-2], y[moving - 2])
    return identify(Crossing(line, Point(on_line, np.eye(len(on_line))[-1])))


def _zeros(curve: Traced, test: Callable[[Point], float]) -> Iterator[tuple[int, Point]]:
    """Where the test changes sign, and not by a jump or through infinity."""
    values = np.array([test(point) for point in paced(curve.points, 4)])
    for k in np.flatnonzero(values[:-1] * values[1:] < 0).tolist():
        found = locate(curve.problem, curve.points[k], curve.points[k + 1], test)
        if not abs(test(found)) > 1e-4 * np.abs(values[k : k + 2]).max():
            yield k, found


def _is_double_zero(problem: Critical, point: Point, beside: list[Point]) -> bool:
    sizes = [np.sort(np.abs(problem.eigenvalues(each.y)))[1] for each in (point, *beside)]
    return bool(sizes[0] < 0.02 * max(sizes[1:]))


def _cusps(curve: Traced) -> Iterator[tuple[int, Point]]:
    """There both parameters stop, and turn back."""
    for k, (a, b) in enumerate(itertools.pairwise(curve.points)):
        if a.tangent[-2:] @ b.tangent[-2:] < 0:

            def onward(point: Point, heading: np.ndarray = a.tangent[-2:]) -> float:
                return float(point.tangent[-2:] @ heading)

            found = locate(curve.problem, a, b, onward)
            speeds = [np.hypot(*each.tangent[-2:]) for each in (found, a, b)]
            if speeds[0] < 0.01 * max(speeds[1:]):
                yield k, found


def _on_fold(curve: Traced) -> Iterator[tuple[Meeting, int, Point]]:
    problem, several = curve.problem, np.count_nonzero(~curve.problem.face.held) > 1
    yield from ((Meeting.CUSP, k, point) for k, point in _cusps(curve))
    # Beside a zero eigenvalue, two add up to zero if another is zero, or a pair is imaginary.
    for k, point in _zeros(curve, lambda at: problem.sums(at.y)) if several else ():
        if _is_double_zero(problem, point, curve.points[k : k + 2]):
            yield Meeting.BOGDANOV_TAKENS, k, point
        elif problem.squared_frequency(point.y) > 0:
            yield Meeting.FOLD_HOPF, k, point


def _on_hopf(curve: Traced) -> Iterator[tuple[Meeting, int, Point]]:
    problem = curve.problem

    @cache
    def coefficient(point: Point) -> float:
        if not problem.squared_frequency(point.y) > 0:
            return np.nan
        found = hopf_at(problem, point).lyapunov_coefficient
        return np.nan if found is None else found

    for k, point in _zeros(curve, lambda at: problem.squared_frequency(at.y)):
        yield Meeting.BOGDANOV_TAKENS, k, point
    yield from ((Meeting.GENERALISED_HOPF, k, point) for k, point in _zeros(curve, coefficient))


def met_on(curve: Traced) -> list[Met]:
    """Those with every population of the curve's own still present."""
    search = {Change.FOLD: _on_fold, Change.HOPF: _on_hopf}.get(curve.problem.kind)
    found = search(curve) if search else ()
    face = curve.problem.face
    return [Met(kind, curve, k, at) for kind, k, at in found if face.margin(at.y) > 1e-7]
