"""Every branch of equilibria over a parameter's range, and where its eigenvalues cross."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...equations.rational import TOO_LARGE
from ...model import Array, Model
from ..equilibria.continuation import (
    Point,
    Problem,
    Tracer,
    is_covered,
    locate,
    nearest,
    start_at,
    turned_round,
)
from ..equilibria.finding import shared_equilibria
from ..equilibria.numerical import by_search
from ..equilibria.root_search import typical_sizes
from ..equilibria.stability import Equilibrium
from ..equilibria.sweep import Face, Sweep, fixed_zeros
from ..pacing import paced
from .samples import SAMPLES, sample_shares
from .spectra import Spectra, sign_changes, with_close_calls, with_one_crossing_a_step

_MOST_POINTS = 1500
_MOST_BRANCHES = 60
_MOST_DETOURS = 12
_LONGEST_STEP = 0.025
_UNRESOLVED = 1e-7


@dataclass(frozen=True, eq=False)
class Branch:
    """Equilibria along the parameter. `message` says why it ends early, if it does."""

    values: Array
    states: Array
    stable: NDArray[np.bool_]
    message: str
    _unstable: NDArray[np.bool_]  # neither this nor stable: the linear terms can't decide


@dataclass(frozen=True, eq=False)
class Crossing:
    """An eigenvalue's real part passes zero."""

    face: Face
    point: Point
    branch: int | None = None  # its place among the diagram's


def follow_curve(problem: Problem, face: Face, first: Point) -> tuple[list[Point], str]:
    """Both ways from `first`, until the curve closes, leaves what is admissible, or is lost."""
    halves, trouble = [], ""
    for tracer in (Tracer(problem, first), Tracer(problem, turned_round(first))):
        points = tracer.points
        while point := tracer.advance(_LONGEST_STEP):
            if tracer.has_closed():
                return [*points[:-1], first], ""
            if face.margin(point.y) < -1e-12:
                points[-1] = locate(
                    problem, points[-2], point, lambda at: face.margin(at.y) + 1e-13
                )
                break
            if np.abs(point.y).max() > face.FURTHEST:
                break
            if len(points) > _MOST_POINTS:
                trouble = "the work limit was reached"
                break
        else:
            lost = face.margin(points[-1].y) > 1e-5
            trouble = "it has a corner, or the equations are undefined, there" if lost else trouble
        halves.append(points)
        if trouble and " = " not in trouble:
            value = face.sweep.values(points[-1].y[face.count :])[-1]
            trouble = f"A branch stops at {face.sweep.names[-1]} = {value:.6g}: {trouble}."
    return [*map(turned_round, halves[1][:0:-1]), *halves[0]], trouble


def _trimmed(face: Face, points: list[Point]) -> tuple[list[Point], list[Point], list[Point]]:
    """The resolved points, and either end that has sunk into a state with no derivative.

    Steps shrink on the way there, until a population is smaller than its own error.
    """
    first, last = 0, len(points) - 1
    while first < last and face.is_singular(points[first].y, _UNRESOLVED):
        first += 1
    while first < last and face.is_singular(points[last].y, _UNRESOLVED):
        last -= 1
    if last - first < 2:
        return [], points, []
    return points[:first][:1], points[first : last + 1], points[last + 1 :][-1:]


def _finished(face: Face, points: list[Point], trouble: str) -> tuple[Branch, list[Point]]:
    head, points, tail = _trimmed(face, points)
    spectra = Spectra(face)
    points = with_one_crossing_a_step(spectra, with_close_calls(spectra, points))
    crossings = dict(sign_changes(spectra, points))
    for index in sorted(crossings, reverse=True):
        points.insert(index, crossings[index])
    highest = spectra.real_parts(points)[:, -1]
    highest[[point in crossings.values() for point in points]] = 0
    highest = np.concatenate([highest[: len(head)], highest, highest[-1:][: len(tail)]])
    sweep, points = face.sweep, head + points + tail
    states = np.array([sweep.whole(face.state(point.y), point.y[-1:]) for point in points])
    full = sweep.reduction.full if sweep.reduction else sweep.model
    states = np.where(full.system.signed, states, np.maximum(states, 0))
    values = sweep.values(np.clip([point.y[-1] for point in points], 0, 1))
    branch = Branch(values, states, highest < 0, trouble, highest > 0)
    return branch, list(crossings.values())


