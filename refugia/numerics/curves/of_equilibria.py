"""Fold, transcritical and Hopf points, followed as curves over two parameters."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import Array
from ..bifurcation.branches import equilibrium_branches, follow_curve
from ..bifurcation.diagram import named_crossings
from ..bifurcation.normal_forms import Change
from ..equilibria.continuation import Point, is_covered, start_at
from ..equilibria.stability import Spectrum
from ..equilibria.sweep import Face, Sweep

# The curves are those that cross these lines, each given as its moving axis and the other's share.
LINES = tuple(itertools.product((0, 1), (0.013, 0.251, 0.487, 0.743, 0.987)))
_NUDGE = 1e-7


@dataclass(frozen=True)
class Critical:
    """The equilibria of a face, with one more equation that makes them critical."""

    face: Face
    kind: Change

    def eigenvalues(self, y: Array) -> Spectrum:
        """Those of the species that are present."""
        matrix = self.face.jacobian(y)[np.ix_(~self.face.held, ~self.face.held)]
        finite = np.isfinite(matrix).all()
        return np.linalg.eigvals(matrix).astype(complex) if finite else matrix[0] * np.nan + 0j

    def sums(self, y: Array) -> float:
        """Zero where two eigenvalues add up to zero."""
        pairs = itertools.combinations(self.eigenvalues(y).tolist(), 2)
        return float(np.prod([a + b for a, b in pairs]).real)

    def squared_frequency(self, y: Array) -> float:
        """The product of those two. If it is negative, they are real: a neutral saddle."""
        pairs = itertools.combinations(self.eigenvalues(y).tolist(), 2)
        a, b = min(pairs, key=lambda pair: abs(sum(pair)), default=(np.nan, np.nan))
        return float((a * b).real)

    def test(self, y: Array) -> float:
        if self.kind is Change.HOPF:
            return self.sums(y)
        matrix = self.face.jacobian(y)
        return float(np.linalg.det(matrix)) if np.isfinite(matrix).all() else np.nan

    def __call__(self, y: Array, anchor: Array) -> tuple[Array, Array]:
        residual, jacobian = self.face(y, anchor)
        value, nudges = self.test(y), _NUDGE * np.eye(len(y))
        slopes = [(self.test(y + nudge) - value) / _NUDGE for nudge in nudges]
        return np.append(residual, value), np.vstack([jacobian, slopes])


@dataclass(frozen=True, eq=False)
class Traced:
    problem: Critical
    points: list[Point]
    message: str

    @cached_property
    def path(self) -> Array:
        return np.array([point.y for point in self.points])


class Survey:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.faces: dict[tuple[bool, ...], Face] = {}
        self.curves: list[Traced] = []

    def follow(self, kind: Change, face: Face, y: Array) -> None:
        """The curve through here, unless it is known."""
        problem = Critical(face, kind)
        paths = [each.path for each in self.curves if each.problem == problem]
        first = None if is_covered(problem, paths, y) else start_at(problem, y)
        points, trouble = follow_curve(problem, face, first) if first else ([], "")
        if len(points) > 1:
            self.curves.append(Traced(problem, points, trouble.replace("branch", "curve")))

    def _crossing(self, moving: int, level: float) -> Iterator[tuple[Change, Face, Array]]:
        seen = set()
        for crossing, point in named_crossings(
            equilibrium_branches(self.sweep.line(moving, level))[1]
        ):
            share, old = float(crossing.point.y[-1]), crossing.face
            if (key := (round(share, 6), point.kind is Change.HOPF)) not in seen:
                seen.add(key)
                face = self.faces.setdefault(
                    old.absent, Face(self.sweep, old.absent, old.all_scales)
                )
                shares = [level, share] if moving else [share, level]
                yield point.kind, face, face.unknowns(old.state(crossing.point.y), shares)

    def search(self) -> None:
        for moving, level in LINES:
            for kind, face, y in self._crossing(moving, level):
                self.follow(kind, face, y)
