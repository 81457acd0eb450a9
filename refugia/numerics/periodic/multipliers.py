"""Floquet multipliers by periodic QR, checked against the integral of the trace."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_diag, eye, kron
from scipy.sparse.linalg import splu

from ...model import Array
from ..kernels.collocation import transfers
from ..kernels.floquet import block_product, sweep_round
from ..pacing import checkpoint
from .mesh import GAUSS, GAUSS_WEIGHTS, RADAU, Loop, divided, following, within

Logarithms = NDArray[np.complex128]
AtPhases = Callable[[Array], Array]
_SWEEPS = 5  # multipliers that these leave joined are within a factor of about 100
_MOST_WORK = 1_000_000  # spans times the cube of the number of variables
_MOST_SPANS = 6000
NEUTRAL = 1e-7  # under forcing, a multiplier this near the unit circle is taken to be on it
_LARGEST = 709.0
_VANISHING = -50  # the logarithm of a multiplier that is as good as zero


@dataclass(frozen=True, eq=False)
class Multipliers:
    """As logarithms, since a multiplier may be 1e-900."""

    logarithms: Logarithms
    verified: bool = True

    @property
    def values(self) -> Logarithms:
        """Largest first. One beyond the range of floats is infinite."""
        logs = self.logarithms[np.argsort(-self.logarithms.real, kind="stable")]
        values = np.exp(np.minimum(logs.real, _LARGEST)) * np.exp(1j * logs.imag)
        values = np.where(logs.real > _LARGEST, np.copysign(np.inf, values.real), values)
        return np.where(np.abs(logs.imag) == np.pi, values.real, values)

    def __add__(self, other: "Multipliers") -> "Multipliers":
        joined = np.append(self.logarithms, other.logarithms)
        return Multipliers(joined, self.verified and other.verified)


@cache
def _slanted(size: int) -> Array:
    """A frame that lies in no invariant subspace."""
    frame = np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0]
    return np.ascontiguousarray(frame)


def product_spectrum(factors: Array) -> Logarithms:
    """The logarithms of the eigenvalues of the product, in which the first factor acts first."""
    size = factors.shape[1]
    if not size or not np.isfinite(factors).all():
        return np.full(size, np.nan, dtype=np.complex128)
    factors, frame = np.ascontiguousarray(factors), _slanted(size)
    for _ in range(_SWEEPS):
        triangles, last = sweep_round(factors, frame)
        turn, frame = frame.T @ last, last
        cuts = [k for k in range(1, size) if np.abs(turn[k:, :k]).max() < 1e-10]
        if len(cuts) == size - 1:
            break
    found = []
    for a, b in itertools.pairwise([0, *cuts, size]):
        product, scale = block_product(triangles, a, b)
        block = turn[a:b, a:b] @ product
        values = np.linalg.eigvals(np.nan_to_num(block)) if b - a > 1 else block[0]
        found.append(np.log(values.astype(np.complex128) + 1e-300) + scale)
    return np.concatenate(found)


def across_flow(factors: Array, headings: Array) -> Array:
    """What each factor does across the flow, which leaves the trivial multiplier out."""
    mirrors = headings / np.linalg.norm(headings, axis=1, keepdims=True)
    mirrors[:, 0] += np.copysign(1.0, mirrors[:, 0])
    outer = mirrors[:, :, None] * mirrors[:, None, 1:] / np.abs(mirrors[:, :1, None])
    frames = np.eye(headings.shape[1])[:, 1:] - outer
    return np.asarray(following(frames).transpose(0, 2, 1) @ factors @ frames)


def departures(
    loop: Loop, jacobians: AtPhases, reach: float, known: Array | None = None
) -> tuple[Array, Array, bool]:
    """A finer mesh, the matrices that carry a departure over it, and whether it is fine enough.

    A cycle's own mesh may stride over a fast decay, which the cycle doesn't show. A span is at most
    `reach` times the fastest time scale, judged from a few Jacobians in each interval.
    """
    coarse = jacobians(within(loop.mesh, GAUSS[0][::2])) if known is None else known
    fourth = np.linalg.matrix_power(coarse, 4)
    rates = np.nan_to_num(np.abs(fourth).sum(axis=-1).max(axis=(1, 2)) ** 0.25)
    wanted = rates * loop.widths * loop.period / reach
    excess = wanted.sum() / min(_MOST_WORK / coarse.shape[-1] ** 3, _MOST_SPANS)
    mesh = divided(loop.mesh, (wanted / max(excess, 1)).astype(np.intp) + 1)
    checkpoint()
    fine = np.ascontiguousarray(jacobians(within(mesh, RADAU[0])))
    return mesh, transfers(fine, np.diff(mesh) * loop.period, RADAU), bool(excess <= 1)


def integral(loop: Loop, values: Array) -> Array:
    """Over one period, of values at each interval's Gauss points."""
    return np.asarray(loop.period * loop.widths @ (GAUSS_WEIGHTS @ values))


