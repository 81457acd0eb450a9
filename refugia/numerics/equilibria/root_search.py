"""Look for equilibria by Newton's method from many starts, when algebra can't list them."""

import numpy as np

from ...equations.arithmetic import ball, evaluate
from ...equations.caching import remembered
from ...equations.expression import TIME
from ...model import Array, Model
from ..kernels.newton import roots_from
from ..pacing import checkpoint
from ..solvers.evaluation import rates_at
from ..solvers.flow import flow_of, live_rates

# A double root can only be located to about the square root of the rounding error.
ERROR = 3e-8
MOST_ROOTS = 200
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


def _is_root(model: Model, state: Array) -> bool:
    values = {name: ball(value, 1e-14) for name, value in model.parameters.items()}
    values |= {name: ball(value, 1e-9) for name, value in model.state_of(state).items()}
    rates = evaluate(live_rates(model), {**values, TIME: ball(0)})
    if not all(rate.is_finite() and rate.contains(0) for rate in rates):
        return False
    # A ball as wide as sin(exp(1e9)) holds zero too. In floats, such a rate is not a number.
    return all(rate.rad() < 1e-3 for rate in rates) or not np.isnan(rates_at(model, state)).any()


def search_roots(model: Model) -> list[Array]:
    """The distinct roots found, nearest the origin first, up to MOST_ROOTS."""
    signed, sizes = np.array(model.system.signed), typical_sizes(model)
    flow = flow_of(model, -1.0 * signed)
    count = max(200, min(400 * len(sizes), _WORK // model.system.cost))
    starts, reached = scattered_starts(tuple(sizes), model.system.signed, count), []
    for at in range(0, count, 100):
        checkpoint()
        reached.append(
            roots_from(flow.linearisation.address, model.vector, flow.modes, starts[at : at + 100])
        )
    candidates = np.concatenate(reached)
    candidates = candidates[np.argsort(np.abs(candidates / sizes).max(axis=1))]
    candidates = candidates[(signed | (candidates > -1e-9 * sizes)).all(axis=1)]
    roots: list[Array] = []
    for _ in range(2 * MOST_ROOTS):
        if not len(candidates) or len(roots) == MOST_ROOTS:
            break
        checkpoint()
        state = candidates[0]
        snapped = np.where(np.abs(state) < 1e-7 * sizes, 0.0, state)
        root = next((x for x in (snapped, state) if _is_root(model, x)), None)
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
