"""The curves that lead into and out of a planar saddle."""

from collections.abc import Iterator

import numpy as np

from ...model import Array, Model
from ..equilibria.finding import shared_equilibria
from ..equilibria.stability import Kind
from ..solvers.flow import factors, time_reversed
from ..solvers.orbit import integrate
from .phase_plane import Window

_MOST_SADDLES = 10


@np.errstate(divide="ignore")
def saddle_manifolds(model: Model, window: Window, stable: bool) -> Iterator[Array]:
    """Each branch as rows of states, in the direction of time. Those along an axis are left out."""
    lows, sizes = np.array(window)[:, 0], np.ptp(window, axis=1)
    signed, barriers = np.array(model.system.signed), np.array(factors(model))
    saddles = [each for each in shared_equilibria(model) if each.kind is Kind.SADDLE]
    # Where growth is infinite, there is no eigenvector to set out along.
    saddles = [each for each in saddles if np.isfinite(each.jacobian).all()]
    for saddle in saddles[:_MOST_SADDLES]:
        values, vectors = np.linalg.eig(saddle.jacobian)
        k = values.argmin() if stable else values.argmax()
        reach = np.where(saddle.vector == 0, sizes, np.minimum(sizes, np.abs(saddle.vector)))
        step = 1e-5 * vectors[:, k].real / np.abs(vectors[:, k] / reach).max()
        for start in (saddle.vector + step, saddle.vector - step):
            on_axis = barriers & (saddle.vector == 0) & (np.abs(step) < 1e-15 * sizes)
            if on_axis.any() or not (signed | (start >= 0)).all():
                continue
            span = model.until + 30 / abs(values[k])
            orbit = integrate(time_reversed(model) if stable else model, start, span, 1e-9, 1500)
            t, states = orbit.curve(4e-4, 6000, sizes)
            # Past an emptied population or far out of sight, the curve means nothing here.
            last = min((event.t for event in orbit.events), default=np.inf)
            states = states[t <= last]
            far = (np.abs(states - lows) > 1e3 * sizes + np.abs(saddle.vector)).any(axis=1)
            # A straight curve may have no point between the saddle and the first one out of sight.
            states = states[: far.argmax() + 1 if far.any() else len(states)]
            yield states[::-1] if stable else states
