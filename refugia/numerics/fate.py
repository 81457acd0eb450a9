"""Where an orbit goes in the long run."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ..model import Array, Model
from .flow import flow_of, is_forced
from .kernels.fate import HEAD, KIND, PERIOD, follow
from .root_search import typical_sizes


class Ending(StrEnum):
    """In the order of the kernel's codes."""

    STEADY = "steady"
    CYCLE = "cycle"
    CLOSED = "closed orbit"  # repeats, but does not draw its neighbours in
    IRREGULAR = "irregular"
    ESCAPE = "escape"
    UNDECIDED = "undecided"


ENDINGS = list(Ending)


@dataclass(frozen=True, eq=False)
class Fate:
    ending: Ending
    period: float
    state: Array  # a state on the attractor, or the last one reached
    minimum: Array
    maximum: Array


def fate_of(model: Model, start: Array, most_steps: int = 20_000) -> Fate:
    flow = flow_of(model, start)
    verdict = np.empty(HEAD + 3 * len(start))
    follow(
        *flow.arguments(model._p),
        flow.linearisation.address,
        start,
        typical_sizes(model),
        model.until,
        is_forced(model),
        1e-9,
        most_steps,
        verdict,
    )
    return Fate(ENDINGS[int(verdict[KIND])], verdict[PERIOD], *verdict[HEAD:].reshape(3, -1))
