"""Name a crossing from the higher derivatives: Sotomayor's conditions, and Hopf's coefficient."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np

from ...equations.arithmetic import float_values
from ...equations.caching import remembered
from ...equations.calculus import along
from ...equations.expression import TIME, Expr, symbol
from ...equations.native import NativeFunction
from ...equations.system import System
from ...model import Array, Model, State
from ..equilibria.characteristic import Characteristic
from ..equilibria.sweep import Sweep
from ..pacing import checkpoint
from ..solvers.evaluation import evaluate
from ..solvers.kinds import FLOWS, system_kind
from .branches import Crossing
from .one_sided import invasion_terms

# Past this cost, compiling third derivatives takes seconds, and can't be interrupted.
_COSTLIEST_COMPILED = 400


class Change(StrEnum):
    FOLD = "fold"
    TRANSCRITICAL = "transcritical"
    PITCHFORK = "pitchfork"
    HOPF = "hopf"
    DEGENERATE = "degenerate"
    FOLD_OF_CYCLES = "fold of cycles"
    PERIOD_DOUBLING = "period doubling"
    TORUS = "torus"
    BRANCHING_OF_CYCLES = "branch point of cycles"
    INFINITE_PERIOD = "infinite period"


@dataclass(frozen=True, eq=False)
class Bifurcation:
    kind: Change
    value: float
    state: State  # the equilibrium, or a state on the cycle
    criticality: str | None = None  # "supercritical", "subcritical" or "degenerate"
    lyapunov_coefficient: float | None = None
    conditions: dict[str, float] = field(default_factory=dict)  # Sotomayor's
    period: float | None = None
    sentence: str = ""
    # +1 or -1: the side with the stable equilibrium, the pair of a fold, or the cycle.
    _side: int = 0
    _attracting: bool = False  # whether every other direction is stable
    _direction: Any = None  # the critical eigenvector, or a cycle's maxima
    _invaders: tuple[str, ...] = ()  # the species that a cycle lacks, and that can just enter it
    _at_rest: bool = False  # at an equilibrium of a map or a delay, where swings of `period` begin
    _branch: int | None = None  # as `Crossing.branch`

    @property
    def on_cycle(self) -> bool:
        return self.period is not None and self.kind is not Change.HOPF and not self._at_rest


def _written_forms(system: System, name: str) -> tuple[list[Expr], list[str]]:
    """The first three derivatives along u, v and w, which range over the parameter too."""
    names = (*system.variables, name)
    exprs, inputs = list(system.rates), list(system.variables)
    outputs: list[Expr] = []
    for vector in "uvw":
        checkpoint()
        parts = [f"{vector} {each}" for each in names]  # no model's name has a space
        exprs = along(exprs, dict(zip(names, map(symbol, parts), strict=True)))
        outputs, inputs = outputs + exprs, inputs + parts
    return outputs, inputs


@remembered(64)
def _forms(system: System, name: str) -> NativeFunction:
    return NativeFunction(*_written_forms(system, name), system.parameters)


class _Derivatives:
    def __init__(self, model: Model, name: str, state: Array) -> None:
        self.model, self.state, system = model, state, model.system
        self.function = _forms(system, name) if system.cost <= _COSTLIEST_COMPILED else None
        self.one_sided = False  # whether any had no value on the boundary itself
        self.outputs, self.names = ([], []) if self.function else _written_forms(system, name)

    def real(self, order: int, inputs: Array) -> Array:
        rows = slice((order - 1) * len(self.state), order * len(self.state))
        if self.function:
            return evaluate(self.function, inputs, self.model.vector)[rows]
        checkpoint()
        values = {TIME: 0.0, **self.model.parameters, **dict(zip(self.names, inputs, strict=True))}
        return np.array(float_values(self.outputs[rows], values))

    def real_or_beside(self, order: int, inputs: Array) -> Array:
        values = self.real(order, inputs)
        # So near the boundary, a third derivative of x*log(K/x) can overflow on the way.
        for rare in (1e-50, 1e-25):
            if np.isfinite(values).all():
                break
            self.one_sided = True
            inputs[np.flatnonzero((self.state == 0) & ~np.array(self.model.system.signed))] = rare
            values = np.where(np.isfinite(values), values, self.real(order, inputs))
        return values

    def __call__(self, *vectors: Any) -> Any:
        """The derivative along these complex vectors, by linearity in each."""
        size, order = len(self.state), len(vectors)
        padded = [np.append(vector, [0] * (size + 1 - len(vector))) for vector in vectors]
        total = np.zeros(size, dtype=complex)
        for imaginary in itertools.product((0, 1), repeat=order):
            parts = [v.imag if part else v.real for v, part in zip(padded, imaginary, strict=True)]
            inputs = np.concatenate([self.state, *parts, np.zeros((3 - order) * (size + 1))])
            if all(part.any() for part in parts):
                total += 1j ** sum(imaginary) * self.real_or_beside(order, inputs)
        return total


def _solve(matrix: Any, vector: Any) -> Any:
    try:
        return np.linalg.solve(matrix, vector)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(matrix, vector)[0]


def _first_lyapunov(
    equation: Characteristic, frequency: float, q: Any, p: Any, derivative: Callable[..., Any]
) -> tuple[float, str]:
    """Kuznetsov's formula, for a unit eigenvector q. It holds for maps and delays too.

    `derivative` takes vectors, each with the multiple of the frequency at which it turns.
    """
    own, other = (q, 1), (q.conj(), -1)
    steady = _solve(equation.matrix(0.0), derivative(own, other)), 0
    doubled = _solve(equation.matrix(2j * frequency), derivative(own, own)), 2
    terms = [derivative(own, own, other), 2 * derivative(own, steady), derivative(other, doubled)]
    total = float(sum(p @ term for term in terms).real)
    if not abs(total) > 1e-8 * sum(np.abs(p) @ np.abs(term) for term in terms):
        return 0.0, "degenerate"
    return total / 2, "supercritical" if total < 0 else "subcritical"


def _swinging(
    crossing: Crossing, equation: Characteristic, frequency: float, state: Array, attracting: bool
) -> Bifurcation:
    """Where a delay's pair of roots crosses the axis, or a map's multiplier the unit circle."""
    face, point = crossing.face, crossing.point
    model, (name,), size = face.sweep.at(point.y[-1:]), face.sweep.names, len(state)
    left, _, right = np.linalg.svd(equation.matrix(1j * frequency))
    q, p = right[-1].conj(), left[:, -1].conj()
    q = q * np.exp(-1j * np.angle(q[np.abs(q).argmax()]))
    p = p / (p @ equation.slope(1j * frequency) @ q)
    columns = model.system.lag_columns
    unrolled = replace(model, system=model.system.unrolled) if columns else model
    forms = _Derivatives(unrolled, name, np.append(state, state[columns]))

    def derivative(*turning: tuple[Any, int]) -> Any:
        lags = equation.lengths * frequency
        return forms(*(np.append(v, v[columns] * np.exp(-1j * k * lags)) for v, k in turning))[
            :size
        ]

    coefficient, criticality = _first_lyapunov(equation, frequency, q, p, derivative)
    kind = Change.HOPF
    if equation.discrete:
        kind = Change.PERIOD_DOUBLING if frequency > np.pi - 1e-6 else Change.TORUS
        if min(abs(2 * np.pi / frequency - k) for k in (3, 4)) < 1e-6:  # a strong resonance
            criticality = "degenerate"
    growth = []
    for way in (-1e-5, 1e-5):
        roots = face.characteristic(point.y + way * point.tangent).roots()
        growth.append(
            roots[np.abs(roots.real + 1j * (np.abs(roots.imag) - frequency)).argmin()].real
        )
    return Bifurcation(
        kind,
        model.parameters[name],
        model.state_of(state),
        criticality,
        coefficient if equation.discrete else coefficient / frequency,
        period=2 * np.pi / frequency,
        _side=-int(np.sign(np.nan_to_num(growth[1] - growth[0]) * point.tangent[-1])),
        _attracting=attracting,
        _direction=q,
        _at_rest=True,
    )


def _sotomayor(
    matrix: Array,
    v: Array,
    w: Array,
    derivative: _Derivatives,
    heading: Array,
    reach: tuple[float, float],
    sizes: Array,
) -> tuple[Change, dict[str, float], float]:
    """The kind, the four values, and the cubic coefficient on the centre manifold."""
    only_parameter = np.append(np.zeros(len(v)), 1.0)
    a, c, d = (float((w @ derivative(*vs)).real) for vs in ([only_parameter], [v, v], [v, v, v]))
    width, length = reach
    travelling = abs(heading[-1]) / width > 1e-4 * np.linalg.norm(heading[:-1] / sizes)
    b = float((w @ derivative(v, heading / heading[-1] if travelling else only_parameter)).real)
    bend = _solve(matrix + np.outer(v, w) * (np.abs(matrix).max() or 1), -derivative(v, v).real)
    cubic = d + 3 * float((w @ derivative(v, bend)).real)
    # Each term's effect on the rate, over the parameter's range and the state's own size.
    effects = np.abs([a * width, b * width * length, c * length**2, d * length**3])
    has_a, has_b, has_c, has_d = effects > [1e-8, 1e-8, 1e-6, 1e-8] * np.array(effects.max())
    if has_a:
        kind = Change.FOLD if has_c else Change.DEGENERATE
    elif has_b and (has_c or abs(cubic) * length**3 > 1e-8 * effects.max()):
        kind = Change.TRANSCRITICAL if has_c else Change.PITCHFORK
    else:
        kind = Change.DEGENERATE
    values = (a if has_a else 0.0, b if has_b else 0.0, c if has_c else 0.0, d if has_d else 0.0)
    return (
        kind,
        dict(zip(("w.f_p", "w.Df_p v", "w.D2f(v,v)", "w.D3f(v,v,v)"), values, strict=True)),
        cubic,
    )


@np.errstate(all="ignore")
def identify(crossing: Crossing) -> Bifurcation:
    face, y = crossing.face, crossing.point.y
    sweep, (name,) = face.sweep, face.sweep.names
    model, state, matrix = sweep.at(y[-1:]), face.state(y), face.jacobian(y)
    # Where two branches cross, a point has only half its digits.
    sunk = np.abs(y[:-1]) < 1e-7
    state[face.free[sunk if sunk.all() else np.abs(y[:-1]) < 1e-10]] = 0
    heading = np.zeros(face.size + 1)
    heading[np.append(face.free, face.size)] = crossing.point.tangent * face.stretch(y)
    values, vectors = np.linalg.eig(matrix)
    ordinary, equation = system_kind(sweep.generic) in FLOWS, face.characteristic(y)
    k = int(np.lexsort((-values.imag, np.abs(values.real if ordinary else values)))[0])
    q = vectors[:, k] * np.sign(vectors[np.abs(vectors[:, k]).argmax(), k].real or 1)
    left_values, lefts = np.linalg.eig(matrix.T)
    p = lefts[:, np.abs(left_values - values[k]).argmin()]
    p = p / (p @ q if abs(p @ q) > 1e-150 else 1)
    turning = abs(values[k].imag) > 1e-7 * np.abs(values).max()
    attracting = bool(
        (np.sort(values.real)[: face.size - 1 - turning] < -abs(values[k].real) * 2).all()
    )
    if not ordinary:
        roots = equation.roots()
        critical = roots[np.abs(roots.real).argmin()]
        others = (
            np.abs(roots.real + 1j * (np.abs(roots.imag) - abs(critical.imag)))
            > 1e-6 * np.abs(roots).max()
        )
        attracting = bool((roots.real[others] < 0).all())
        turning = bool(critical.imag)
        if turning and not (np.abs(y[face.floored]) < 1e-8).any():
            return _swinging(crossing, equation, abs(critical.imag), state, attracting)
    derivative = _Derivatives(model, name, state)
    known = {"value": model.parameters[name], "state": model.state_of(state), "_direction": q}
    common: dict[str, Any] = {**known, "_attracting": attracting}
    if turning and (np.abs(y[face.floored]) < 1e-8).any():
        # A branch that ends on a boundary has a zero eigenvalue there, so this is a double zero.
        return Bifurcation(Change.DEGENERATE, **(common | {"_direction": q.real}))
    if turning:
        frequency = float(values[k].imag)
        coefficient, criticality = _first_lyapunov(
            equation, frequency, q, p, lambda *turning: derivative(*(v for v, _ in turning))
        )
        side = -int(np.sign((p @ derivative(q, heading)).real * heading[-1]))
        hopf: dict[str, Any] = {
            "lyapunov_coefficient": coefficient / frequency,
            "period": 2 * np.pi / frequency,
        }
        return Bifurcation(Change.HOPF, criticality=criticality, _side=side, **(common | hopf))
    sizes = np.abs(state) + face.all_scales
    reach = float(sweep.widths[0]), float(1 / np.linalg.norm(q.real / sizes))
    kind, conditions, cubic = _sotomayor(matrix, q.real, p.real, derivative, heading, reach, sizes)
    if derivative.one_sided and (terms := invasion_terms(crossing, q.real, reach[1])):
        kind = Change.TRANSCRITICAL
        conditions = dict(zip(conditions, (0.0, *terms, np.nan), strict=True))
    a, b, c, _ = conditions.values()
    side = -int(np.sign(a * c if kind is Change.FOLD else b))
    softness = "supercritical" if cubic < 0 else "subcritical"
    criticality_or_none = softness if kind is Change.PITCHFORK else None
    return Bifurcation(
        kind, criticality=criticality_or_none, conditions=conditions, _side=side, **common
    )


def in_full(sweep: Sweep, point: Bifurcation) -> Bifurcation:
    """A point of `Sweep.at_totals`, in all the variables. A cycle's maxima are left as they are."""
    if not (reduction := sweep.reduction):
        return point
    changed, direction = {sweep.names[0]: point.value}, point._direction
    state = reduction.lift(np.array(list(point.state.values())), **changed)
    if not point.on_cycle:
        direction = reduction.lift_direction(direction, **changed)
    return replace(point, state=reduction.full.state_of(state), _direction=direction)