def _without_trivial(whole: Logarithms, across: Logarithms, slack: float) -> Logarithms | None:
    """The multipliers, if the whole product has a 1 and confirms all that don't vanish.

    In a deep crash, a tiny error in the flow's direction spoils the smallest of those `across` it.
    """
    trivial = np.abs(whole).argmin()
    ours, theirs = (x[np.argsort(x.real)] for x in (across, np.delete(whole, trivial)))
    vanishing = np.maximum(ours.real, theirs.real) < _VANISHING
    apart = np.abs(ours.real - theirs.real) + np.abs(np.abs(ours.imag) - np.abs(theirs.imag))
    agreed = vanishing | (apart < slack * (1 + np.abs(ours.real) / 20))
    return (
        np.where(vanishing, theirs, ours) if abs(whole[trivial]) < slack and agreed.all() else None
    )


def floquet(
    loop: Loop, jacobians: AtPhases, headings: AtPhases | None, precise: bool
) -> Multipliers:
    """With `headings`, the direction of the flow, the trivial multiplier is left out."""
    matrices = jacobians(within(loop.mesh, GAUSS[0]))
    diagonals = matrices.diagonal(axis1=2, axis2=3)
    growths, size = integral(loop, diagonals), matrices.shape[-1]
    finite = bool(np.isfinite(growths).all())
    if headings and size == 2:
        return Multipliers(growths.sum(keepdims=True) + 0j, finite)
    if not headings and np.count_nonzero(matrices) == np.count_nonzero(diagonals):
        return Multipliers(growths.astype(np.complex128), finite)
    mesh, factors, resolved = departures(loop, jacobians, 1.2 if precise else 3.0, matrices[:, ::2])
    logs = product_spectrum(across_flow(factors, headings(mesh[:-1])) if headings else factors)
    surplus = logs.real.sum() - growths.sum()
    slack = (1e-5 if precise else 1e-2) + (1e-7 if precise else 1e-4) * np.abs(logs.real).sum()
    if abs(surplus) < slack:
        return Multipliers(logs)
    if headings:
        whole = _without_trivial(product_spectrum(factors), logs, 1e-4 if precise else 0.02)
        if whole is None:
            return Multipliers(logs, False)
        logs, surplus = whole, whole.real.sum() - growths.sum()
    vanishing = logs.real < _VANISHING
    if resolved or not vanishing.any():
        return Multipliers(logs, bool(abs(surplus) < 3 * slack))
    # Radau's method damps a decay that is too fast for it, though by too little: call that zero.
    return Multipliers(np.where(vanishing, -1e4, logs), bool(surplus > -slack))


def eigenfunction(factors: Array, multiplier: float) -> Array:
    """The departure that one turn multiplies by 1 or -1, at the start of each factor."""
    count, size, _ = factors.shape
    onward = eye(count, k=1) + multiplier * (1 + 1e-9) * eye(count, k=1 - count)
    try:
        solver = splu((block_diag(list(factors)) - kron(onward, eye(size))).tocsc())
    except RuntimeError:
        return np.full((count, size), np.nan)
    found = np.random.default_rng(0).uniform(1, 2, count * size)
    for _ in range(3):
        found = solver.solve(found)
        found /= found[np.abs(found).argmax()]
    return found.reshape(count, size)
