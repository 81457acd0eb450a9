"""Follow a curve of solutions by pseudo-arclength continuation.

A problem has one more unknown than equations, all scaled to be of order one.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from ...model import Array
from ..pacing import checkpoint

# (point, where this correction began) -> (residual, Jacobian)
Problem = Callable[[Array, Array], tuple[Array, Array]]
_SHARPEST_TURN = math.cos(0.2)


@dataclass(frozen=True, eq=False)
class Point:
    y: Array
    tangent: Array
    orientation: float = 0.0  # changes sign where another curve crosses


def correct(
    problem: Problem, guess: Array, normal: Array, tolerance: float = 1e-10
) -> Point | None:
    """The solution in the plane through `guess` across `normal`, with its tangent along it."""
    size = len(guess)
    y, previous = guess, math.inf
    matrix, sides = np.empty((size, size)), np.zeros((size, 2))
    matrix[-1], sides[-1, 1] = normal, 1.0
    with np.errstate(all="ignore"):
        for iteration in range(9):
            sides[:-1, 0], matrix[:-1] = problem(y, guess)
            factors, pivots, solved, singular = dgesv(matrix, sides)
            if singular:
                return None if sides[:-1, 0].any() else Point(y, normal)
            change, tangent = solved.T
            length = math.sqrt(change @ change)
            if not length < (1.0 if iteration < 2 else 0.7) * previous or length > 0.5:
                return None
            y, previous = y - change, length
            if length < tolerance:
                swaps = np.count_nonzero(pivots != np.arange(size))
                sign = np.sign(factors.diagonal()).prod() * (-1) ** swaps
                return Point(y, tangent / math.sqrt(tangent @ tangent), sign)
    return None


def unit(size: int, index: int) -> Array:
    return np.eye(size)[index]


def start_at(problem: Problem, y: Array, tolerance: float = 1e-10) -> Point | None:
    """A first point, heading up the last unknown."""
    with np.errstate(all="ignore"):
        jacobian = problem(y, y)[1]
    if not np.isfinite(jacobian).all():
        return None
    rows = np.abs(jacobian).max(axis=1, keepdims=True, initial=1e-300)
    tangent = np.linalg.svd(jacobian / rows)[2][-1] if len(jacobian) else np.ones(1)
    return correct(problem, y, tangent if tangent[-1] >= 0 else -tangent, tolerance)


def turned_round(point: Point) -> Point:
    return Point(point.y, -point.tangent, -point.orientation)


class Tracer:
    """Steps along a curve. It shortens its steps at bends, and where another curve comes close."""

    def __init__(self, problem: Problem, first: Point, tolerance: float = 1e-10) -> None:
        self.problem, self.tolerance = problem, tolerance
        self.points = [first]
        self.step = 0.005

    def advance(self, longest: float, careful: bool = True) -> Point | None:
        last = self.points[-1]
        while self.step > max(1e-9, 10 * self.tolerance):
            checkpoint()
            step = min(self.step, longest)
            guess = last.y + step * last.tangent
            point = correct(self.problem, guess, last.tangent, self.tolerance)
            if point is not None:
                straight = point.tangent @ last.tangent
                crossed = careful and point.orientation * last.orientation < 0 and step > 1e-4
                near = np.abs(point.y - guess).max() < 0.2 * step
                if straight > _SHARPEST_TURN and near and not crossed:
                    self.step = step * (1.7 if straight > 0.997 else 1.0)
                    self.points.append(point)
                    return point
            self.step = step / 2
        return None

    def has_closed(self) -> bool:
        """Whether the last step passed the first point again."""
        if len(self.points) < 8 or self.points[0].tangent @ self.points[-1].tangent < 0.9:
            return False
        ends = np.array([self.points[-2].y, self.points[-1].y])
        return bool(nearest(ends, self.points[0].y)[0] < 0.06 * np.linalg.norm(ends[1] - ends[0]))


def nearest(path: Array, y: Array) -> tuple[float, Array, Array]:
    """The distance from `y` to a polyline, the nearest place on it, and its direction there."""
    along = np.diff(path, axis=0)
    lengths = np.linalg.norm(along, axis=1) + 1e-300
    along /= lengths[:, None]
    shares = np.clip(((y - path[:-1]) * along).sum(axis=1), 0, lengths)
    places = path[:-1] + shares[:, None] * along
    distances = np.linalg.norm(places - y, axis=1)
    best = distances.argmin()
    return float(distances[best]), places[best], along[best]


def is_covered(problem: Problem, paths: Sequence[Array], y: Array) -> bool:
    """Whether the solution `y` lies on a curve that was followed already."""
    for path in paths:
        distance, place, direction = nearest(path, y)
        if distance < 1e-6:
            return True
        point = correct(problem, place, direction) if distance < 0.01 else None
        if point is not None and np.abs(point.y - y).max() < 1e-6 + 0.1 * distance:
            return True
    return False


def between(problem: Problem, a: Point, b: Point, share: float, tolerance: float = 1e-10) -> Point:
    chord = b.y - a.y
    guess, normal = a.y + share * chord, chord / (np.linalg.norm(chord) + 1e-300)
    if np.abs(chord).max() < 1e-6:
        return Point(guess, a.tangent)  # closer than this, the chord is the curve
    return correct(problem, guess, normal, tolerance) or Point(guess, normal)


def locate(
    problem: Problem, a: Point, b: Point, test: Callable[[Point], float], tolerance: float = 1e-10
) -> Point:
    """Where `test` changes sign between two points, by the Illinois method along the curve."""
    at_a, at_b = test(a), test(b)
    for _ in range(50):
        if not at_a * at_b < 0 or np.abs(b.y - a.y).max() < tolerance / 100:
            break
        middle = between(problem, a, b, at_a / (at_a - at_b), tolerance)
        value = test(middle)
        if value == 0 or np.abs(middle.y - b.y).max() < tolerance / 100:
            return middle
        a, at_a = (b, at_b) if value * at_b < 0 else (a, at_a / 2)
        b, at_b = middle, value
    return a if at_a == 0 else b
