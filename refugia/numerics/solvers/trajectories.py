"""What happens over time from one start."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import RefugiaError, finite_number, quietly
from ...model import Array, Model, require_model
from ...results import Pictured
from .orbit import Event, Status, integrate


@dataclass(frozen=True, eq=False)
class Trajectory(Pictured):
    """`states` has a row for each time in `t`, and a column for each of `variables`."""

    variables: tuple[str, ...]
    t: Array
    states: Array
    events: list[Event]
    status: Status
    message: str  # why it stopped early, or empty
    stiff: bool  # whether a stiff method took over
    _model: Model = field(kw_only=True, repr=False)


def checked_times(times: Sequence[float] | Array) -> Array:
    try:
        checked = np.array(times, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        checked = np.empty(0)
    if checked.ndim != 1 or not len(checked) or not math.isfinite(checked[-1]):
        raise RefugiaError("times must be a list of finite numbers, such as [0, 10, 20].")
    if not (checked[0] >= 0 and (checked[1:] >= checked[:-1]).all()):
        raise RefugiaError("times must be numbers in rising order. The start is at time 0.")
    return checked


def checked_span(until: float) -> float:
    until = finite_number(until, "The time span")
    if until <= 0:
        raise RefugiaError(f"The time span must be above zero, such as 100, not {until:g}.")
    return until


@quietly
def simulate(
    model: Model,
    start: Mapping[str, float] | None = None,
    until: float | None = None,
    times: Sequence[float] | Array | None = None,
) -> Trajectory:
    """Follow the model from `start` at time 0.

    With `times`, the states are at those times. Otherwise they follow the curve up to `until`,
    closely where it bends. A run that stops early returns what was computed, and says why.
    """
    require_model(model)
    if times is not None and until is not None:
        raise RefugiaError("Give either until or times, not both.")
    if times is None:
        span = checked_span(model.until if until is None else until)
        orbit = integrate(model, model.checked_start(start), span)
        t, states = orbit.curve()
    else:
        t = checked_times(times)
        if model.system.discrete and (t % 1).any():
            raise RefugiaError("A map has states at whole steps only. Give times such as 0, 1, 2.")
        orbit = integrate(model, model.checked_start(start), float(t[-1]))
        t = t[: t.searchsorted(orbit.end, "right")]
        states = orbit.at(t)
    return Trajectory(
        model.variables, t, states, orbit.events, *orbit.outcome(), orbit.stiff, _model=model
    )
