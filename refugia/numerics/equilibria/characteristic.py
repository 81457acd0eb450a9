"""How a small push at an equilibrium grows, for any kind of system: like exp(λt), at the roots λ
of a characteristic equation, det Δ(λ) = 0.

A map's roots are the logarithms of its multipliers. A delay gives infinitely many, of which
Chebyshev collocation finds the rightmost (Breda, Maset and Vermiglio, 2005).
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...equations.system import System
from ...model import Array
from ..solvers.evaluation import evaluate
from ..solvers.history import lag_lengths

Spectrum = NDArray[np.complex128]
MOST_ROOTS = 24
_LARGEST_MATRIX = 400
_LOWEST = -40.0  # stands for the logarithm of a multiplier of 0


@lru_cache(maxsize=32)
def _chebyshev(degree: int) -> tuple[Array, Array, Array]:
    """Nodes from 0 down to -1, their barycentric weights, and the matrix that differentiates."""
    nodes = (np.cos(np.pi * np.arange(degree + 1) / degree) - 1) / 2
    weights = np.resize(np.array([1.0, -1.0]), degree + 1)
    weights[[0, -1]] /= 2
    slopes = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(degree + 1))
    return nodes, weights, slopes - np.diag(slopes.sum(axis=1))


def _snapped(roots: Spectrum, unit: float) -> Spectrum:
    roots.imag[np.abs(roots.imag) < 1e-7 * np.abs(roots)] = 0
    roots.real[np.abs(roots.real) < 1e-11 * np.maximum(np.abs(roots), 1e-2 * unit)] = 0
    return roots


@dataclass(frozen=True, eq=False)
class Characteristic:
    present: Array  # the derivatives by the present state: of the rates, or of the next values
    lengths: Array
    delayed: Array  # a matrix of derivatives for each of the lengths
    discrete: bool = False

    def among(self, free: NDArray[np.bool_]) -> "Characteristic":
        """For pushes in these variables alone."""
        present, delayed = self.present[free][:, free], self.delayed[:, free][:, :, free]
        return replace(self, present=present, delayed=delayed)

    def _weighted(self, weights: Any) -> Any:
        flat = self.delayed.reshape(len(self.lengths), self.present.size)
        return (weights @ flat).reshape(*np.shape(weights)[:-1], *self.present.shape)

    def _echoes(self, rates: Any, weights: Any = 1.0) -> Any:
        fading = weights * np.exp(-np.multiply.outer(rates, self.lengths))
        return self._weighted(fading)

    def matrix(self, rates: Any) -> Any:
        """Δ(λ), for one λ or for each of many."""
        own = np.multiply.outer(
            np.exp(rates) if self.discrete else rates, np.eye(len(self.present))
        )
        return own - self.present - self._echoes(rates)

    def slope(self, rates: Any) -> Any:
        """Δ'(λ)."""
        own = np.exp(rates) if self.discrete else np.ones_like(rates)
        own = np.multiply.outer(own, np.eye(len(self.present)))
        return own + self._echoes(rates, self.lengths)

    def _fastest(self) -> float:
        """How fast a push that does not shrink can turn or grow, whatever the delays' phases."""
        turns = np.linspace(0, np.pi, 7)[:, None] * (1 + np.arange(len(self.lengths)) % 3)
        values = np.linalg.eigvals(self.present + self._weighted(np.exp(1j * turns)))
        return float(max(np.abs(values.imag).max(), values.real.max()))

    def _collocated(self, longest: float, degree: int) -> Spectrum:
        size, (nodes, weights, slopes) = len(self.present), _chebyshev(degree)
        blocks = (slopes / longest)[:, None, :, None] * np.eye(size)[:, None]
        shares = weights / (-self.lengths[:, None] / longest - nodes + 1e-100)
        blocks[0] = self._weighted(shares.T / shares.sum(axis=1)).swapaxes(0, 1)
        blocks[0, :, 0] += self.present
        values = np.linalg.eigvals(blocks.reshape(size * len(nodes), -1)).astype(complex)
        return values[np.abs(values) * longest < 1.5 * degree]

    def _polished(self, guesses: Spectrum, unit: float) -> Spectrum:
        """By Newton's method on the determinant. A guess with no root near it is dropped."""
        roots = guesses.copy()
        for _ in range(3):
            matrices, slopes = self.matrix(roots), self.slope(roots)
            # A singular matrix is at its root already.
            usable = np.isfinite(matrices).all(axis=(1, 2)) & (np.linalg.det(matrices) != 0)
            ratios = np.linalg.solve(matrices[usable], slopes[usable])
            steps = 1 / np.trace(ratios, axis1=1, axis2=2)
            roots[usable] -= steps
            if (np.abs(steps) < 1e-7 * np.abs(roots[usable])).all():
                break
        return roots[np.abs(roots - guesses) <= 0.02 * np.abs(guesses) + 1e-6 * unit]

    def _rightmost(self, count: int) -> Spectrum:
        acting = self.delayed.any(axis=(1, 2))
        longest, steady = self.lengths[acting].max(initial=0), self.present + self.delayed.sum(0)
        guesses = np.linalg.eigvals(steady).astype(complex)
        if not longest:
            return _snapped(guesses, np.abs(guesses).max())
        reach = self._fastest()
        unit, most = max(np.abs(guesses).max(), reach), _LARGEST_MATRIX // len(steady) - 1
        wanted = int(0.9 * reach * longest) + 12
        if unit * longest > 1e-4 or not unit:
            guesses = self._collocated(longest, min(wanted, most))
        upper = guesses[guesses.imag >= 0]
        roots = self._polished(upper[np.argsort(-upper.real)[: count // 2 + 1]], unit)
        roots = _snapped(roots, unit)
        if not len(roots) or (wanted > most and not roots.real.max() > 0):
            return np.full(1, np.nan + 0j)  # a root too fast to resolve might be growing
        return np.append(roots, roots[roots.imag != 0].conj())

    @np.errstate(all="ignore")
    def roots(self, count: int = MOST_ROOTS) -> Spectrum:
        """Sorted by real part: about `count` for a delay, or NaN if they can not be told."""
        if not (np.isfinite(self.present).all() and np.isfinite(self.delayed).all()):
            return np.full(1, np.nan + 0j)
        if not self.discrete:
            return np.sort(self._rightmost(count))
        return logarithms(np.linalg.eigvals(self.present).astype(complex))


@np.errstate(all="ignore")
def logarithms(multipliers: Spectrum) -> Spectrum:
    sizes = np.log(np.abs(multipliers)).clip(_LOWEST)
    return np.sort(np.where(np.abs(sizes) < 1e-11, 0, sizes) + 1j * np.angle(multipliers))


def characteristic(system: System, p: Array, state: Array, steady: Array) -> Characteristic:
    """`steady` is the Jacobian of the system's `rates` at this state."""
    size, columns = len(state), system.lag_columns
    delayed = np.zeros((len(columns), size, size))
    if not columns:
        return Characteristic(
            steady + system.discrete * np.eye(size), np.zeros(0), delayed, system.discrete
        )
    whole = size + len(columns)
    slopes = evaluate(system.unrolled.native_linearisation, np.append(state, state[columns]), p)
    by_lags = slopes[whole:].reshape(whole, whole)[:size, size:]
    delayed[np.arange(len(columns)), :, columns] = by_lags.T
    return Characteristic(steady - delayed.sum(axis=0), lag_lengths(system, p), delayed)