def scales_of(sweep: Sweep, states: list[Array]) -> Array:
    """From the middle state, unless the largest would then pass for one that has run away."""
    columns = np.abs(states).T if states else np.zeros((len(sweep.model.variables), 0))
    pairs = zip(columns, typical_sizes(sweep.model), strict=True)
    middles = [np.median(xs[xs > 0]) if xs.any() else size for xs, size in pairs]
    return np.maximum(0.3 * np.array(middles), 1e-4 * columns.max(axis=1, initial=0))


class _Survey:
    """The branches through the equilibria at the samples taken so far."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.complete, self.continuum, self.too_large = True, False, False
        self.faces: dict[tuple[bool, ...], tuple[Face, list[Array]]] = {}
        self.branches: list[Branch] = []
        self.crossings: list[Crossing] = []
        self.remarks: list[str] = []

    def equilibria_at(self, model: Model) -> Sequence[Equilibrium]:
        """Exact algebra takes a second to give up, so it is not asked again once it has."""
        if self.too_large:
            return by_search(model, TOO_LARGE).found
        found = shared_equilibria(model)
        self.complete &= found.complete
        self.continuum |= found.continuum
        self.too_large = TOO_LARGE in found.message
        return list(found)

    def seeds(self, shares: list[float]) -> list[tuple[Array, float]]:
        seeds = []
        for share in paced(shares, 1):
            found = self.equilibria_at(self.sweep.at([share]))
            seeds += [(each.vector, share) for each in found if not np.isnan(each.eigenvalues[0])]
        return [(state, share) for state, share in seeds if self.sweep.spare(state, [share]) > 0]

    def follow(self, state: Array, share: float, scales: Array) -> None:
        absent = fixed_zeros(self.sweep, state, scales)
        if absent not in self.faces:
            self.faces[absent] = Face(self.sweep, absent, scales), []
        face, paths = self.faces[absent]
        y = face.unknowns(state, [share])
        if is_covered(face, paths, y):
            return
        if len(self.branches) == _MOST_BRANCHES:
            self.remarks.append(f"Only the first {_MOST_BRANCHES} branches are drawn.")
            return
        first = start_at(face, y)
        points, trouble = follow_curve(face, face, first) if first else ([], "")
        if len(points) < 2:
            self.remarks.append("A degenerate equilibrium could not be followed.")
            return
        paths.append(np.array([point.y for point in points]))
        branch, crossed = _finished(face, points, trouble)
        self.crossings += [Crossing(face, point, len(self.branches)) for point in crossed]
        self.branches.append(branch)

    def lacks_a_branch(self, crossing: Crossing) -> bool:
        """A real eigenvalue passes zero with no fold, so another branch should meet this one."""
        own, point = crossing.face, crossing.point
        (real,), (imaginary,) = Spectra(own)([point])
        if imaginary[np.abs(real).argmin()] or abs(point.tangent[-1]) < 1e-4:
            return False
        state = own.state(point.y)
        meeting = sum(
            nearest(path, face.unknowns(state, [point.y[-1]]))[0] < 1e-3
            for face, paths in self.faces.values()
            if not state[list(face.absent)].any()
            for path in paths
        )
        return meeting < 2


def equilibrium_branches(sweep: Sweep) -> tuple[list[Branch], list[Crossing], list[str]]:
    """The branches, their crossings, and remarks on what they leave out."""
    survey = _Survey(sweep)
    seeds = survey.seeds(sample_shares(sweep))
    scales = scales_of(sweep, [state for state, _ in seeds])
    for state, share in seeds:
        survey.follow(state, share, scales)
    # A short branch can lie between two samples. The list of crossings grows as it is read.
    lone = (each.point.y[-1] for each in survey.crossings if survey.lacks_a_branch(each))
    for middle in itertools.islice(lone, _MOST_DETOURS):
        beside = [share for share in (middle - 1e-4, middle + 1e-4) if 0 < share < 1]
        for state, share in survey.seeds(beside):
            survey.follow(state, share, scales)
    how = "every equilibrium" if survey.complete else "a search for equilibria"
    remarks = [f"Branches were followed from {how} at {SAMPLES + 2} or more sampled values."]
    remarks += ["Whole lines of equilibria are not drawn."] * survey.continuum
    remarks += [sweep.reduction.sentence] if sweep.reduction else []
    return survey.branches, survey.crossings, list(dict.fromkeys(remarks + survey.remarks))
