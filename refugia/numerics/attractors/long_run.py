"""Where one start ends up: the mapper's verdict, checked against the equilibria, and in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...equations.expression import has_jumps
from ...errors import quietly
from ...model import Array, Model, State, require_model
from ...results import tell
from ..equilibria.finding import Equilibria, shared_equilibria
from ..equilibria.stability import Equilibrium
from ..solvers.evaluation import rates_at
from ..solvers.forcing import forcing_of
from ..solvers.orbit import Orbit, Status, integrate
from .fate import OPEN_ENDED, Ending, Fate, costliness, fate_of
from .late import late_model

_EFFORTS = (60_000, 600_000)  # steps: as for the page's sentence, and then further


@dataclass(frozen=True)
class LongRun:
    """`kind` is as in outcome maps. It is sampled, by following the orbit, and not proved."""

    kind: str
    sentence: str
    period: float | None  # of a cycle or a closed orbit
    lost: tuple[str, ...]
    state: State | None  # where it comes to rest, if it does
    note: str


def reached(fate: Fate, found: Equilibria) -> Equilibrium | None:
    if fate.ending is not Ending.STEADY:
        return None
    state = fate.state.tolist()
    floor = 1e-9 * max(map(abs, state))
    for each in found:
        pairs = zip(each.state.values(), state, strict=True)
        if all(abs(x - goal) <= 1e-3 * abs(goal) + floor for x, goal in pairs):
            return each
    return None


def rests_on_switch(model: Model, state: Array) -> bool:
    """Whether some rate jumps here, and points back to the state from both sides."""
    if not has_jumps(model.system.rates):
        return False
    late, steps = late_model(model, forcing_of(model)), np.diag(np.abs(state))
    below, above, far_below, far_above = (
        rates_at(late, state + shift * steps).diagonal() for shift in (-1e-6, 1e-6, -1e-4, 1e-4)
    )
    jumps = below - above > 0.5 * np.abs(far_below - far_above)
    return bool((jumps & (below > 0) & (above < 0)).any())


def reconciled(orbit: Orbit, fate: Fate, found: Equilibria) -> Fate:
    """An orbit that crawls seems to stop short of its equilibrium, or where there is none."""
    if fate.ending is not Ending.STEADY or reached(fate, found) or not found.complete:
        return fate
    if has_jumps(orbit.model.system.rates):  # it can rest on a switch, where no rate is zero
        return fate
    scale = np.abs(orbit.start) + np.abs(fate.state)
    gaps = [(np.abs(each.vector - fate.state) / (scale + 1e-300)).max() for each in found]
    if gaps and min(gaps) <= 0.01:
        state = found[int(np.argmin(gaps))].vector
        return replace(fate, state=state, minimum=state, maximum=state)
    # So can a population that is held at zero.
    return replace(fate, ending=Ending.UNDECIDED) if fate.state.all() else fate


def lost_species(model: Model, fate: Fate) -> list[str]:
    decided = fate.ending not in (Ending.UNDECIDED, Ending.ESCAPE)
    rows = zip(model.variables, model.system.signed, fate.maximum.tolist(), strict=True)
    return [name for name, signed, most in rows if decided and not signed and most == 0]


@quietly
def long_run(model: Model, start: Mapping[str, float] | None = None) -> LongRun:
    """What happens in the end, from the model's start or from `start`."""
    require_model(model)
    first = model.checked_start(start)
    for steps in _EFFORTS:
        fate = fate_of(model, first, int(steps / costliness(model)))
        if fate.ending not in OPEN_ENDED:
            break
    orbit = integrate(model, first, model.until)
    found = shared_equilibria(replace(model, starts=(tuple(first.tolist()),)))  # for its totals
    fate, status = reconciled(orbit, fate, found), orbit.outcome()[0]
    story = tell([orbit], [fate], found)
    if status not in (Status.COMPLETED, Status.WORK_LIMIT):
        fate = replace(fate, ending=Ending.ESCAPE if status is Status.BLOW_UP else Ending.UNDECIDED)
    ending = Ending.UNDECIDED if fate.ending in OPEN_ENDED else fate.ending
    lost = tuple(lost_species(model, replace(fate, ending=ending)))
    return LongRun(
        "extinction" if len(lost) == len(model.variables) else ending.value,
        story.sentence,
        fate.period if ending in (Ending.CYCLE, Ending.CLOSED) else None,
        lost,
        model.state_of(fate.state) if ending is Ending.STEADY else None,
        story.note,
    )
