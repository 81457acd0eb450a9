"""Classify an equilibrium by its eigenvalues.

The Jacobian is evaluated in ball arithmetic, so "zero" means zero to within the error that the
inputs carry, whatever the model's units. Fixed ratios decide when floats will do instead, when a
pair counts as real, and when a map's multiplier or a delay's root is on the boundary.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray
from scipy.linalg.lapack import dgeev

from ...equations.arithmetic import Ball, ball, evaluate, precise
from ...equations.caching import remembered
from ...equations.expression import TIME, Expr, is_smooth, symbol
from ...model import Array, Model, State
from ...results import Displayed
from ..solvers.evaluation import evaluate as evaluate_natively
from ..solvers.flow import live_rates
from ..solvers.kinds import SystemKind, system_kind
from .characteristic import Spectrum, characteristic, logarithms
from .first_integrals import has_first_integral
from .limits import absent_in, always_declines, growth_alone, one_sided, stays_absent
from .polynomial_roots import complex_roots

_PARAMETER_ERROR = 1e-14


class Kind(StrEnum):
    STABLE_NODE = "stable node"
    STABLE_FOCUS = "stable focus"
    UNSTABLE_NODE = "unstable node"
    UNSTABLE_FOCUS = "unstable focus"
    SADDLE = "saddle"
    SADDLE_FOCUS = "saddle-focus"
    CENTRE = "centre"
    NON_HYPERBOLIC = "non-hyperbolic"


@dataclass(frozen=True, eq=False)
class Equilibrium(Displayed):
    """`eigenvalues` are sorted by real part. They are NaN where the rates have no derivative.

    On a boundary, derivatives are one-sided. A rare species' growth rate may then be infinite.
    A map has its multipliers instead, sorted by size, and a delay its rightmost roots.
    """

    state: State
    eigenvalues: Spectrum
    kind: Kind
    jacobian: Array
    _of: SystemKind = field(default=SystemKind.FLOW, kw_only=True, repr=False)

    @property
    def _growth(self) -> Spectrum:
        """The rates at which pushes grow, whatever the kind of system."""
        return logarithms(self.eigenvalues) if self._of is SystemKind.MAP else self.eigenvalues

    @property
    def stable(self) -> bool:
        """Whether the linear terms show that it attracts everything near it."""
        return self.kind in (Kind.STABLE_NODE, Kind.STABLE_FOCUS)

    @property
    def vector(self) -> Array:
        return np.array(list(self.state.values()))


def _settled(value: Ball) -> float:
    if value.is_finite():
        return 0.0 if value.contains(0) else float(value)
    return float(value) if value.is_exact() else math.nan


def _characteristic(entries: Sequence[Ball], size: int) -> list[Ball]:
    """The coefficients of det(λI - J), from the highest power down."""
    return list(arb_mat(size, size, list(entries)).charpoly().coeffs())[::-1]


def _hurwitz_minor(coefficients: Sequence[Ball], order: int) -> Ball:
    def entry(index: int) -> Ball:
        return coefficients[index] if 0 <= index < len(coefficients) else arb(0)

    rows = range(order)
    return arb_mat([[entry(2 * j - i + 1) for j in rows] for i in rows]).det()


def _delicate_eigenvalues(entries: Sequence[Ball], size: int, scale: float) -> Spectrum:
    """From the characteristic polynomial, for eigenvalues near zero or of very unequal sizes."""
    with precise():
        coefficients = _characteristic(entries, size)
        zeros = 0
        # Elimination keeps the determinant's ball far narrower than the polynomial's.
        singular = arb_mat(size, size, list(entries)).det().contains(0)
        while singular and coefficients[-1].contains(0):
            # A wide ball from a large determinant is no evidence of a zero.
            if zeros < size - 1 and coefficients[-1].rad() > 1e-4 * scale ** (size - zeros):
                break
            zeros, coefficients = zeros + 1, coefficients[:-1]
        degree = len(coefficients) - 1
        paired = degree >= 2 and _hurwitz_minor(coefficients, degree - 1).contains(0)
    values = np.array([0j] * zeros + complex_roots(coefficients[::-1]))
    values.real[paired & (np.abs(values.real) < 1e-6 * np.abs(values.imag))] = 0
    return values


def _tidied(values: list[complex]) -> Spectrum:
    # Rounding splits a repeated real eigenvalue by the square root of its own size.
    values = [complex(x.real) if abs(x.imag) < 1e-6 * abs(x.real) else x for x in values]
    return np.array(sorted(values, key=lambda x: (x.real, x.imag)))


def _in_floats(matrix: Array) -> tuple[Spectrum | None, float]:
    """The eigenvalues, unless floats may get a sign wrong; and their scale."""
    size, flat = len(matrix), matrix.ravel().tolist()
    # These matrices are so small that NumPy's wrappers would cost more than the arithmetic.
    real, imaginary, _, _, failed = dgeev(matrix, compute_vl=False, compute_vr=False)
    values = [*map(complex, real.tolist(), imaginary.tolist())]
    loops = (
        abs(flat[i * size + j]) ** 0.5 * abs(flat[j * size + i]) ** 0.5
        for i in range(size)
        for j in range(i + 1)
    )
    scale = max(*(math.hypot(x.real, x.imag) for x in values), *loops)
    if failed or not min(abs(x.real) for x in values) > 1e-5 * scale or not 1e-100 < scale < 1e100:
        return None, scale
    return _tidied(values), scale


def _eigenvalues(entries: Sequence[Ball], matrix: Array) -> Spectrum:
    if not all(map(math.isfinite, matrix.ravel().tolist())):
        return np.full(len(matrix), np.nan + 0j)
    values, scale = _in_floats(matrix)
    if values is not None:
        return values
    return _tidied(_delicate_eigenvalues(entries, len(matrix), arb(scale)).tolist())


def kind_of(eigenvalues: Spectrum) -> Kind:
    values = eigenvalues.tolist()
    lowest, highest, spirals = values[0].real, values[-1].real, any(x.imag for x in values)
    if math.isnan(lowest) or not all(x.real for x in values):
        return Kind.NON_HYPERBOLIC
    if highest < 0:
        return Kind.STABLE_FOCUS if spirals else Kind.STABLE_NODE
    if lowest > 0:
        return Kind.UNSTABLE_FOCUS if spirals else Kind.UNSTABLE_NODE
    return Kind.SADDLE_FOCUS if spirals else Kind.SADDLE


@lru_cache(maxsize=8)
def _parameter_balls(names: tuple[str, ...], values: tuple[float, ...]) -> dict[str, Ball]:
    return {TIME: ball(0)} | {
        n: ball(x, _PARAMETER_ERROR) for n, x in zip(names, values, strict=True)
    }


@remembered(64)
def _smooth(rates: tuple[Expr, ...]) -> bool:
    return is_smooth(rates)


def _balls(model: Model, state: Sequence[float] | Array, error: float) -> dict[str, Ball]:
    values = {name: ball(value, error) for name, value in model.state_of(state).items()}
    return values | _parameter_balls(model.system.parameters, model.values)


def _jacobian_balls(model: Model, state: Sequence[float] | Array, error: float) -> list[Ball]:
    system, values = model.system, _balls(model, state, error)
    entries = evaluate(system.jacobian, values)
    if _smooth(system.rates) and all(map(arb.is_finite, entries)):
        return entries
    if not (absent := absent_in(model, state)):
        return entries
    entries, size = one_sided(system.jacobian, values, absent), len(state)
    for i, (name, rate) in enumerate(zip(model.variables, live_rates(model), strict=True)):
        if name in absent and stays_absent(rate, name):
            (growth,) = one_sided([rate / symbol(name)], values, absent)
            entries[i * size : (i + 1) * size] = [growth if k == i else arb(0) for k in range(size)]
    return entries


def _by_growth(entries: Sequence[Ball], matrix: Array) -> Spectrum:
    """A variable that no other one moves has its own growth as an eigenvalue, even if infinite."""
    size = len(matrix)
    moved = ((matrix != 0) & ~np.eye(size, dtype=bool)).any(axis=1)
    rest = np.flatnonzero(moved).tolist()
    inner = [entries[i * size + k] for i in rest for k in rest]
    values = [*matrix.diagonal()[~moved]]
    values += [*_eigenvalues(inner, matrix[np.ix_(rest, rest)])] if rest else []
    spectrum = np.array(values, dtype=complex)
    return np.full(size, np.nan + 0j) if np.isnan(spectrum).any() else np.sort(spectrum)


def _along_axes(model: Model, state: Array, error: float, entries: list[Ball]) -> Spectrum | None:
    """Where growth depends on how rare the others are, that of each species arriving alone.

    This shows a saddle. It shows stability if no two can keep each other going.
    """
    absent, size = absent_in(model, state), len(state)
    rates, values = (
        dict(zip(model.variables, live_rates(model), strict=True)),
        _balls(model, state, error),
    )
    if not all(stays_absent(rates[name], name) for name in absent):
        return None
    alone = entries.copy()
    for name in absent:
        alone[model.variables.index(name) * (size + 1)] = growth_alone(
            rates[name], name, values, absent
        )
    found = _by_growth(alone, np.array([*map(_settled, alone)]).reshape(size, size))
    helped = sum(not always_declines(rates[name], name, values, absent) for name in absent)
    return found if found[0].real < 0 and (found[-1].real > 0 or helped <= 1) else None


def jacobian_at(model: Model, state: Array) -> Array:
    entries = _jacobian_balls(model, state, 1e-13)
    return np.array([*map(_settled, entries)]).reshape(len(state), len(state))


def _of_map(steady: Equilibrium) -> Equilibrium:
    multipliers = np.array(sorted(steady.eigenvalues + 1, key=lambda x: (abs(x), x.imag, x.real)))
    growth = logarithms(multipliers).real + 1j * multipliers.imag
    jacobian = steady.jacobian + np.eye(len(multipliers))
    return Equilibrium(steady.state, multipliers, kind_of(growth), jacobian, _of=SystemKind.MAP)


def _with_delay(model: Model, steady: Equilibrium) -> Equilibrium:
    """Some roots always decay, so it is named for the rightmost."""
    roots = characteristic(model.system, model.vector, steady.vector, steady.jacobian).roots(8)
    kind = kind_of(roots[-1:])
    if kind is Kind.UNSTABLE_NODE and steady.kind in (Kind.SADDLE, Kind.SADDLE_FOCUS):
        kind = Kind.SADDLE
    shown = roots[roots.real >= roots.real[-min(len(roots), 8)]] if len(roots) > 8 else roots
    return replace(steady, eigenvalues=shown, kind=kind, _of=SystemKind.DELAY)


def _by_kind(model: Model, steady: Equilibrium) -> Equilibrium:
    if model.system.is_ordinary or (kind := system_kind(model)) is SystemKind.FLOW:
        return steady
    return _of_map(steady) if kind is SystemKind.MAP else _with_delay(model, steady)


def leading_growth(model: Model, state: Array, steady: Array, free: NDArray[np.bool_]) -> float:
    """How fast the fastest push in the `free` variables grows, given the rates' Jacobian."""
    if not free.any():
        return -math.inf
    if model.system.is_ordinary:
        block = steady[free][:, free]
        return float(np.linalg.eigvals(block).real.max()) if np.isfinite(block).all() else math.nan
    equation = characteristic(model.system, model.vector, state, steady)
    return float(equation.among(free).roots()[-1].real)


