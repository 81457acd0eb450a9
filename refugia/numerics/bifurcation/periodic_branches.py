"""Branches of a map's periodic points: from each period doubling, and from sampled orbits."""

from dataclasses import replace

import numpy as np

from ...model import Array
from ..attractors.fate import AttractorMapper, Ending
from ..attractors.periodic_points import least_period
from ..equilibria.characteristic import Spectrum
from ..equilibria.continuation import Point, Tracer, correct, locate, start_at, turned_round
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Face, Sweep, fixed_zeros
from ..solvers.map_solver import Iterate
from .cycle_collecting import CycleBranch
from .normal_forms import Bifurcation, Change
from .spectra import Spectra, sign_changes

LONGEST_DOUBLED, LONGEST_SAMPLED = 64, 6
_SAMPLES, _MOST_BRANCHES, _MOST_POINTS = 600, 40, 400


class PeriodicFace(Face):
    """The points of one period at which given species are absent."""

    def __init__(self, sweep: Sweep, state: Array, period: int) -> None:
        scales = 0.3 * np.maximum(np.abs(state), 1e-3 * typical_sizes(sweep.model))
        scales = np.where(sweep.model.system.signed, scales + typical_sizes(sweep.model), scales)
        super().__init__(sweep, fixed_zeros(sweep, state, scales), scales)
        self.period, self.iterate = period, Iterate(sweep.model.system, period, sweep.names[0])

    def orbit(self, y: Array) -> tuple[Array, Array]:
        return self.iterate(self.sweep.p(y[-1:]), self.state(y))

    def __call__(self, y: Array, _: Array) -> tuple[Array, Array]:
        states, slopes = self.orbit(y)
        slopes = (slopes - np.eye(self.size, self.size + 1))[self.free][:, [*self.free, -1]]
        return (states[-1] - states[0])[self.free], slopes * self.stretch(y)

    def jacobian(self, y: Array) -> Array:
        return self.orbit(y)[1][:, :-1] - np.eye(self.size)

    def is_singular(self, y: Array, least: float = 1e-9) -> bool:
        return False

    def multipliers(self, y: Array) -> Spectrum:
        return np.linalg.eigvals(np.nan_to_num(self.orbit(y)[1][:, :-1])).astype(complex)

    def parting(self, y: Array) -> Array:
        """How the orbit's two halves differ. It turns round where the period halves."""
        states = self.orbit(y)[0]
        return (states[self.period // 2] - states[0]) / self.all_scales


def _one_way(face: PeriodicFace, first: Point) -> tuple[list[Point], str]:
    """Short steps, as a multiplier could cross the whole unit circle within a long one."""
    tracer, wildest = Tracer(face, first), 1e3 if face.period < 8 else 30
    points, last = tracer.points, face.multipliers(first.y)
    while len(points) < _MOST_POINTS and (point := tracer.advance(0.025, careful=False)):
        now, stride = face.multipliers(point.y), np.linalg.norm(point.y - points[-2].y)
        jump = np.abs(np.sort(np.arcsinh(now.real)) - np.sort(np.arcsinh(last.real))).max()
        turned = float(face.parting(point.y) @ face.parting(points[-2].y)) <= 0
        halved = face.period % 2 == 0 and turned
        halved = halved or least_period(face.orbit(point.y)[0]) < face.period
        if (jump > 0.4 and stride > 1e-7) or (halved and stride > 1e-3):
            points.pop()
            tracer.step = float(stride) / 3
        elif halved:
            return points[:-1], ""
        elif face.margin(point.y) < 0:
            points[-1] = locate(face, points[-2], point, lambda at: face.margin(at.y) - 1e-9)
            return points, ""
        elif face.orbit(point.y)[0][:, face.free[face.floored]].min(initial=0) < 0:
            return points[:-1], ""
        elif tracer.has_closed() or np.abs(now).max() > wildest:
            return points, ""
        else:
            last = now
    where = f"{face.sweep.names[0]} = {face.sweep.values(points[-1].y[-1:])[0]:.6g}"
    return points, f"The points of period {face.period} could not be followed past {where}."


def _named(face: PeriodicFace, point: Point, before: Point, after: Point) -> Bifurcation:
    states, slopes = face.orbit(point.y)
    values, vectors = np.linalg.eig(slopes[:, :-1])
    distances, model = np.abs(np.abs(values) - 1), face.sweep.model
    k = int(distances.argmin())
    turns = before.tangent[-1] * after.tangent[-1] < 0
    kind = Change.FOLD_OF_CYCLES if turns else Change.BRANCHING_OF_CYCLES
    if values[k].imag or values[k].real < 0:
        kind = Change.TORUS if values[k].imag else Change.PERIOD_DOUBLING
    steadier = min(before, after, key=lambda at: (np.abs(face.multipliers(at.y)) > 1).sum())
    entering = np.array(face.absent) & (np.abs(vectors[:, k]) > 1e-9)
    return Bifurcation(
        kind,
        float(face.sweep.values(point.y[-1:])[0]),
        model.state_of(states[0]),
        period=float(face.period),
        _side=int(np.sign(steadier.y[-1] - point.y[-1])),
        _attracting=bool((np.abs(values[distances > 1e-5]) < 1).all()),
        _direction=states.max(axis=0),
        _invaders=tuple(x for x, new in zip(model.variables, entering, strict=True) if new),
    )


def _finished(
    face: PeriodicFace, points: list[Point], message: str, origin: list[Point]
) -> tuple[CycleBranch, list[Bifurcation]]:
    spectra = Spectra(face)
    crossings = dict(sign_changes(spectra, points))
    named = [_named(face, at, points[k - 1], points[k]) for k, at in crossings.items()]
    for k in sorted(crossings, reverse=True):
        points.insert(k, crossings[k])
    points = origin + points  # whose own multiplier of 1 is no crossing
    states = np.array([face.orbit(point.y)[0][:-1] for point in points])
    values = face.sweep.values(np.array([point.y[-1] for point in points]))
    stable, periods = spectra.real_parts(points)[:, -1] < 1e-6, np.full(len(points), face.period)
    ends = states.min(axis=1), states.max(axis=1)
    return CycleBranch(values, periods.astype(float), *ends, stable, message, states), named


class _Cascade:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.longest = sweep, LONGEST_DOUBLED
        self.branches: list[CycleBranch] = []
        self.points: list[Bifurcation] = []

    def covers(self, value: float, period: float, highest: Array) -> bool:
        """Whether a branch has such an orbit there."""
        for branch in (each for each in self.branches if each.periods[0] == period):
            gaps = branch.values - value
            for k in np.flatnonzero(gaps[1:] * gaps[:-1] <= 0).tolist():
                pair = branch.maxima[k : k + 2]
                slack = np.ptp(pair, axis=0) + 1e-4 * np.abs(highest)
                if (np.abs(pair - highest) <= slack).all():
                    return True
        return False

    def add(self, face: PeriodicFace, points: list[Point], message: str, *origin: Point) -> None:
        if len(points) < 3 or len(self.branches) >= _MOST_BRANCHES:
            return
        branch, named = _finished(face, points, message, [*origin])
        middle = len(points) // 2
        if not self.covers(branch.values[middle], face.period, branch.maxima[middle]):
            self.branches.append(branch)
            self.points += named
            for point in named:
                self.double(point, face.period)

    def double(self, point: Bifurcation, period: int) -> None:
        wanted = point._attracting or period == 1
        if point.kind is not Change.PERIOD_DOUBLING or 2 * period > self.longest or not wanted:
            return
        sweep, state = self.sweep, np.array([*point.state.values()])
        face = PeriodicFace(sweep, state, 2 * period)
        y = face.unknowns(state, ((point.value - sweep.lows) / sweep.widths).tolist())
        values, vectors = np.linalg.eig(PeriodicFace(sweep, state, period).orbit(y)[1][:, :-1])
        way = np.append(vectors[face.free, np.abs(values + 1).argmin()].real, 0) / face.stretch(y)
        way /= np.linalg.norm(way)
        for distance in np.array([1e-3, 1e-4, 1e-5]) / period:
            first = correct(face, y + distance * way, way)
            if first and np.abs(face.multipliers(first.y) - 1).min() < 0.1:
                points, message = _one_way(face, first)
                return self.add(face, points, message, replace(first, y=y))

    def sample(self) -> None:
        sweep, shares = self.sweep, (np.arange(_SAMPLES) + 0.4142) / _SAMPLES
        ps = np.array([sweep.p([share]) for share in shares])
        starts = np.tile(sweep.model.starts[0], (_SAMPLES, 1))
        fates = AttractorMapper(sweep.generic, 500, 1e-7).many(starts, ps)
        short = np.flatnonzero(fates.are(Ending.CYCLE) & (fates.periods <= LONGEST_SAMPLED))
        tries = _MOST_BRANCHES
        for k in sorted(short.tolist(), key=lambda k: fates.periods[k]):
            fate, value = fates.at(k), sweep.values(shares[k : k + 1])[0]
            if not tries or self.covers(value, fate.period, fate.maximum):
                continue
            face, tries = PeriodicFace(sweep, fate.state, round(fate.period)), tries - 1
            if first := start_at(face, face.unknowns(fate.state, [shares[k]])):
                (back, one), (on, other) = (
                    _one_way(face, turned_round(first)),
                    _one_way(face, first),
                )
                self.longest = 2 * face.period
                self.add(face, [*map(turned_round, back[:0:-1]), *on], one or other)


@np.errstate(all="ignore")
def periodic_branches(
    sweep: Sweep, points: list[Bifurcation]
) -> tuple[list[CycleBranch], list[Bifurcation], str]:
    """The branches, the points on them, and a remark on what they leave out."""
    cascade = _Cascade(sweep)
    for point in points:
        cascade.double(point, 1)
    cascade.sample()
    remark = (
        f"Periodic points were followed from fixed points, doubling up to period "
        f"{LONGEST_DOUBLED}, and from sampled orbits of up to {LONGEST_SAMPLED} steps, doubling "
        "once. A branch is left once it is strongly unstable."
    )
    return cascade.branches, cascade.points, remark
