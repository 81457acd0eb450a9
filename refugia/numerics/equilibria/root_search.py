"""Look for equilibria by Newton's method from many starts, when algebra can't list them."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...equations.caching import remembered
from ...equations.calculus import jacobian
from ...equations.expression import ZERO, Expr, build, number, substitute, symbol
from ...equations.native import NativeFunction
from ...equations.system import System
from ...model import Array, Model
from ..kernels.newton import roots_from
from ..kernels.segments import ABSENT, LOGARITHM, PRESENT, SIGNED, Modes
from ..pacing import checkpoint, paced
from ..solvers.evaluation import evaluate
from ..solvers.flow import flow_of, live_rates
from .verification import Verifier

# A double root can only be located to about the square root of the rounding error.
ERROR = 3e-8
MOST_ROOTS = 200
ALL_BUT_ABSENT = 1e-120  # stands in for zero in floats, where the rates only have a limit
_WORK = 1_600_000  # starts times operations


@remembered(32)
def scattered_starts(scales: tuple[float, ...], signed: tuple[bool, ...], count: int) -> Array:
    """Starts near the model's own scale and over 17 powers of ten, on every boundary too."""
    generator = np.random.default_rng(0)
    shape = (count, len(scales))
    near = np.array(scales) * 10 ** generator.uniform(-2, 2, shape)
    together = generator.uniform(-7, 8, (count, 1)) + generator.uniform(-1, 1, shape)
    apart = generator.uniform(-8, 9, shape)
    starts = np.choose(np.arange(count)[:, None] % 4, [near, 10**together, near, 10**apart])
    starts *= np.where(np.array(signed) & (generator.random(shape) < 0.5), -1, 1)
    starts[generator.random(shape) < generator.uniform(-0.4, 0.7, (count, 1))] = 0
    starts[0] = 0
    return starts


def typical_sizes(model: Model) -> Array:
    sizes = [float(max(map(abs, column))) for column in zip(*model.starts, strict=True)]
    return np.array([size or max(sizes) or 1.0 for size in sizes])


@remembered(64)
def _beside_boundaries(system: System, rates: tuple[Expr, ...]) -> NativeFunction:
    """The slopes of the logarithms and their Jacobian, with absent populations just above zero."""
    logged = [
        name for name, signed in zip(system.variables, system.signed, strict=True) if not signed
    ]
    present = {name: build("heav", symbol(name) - number(PRESENT)) for name in logged}
    states = {
        name: build("choose", here, build("exp", symbol(name)), number(ALL_BUT_ABSENT))
        for name, here in present.items()
    }
    held = [
        build("choose", present[name], rate / states[name], ZERO) if name in present else rate
        for name, rate in zip(system.variables, substitute(rates, states), strict=True)
    ]
    return system.compile([*held, *jacobian(held, system.variables)])


@np.errstate(all="ignore")
def _plausible(function: NativeFunction, model: Model, modes: Modes, states: Array) -> Array:
    """Newton's method also halts where a slope is not zero, but no step changes it."""
    size, absent = len(modes), (states == 0) & (modes != SIGNED)
    coordinates = np.where(absent, ABSENT, np.where(modes == LOGARITHM, np.log(states), states))
    values = evaluate(function, coordinates, model.vector)
    slopes, matrix = values[:, :size], values[:, size:]
    steps = np.where(modes == LOGARITHM, 1.0, np.abs(states) + 1e-9 * typical_sizes(model))
    changes = np.fmax(np.abs(matrix).reshape(-1, size, size) * steps[:, None], 0) @ np.ones(size)
    return states[~(np.abs(slopes) > 1e-4 * changes).any(axis=1)]


@lru_cache(maxsize=8)
def _shuffles(count: int, size: int) -> tuple[NDArray[np.bool_], Array]:
    """Which species are added or taken away, and the factors that move the rest."""
    generator = np.random.default_rng(0)
    changed = generator.random((count, size)) < 0.7 / size
    return changed, np.exp(generator.normal(0, 0.6, (count, size)))


def _neighbours(roots: Array, sizes: Array, count: int) -> Array:
    """Starts near these roots, some with a species added or taken away."""
    changed, factors = _shuffles(count, len(sizes))
    marks = np.round(np.arcsinh(1e3 * (roots / sizes).clip(-1e9, 1e9)), 2) @ np.sqrt(
        np.pi + np.arange(len(sizes))
    )
    distinct = roots[np.unique(marks, return_index=True)[1]]
    starts = distinct[np.arange(count) % len(distinct)]
    starts = np.where(changed, np.where(starts == 0, sizes, 0.0), starts)
    return starts.clip(-1e300, 1e300) * factors


def _newton(function: NativeFunction, model: Model, modes: Modes, starts: Array) -> Array:
    ends = [
        roots_from(function.address, model.vector, modes, starts[at : at + 100])
        for at in paced(range(0, len(starts), 100), 1)
    ]
    return _plausible(function, model, modes, np.concatenate(ends))


def _from_starts(model: Model, starts: Array) -> Array:
    system, signed = model.system, np.array(model.system.signed)
    flow = flow_of(model, -1.0 * signed)
    reached = _newton(flow.linearisation, model, flow.modes, starts)
    edges = starts[((starts == 0) & ~signed).any(axis=1)][: max(len(starts) // 6, 100)]
    if (
        not len(edges)
        or np.isfinite(evaluate(system.native_linearisation, edges, model.vector)).all()
    ):
        return reached
    beside = _beside_boundaries(system, tuple(live_rates(model)))
    modes = np.where(signed, SIGNED, LOGARITHM).astype(np.int64)
    return np.concatenate([reached, _newton(beside, model, modes, edges)])


def _reached(model: Model, sizes: Array) -> Array:
    system = model.system
    count = max(200, min(400 * len(sizes), _WORK // system.cost))
    reached = _from_starts(model, scattered_starts(tuple(sizes), system.signed, count * 2 // 3))
    if not len(reached):
        return _from_starts(model, scattered_starts(tuple(sizes), system.signed, count // 3))
    return np.concatenate([reached, _from_starts(model, _neighbours(reached, sizes, count // 3))])


def search_roots(model: Model) -> list[Array]:
    """The distinct roots found, nearest the origin first, up to MOST_ROOTS."""
    signed, sizes = np.array(model.system.signed), typical_sizes(model)
    candidates, verified = _reached(model, sizes), Verifier(model, sizes)
    candidates = candidates[np.argsort(np.abs(candidates / sizes).max(axis=1))]
    candidates = candidates[(signed | (candidates > -1e-9 * sizes)).all(axis=1)]
    roots: list[Array] = []
    for _ in range(2 * MOST_ROOTS):
        if not len(candidates) or len(roots) == MOST_ROOTS:
            break
        checkpoint()
        state = candidates[0]
        snapped = np.where(np.abs(state) < 1e-7 * sizes, 0.0, state)
        root = verified(snapped)
        # A population far below its usual size may be truly there, beside a root without it.
        if (snapped != state).any() and (root is None or (~signed & (state > 0)).any()):
            small = verified(state) if root is None else verified.simple(state)
            root = root if small is None else small
        apart = np.abs(candidates - state) > 1e-6 * np.abs(state) + 1e-300
        candidates = candidates[apart.any(axis=1)]
        if root is None or not (signed | (root >= 0)).all():
            continue
        if not (roots and np.isclose(root, roots, 1e-6, 0).all(axis=1).any()):
            roots.append(root + 0.0)
            if (root == 0).any():
                close = np.abs(candidates - root) <= np.where(root, 1e-6 * np.abs(root), 1e-30)
                candidates = candidates[~close.all(axis=1)]
    return roots