def classify(model: Model, state: Sequence[float] | Array, error: float = 1e-13) -> Equilibrium:
    """Classify the equilibrium at `state`, which is known to this relative error."""
    size = len(state)
    entries = _jacobian_balls(model, state, error)
    matrix = np.array([_settled(entry) for entry in entries]).reshape(size, size)
    eigenvalues = _eigenvalues(entries, matrix)
    if math.isnan(eigenvalues[0].real) and absent_in(model, state):
        eigenvalues = _by_growth(entries, matrix)
        if math.isnan(eigenvalues[0].real):
            along = _along_axes(model, np.array(state), error, entries)
            eigenvalues = eigenvalues if along is None else along
    kind = kind_of(eigenvalues)
    turning = size == 2 and kind is Kind.NON_HYPERBOLIC and eigenvalues.imag.all()
    if turning and system_kind(model) is SystemKind.FLOW and has_first_integral(model, state):
        kind = Kind.CENTRE
    return _by_kind(model, Equilibrium(model.state_of(state), eigenvalues, kind, matrix))


def classify_in_floats(model: Model, states: Sequence[Sequence[float]]) -> list[Equilibrium]:
    """For simple roots of ratios of polynomials. What floats can't settle goes to `classify`."""
    if not states:
        return []
    size, found = len(model.variables), []
    rows = evaluate_natively(model.system.native_linearisation, states, model.vector)
    for state, row in zip(states, rows, strict=True):
        matrix = row[size:].reshape(size, size)
        values = _in_floats(matrix)[0] if math.isfinite(sum(row.tolist())) else None
        if values is None:
            found.append(classify(model, state, 1e-12))
        else:
            found.append(
                _by_kind(model, Equilibrium(model.state_of(state), values, kind_of(values), matrix))
            )
    return found


@dataclass(frozen=True)
class RouthHurwitz:
    """For λⁿ + a₁λⁿ⁻¹ + … + aₙ, every root decays exactly when every minor is positive."""

    coefficients: list[float]
    minors: list[float]


def routh_hurwitz(model: Model, equilibrium: Equilibrium) -> RouthHurwitz:
    size = len(model.variables)
    entries = _jacobian_balls(model, equilibrium.vector, 1e-13)
    with precise():
        coefficients = _characteristic(entries, size)
        minors = [_hurwitz_minor(coefficients, order) for order in range(1, size + 1)]
    return RouthHurwitz([*map(_settled, coefficients[1:])], [*map(_settled, minors)])
