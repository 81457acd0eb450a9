"""Where an orbit goes in the long run."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ...model import Array, Model
from ..equilibria.finding import shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.stability import Kind
from ..kernels.fate import CLOSED, CYCLE, EXPONENT, HEAD, KIND, PERIOD
from ..kernels.judging import judge
from ..pacing import checkpoint
from ..solvers.flow import flow_of, is_forced


class Ending(StrEnum):
    """In the order of the kernel's codes."""

    STEADY = "steady"
    CYCLE = "cycle"
    CLOSED = "closed orbit"  # repeats, but does not draw its neighbours in
    IRREGULAR = "irregular"
    ESCAPE = "escape"
    UNDECIDED = "undecided"
    CHAOS = "chaos"


ENDINGS = list(Ending)
OPEN_ENDED = (Ending.IRREGULAR, Ending.UNDECIDED)
_BATCH = 40
_USUAL_COST = 200


@dataclass(frozen=True, eq=False)
class Fate:
    ending: Ending
    period: float  # or the mean time between irregular peaks
    exponent: float  # the largest Lyapunov exponent, if the orbit is irregular
    state: Array  # a state on the attractor, or the last one reached
    minimum: Array
    maximum: Array


def costliness(model: Model) -> float:
    """How many steps of an ordinary model one step of this one is worth, and at least one."""
    return max(model.system.cost / _USUAL_COST, 1)


def _has_centre(model: Model) -> bool:
    return any(each.kind is Kind.CENTRE for each in shared_equilibria(model))


def verdicts_of(
    model: Model,
    ps: Array,
    starts: Array,
    tolerance: float,
    most_steps: int,
    judge_chaos: bool = True,
) -> Array:
    """The kernel's verdict on each start, with a row of parameters for each or one for all."""
    flow = flow_of(model, starts.min(axis=0))
    field, rates, _, modes = flow.arguments(ps)
    rest = typical_sizes(model), float(model.until), is_forced(model), tolerance, most_steps
    verdicts, batch = [], max(int(_BATCH / costliness(model)), 1)
    for at in range(0, len(starts), batch):
        checkpoint()
        some = ps if len(ps) == 1 else ps[at : at + batch]
        leading = field, rates, some, modes, flow.linearisation.address, starts[at : at + batch]
        verdicts.append(judge(*leading, *rest, most_steps * judge_chaos))
    found = np.concatenate(verdicts)
    # A conserved quantity allows no limit cycle, though rounding can make an orbit drift to one.
    cycling = found[:, KIND] == CYCLE
    if len(model.variables) == 2 and cycling.any() and _has_centre(model):
        found[cycling, KIND] = CLOSED
    return found


def fate_of(
    model: Model,
    start: Array,
    most_steps: int = 20_000,
    judge_chaos: bool = True,
    tolerance: float = 1e-9,
) -> Fate:
    starts = np.array([start], dtype=np.float64)
    (verdict,) = verdicts_of(model, model.vector[None], starts, tolerance, most_steps, judge_chaos)
    ending, extremes = ENDINGS[int(verdict[KIND])], verdict[HEAD:].reshape(3, -1)
    return Fate(ending, float(verdict[PERIOD]), float(verdict[EXPONENT]), *extremes)
