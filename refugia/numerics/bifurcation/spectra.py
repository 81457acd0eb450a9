"""The eigenvalues along a branch of equilibria, and where their real parts change sign."""

from collections.abc import Iterator

import numpy as np

from ...model import Array
from ..equilibria.characteristic import MOST_ROOTS, Spectrum
from ..equilibria.continuation import Point, between, locate
from ..equilibria.sweep import Face
from ..pacing import checkpoint
from ..solvers.kinds import FLOWS, system_kind


class Spectra:
    """Works out each point's eigenvalues once, since a branch is gone over several times."""

    def __init__(self, face: Face) -> None:
        self.face = face
        self.known: dict[Point, Spectrum] = {}
        self._growths: dict[Point, Array] = {}  # of the absent species of a flow
        self.ordinary = system_kind(face.sweep.generic) in FLOWS

    def _rightmost(self, point: Point) -> Spectrum:
        """As many at every point: a map's all, or a delay's first few."""
        checkpoint()
        roots = np.nan_to_num(self.face.characteristic(point.y).roots())
        count = self.face.size if self.face.sweep.model.system.discrete else MOST_ROOTS
        return np.append(np.full(count, -2 * np.abs(roots).max()), roots)[-count:]

    def __call__(self, points: list[Point]) -> tuple[Array, Array]:
        """The real and imaginary parts. Real parts lost in rounding are zero."""
        new = [point for point in points if point not in self.known]
        if new and not self.ordinary:
            self.known.update((point, self._rightmost(point)) for point in new)
        elif new:
            matrices = np.array([self.face.jacobian(point.y) for point in new])
            matrices[~np.isfinite(matrices)] = 0
            self.known.update(zip(new, np.linalg.eigvals(matrices), strict=True))
            growths = matrices.diagonal(axis1=1, axis2=2)[:, self.face.held]
            self._growths.update(zip(new, growths, strict=True))
        values = np.array([self.known[point] for point in points])
        largest = np.abs(values).max(axis=1, keepdims=True)
        noise = np.maximum(1e-10 * np.abs(values.imag), 1e-14 * largest)
        return np.where(np.abs(values.real) > noise, values.real, 0.0), values.imag

    def invasions(self, points: list[Point]) -> Array:
        """For each step between points already seen, how many absent species' growth turns."""
        signs = np.sign([self._growths.get(point, ()) for point in points])
        return np.asarray((signs[1:] * signs[:-1] < 0).sum(axis=1))

    def real_parts(self, points: list[Point]) -> Array:
        """Sorted, and so continuous along the branch."""
        return np.sort(self(points)[0])


def with_one_crossing_a_step(spectra: Spectra, points: list[Point]) -> list[Point]:
    """Add points between crossings that share a step, since one would hide the other."""
    # A branch that leaves by a boundary has a zero eigenvalue there, and can fold just before.
    for last, inner, place in ((-1, -2, -1), (0, 1, 1)):
        if spectra.face.margin(points[last].y) < 1e-9 < points[last].y[-1] < 1 - 1e-9:
            points.insert(place, between(spectra.face, points[inner], points[last], 0.999))
    for _ in range(16):
        real, imaginary = spectra(points)
        singles = np.diff(((real > 0) & (imaginary == 0)).sum(axis=1))
        pairs = np.diff(((real > 0) & (imaginary > 0)).sum(axis=1))
        # Two real eigenvalues may merge into a pair, with nothing crossing.
        several = (abs(singles) + abs(pairs) > 1) & (singles != -2 * pairs)
        # One eigenvalue that rises as another falls leaves the count as it was.
        opposed = (spectra.invasions(points) > 0) & (singles == 0) & (pairs == 0)
        crowded = np.flatnonzero(several | opposed)
        if not crowded.size:
            break
        for k in crowded[:8][::-1].tolist():
            points.insert(k + 1, between(spectra.face, points[k], points[k + 1], 0.5))
    return points


def with_close_calls(spectra: Spectra, points: list[Point]) -> list[Point]:
    """Add points where a real part dips towards zero, in case it crosses twice in one step."""
    for _ in range(6):
        sizes = np.abs(parts := spectra.real_parts(points))
        before, here, after = sizes[:-2], sizes[1:-1], sizes[2:]
        dips = (here <= before) & (here <= after) & (here < before + after - 2 * here)
        signs = np.sign(parts)
        dips &= (signs[:-2] * signs[1:-1] > 0) & (signs[1:-1] * signs[2:] > 0)
        gaps = {k + side for k in np.flatnonzero(dips.any(axis=1))[:8].tolist() for side in (0, 1)}
        if not gaps:
            break
        for k in sorted(gaps, reverse=True):
            points.insert(k + 1, between(spectra.face, points[k], points[k + 1], 0.5))
    return points


def sign_changes(spectra: Spectra, points: list[Point]) -> Iterator[tuple[int, Point]]:
    for k, parts in enumerate(spectra.real_parts(points).T):
        clear = np.flatnonzero(parts)
        for flip in np.flatnonzero(np.diff(np.sign(parts[clear]))):
            before, after = clear[flip], clear[flip + 1]

            def part(point: Point, k: int = k) -> float:
                return float(spectra.real_parts([point])[0, k])

            point = locate(spectra.face, points[before], points[after], part)
            # A real part can also change sign by a jump, or through infinity.
            vanishes = abs(part(point)) < 1e-4 * max(abs(parts[before]), abs(parts[after]))
            if (
                vanishes
                and 1e-11 < point.y[-1] < 1 - 1e-11
                and not spectra.face.is_singular(point.y)
            ):
                yield int(after), point
