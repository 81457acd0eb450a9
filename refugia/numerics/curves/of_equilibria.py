"""Fold, transcritical and Hopf points, followed as curves over two parameters."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...model import Array
from ..bifurcation.branches import equilibrium_branches, follow_curve
from ..bifurcation.diagram import named_crossings
from ..bifurcation.normal_forms import Change
from ..equilibria.continuation import is_covered, start_at
from ..equilibria.sweep import Face, Sweep
from ..solvers.kinds import Analysis, has

# The curves are those that cross these lines, each given as its moving axis and the other's share.
LINES = tuple(itertools.product((0, 1), (0.013, 0.487, 0.987)))


@dataclass(frozen=True, eq=False)
class BifurcationCurve:
    kind: Change
    values: Array  # rows of the two parameters; NaN where a Hopf curve has no oscillation


@dataclass(frozen=True)
class _Critical:
    """The equilibria of a face, with one more equation that makes them critical."""

    face: Face
    hopf: bool

    def test(self, y: Array) -> float:
        matrix = self.face.jacobian(y)
        if not np.isfinite(matrix).all():
            return np.nan
        if not self.hopf:
            return float(np.linalg.det(matrix))
        values = np.linalg.eigvals(matrix[np.ix_(self.face.free, self.face.free)])
        return float(np.prod([a + b for a, b in itertools.combinations(values, 2)]).real)

    def __call__(self, y: Array, anchor: Array) -> tuple[Array, Array]:
        residual, jacobian = self.face(y, anchor)
        value = self.test(y)
        slopes = [(self.test(y + nudge) - value) / 1e-7 for nudge in 1e-7 * np.eye(len(y))]
        return np.append(residual, value), np.vstack([jacobian, slopes])

    def oscillates(self, y: Array) -> bool:
        """Two real eigenvalues that add up to zero make a neutral saddle, not a Hopf point."""
        values = np.linalg.eigvals(self.face.jacobian(y))
        return bool((np.abs(values.real) < 1e-4 * np.abs(values.imag)).any())


def bifurcation_curves(sweep: Sweep) -> Iterator[BifurcationCurve]:
    if not has(sweep.generic, Analysis.CURVES):
        return
    followed: dict[tuple[Change, tuple[bool, ...]], tuple[_Critical, list[Array]]] = {}
    sweep = sweep.at_totals()
    for moving, level in LINES:
        line = sweep.line(moving, level)
        seen = set()
        for crossing, point in named_crossings(equilibrium_branches(line)[1]):
            share, old = float(crossing.point.y[-1]), crossing.face
            if round(share, 6) in seen:
                continue
            seen.add(round(share, 6))
            critical = _Critical(Face(sweep, old.absent, old.all_scales), point.kind is Change.HOPF)
            problem, paths = followed.setdefault((point.kind, old.absent), (critical, []))
            shares = [level, share] if moving else [share, level]
            y = problem.face.unknowns(old.state(crossing.point.y), shares)
            first = None if is_covered(problem, paths, y) else start_at(problem, y)
            points = follow_curve(problem, problem.face, first)[0] if first else []
            if len(points) > 1:
                paths.append(np.array([each.y for each in points]))
                values = sweep.values(paths[-1][:, -2:])
                values[[problem.hopf and not problem.oscillates(y) for y in paths[-1]]] = np.nan
                yield BifurcationCurve(point.kind, values)
