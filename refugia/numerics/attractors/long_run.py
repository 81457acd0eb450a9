"""Where one start ends up: the mapper's verdict, checked against the equilibria, and in words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...errors import quietly
from ...model import Array, Model, State, require_model
from ...results import tell
from ..equilibria.finding import Equilibria, shared_equilibria
from ..equilibria.root_search import typical_sizes
from ..equilibria.stability import Equilibrium, Kind, leading_growth
from ..solvers.evaluation import rates_at
from ..solvers.forcing import forcing_of
from ..solvers.orbit import Orbit, Status, integrate
from .fate import OPEN_ENDED, AttractorMapper, Ending, Fate, costliness, fate_of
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


def negligible(model: Model, state: list[float], share: float) -> list[float]:
    """This share of the state's largest value, but less for a variable in far smaller units."""
    largest = max(map(abs, state))
    return [share * min(largest, 1e3 * size) for size in typical_sizes(model).tolist()]


def reached(fate: Fate, found: Equilibria) -> Equilibrium | None:
    if fate.ending is not Ending.STEADY:
        return None
    state = fate.state.tolist()
    floors = negligible(found._model, state, 1e-9)
    for each in found:
        rows = zip(each.state.values(), state, floors, strict=True)
        if all(abs(x - goal) <= 1e-3 * abs(goal) + floor for x, goal, floor in rows):
            return each
    return None


def rests_on_switch(model: Model, state: Array) -> bool:
    """Whether some rate jumps here, and points back to the state from both sides."""
    if model.system.discrete or not model.system.jumps:
        return False
    late, steps = late_model(model, forcing_of(model)), np.diag(np.abs(state))
    below, above, far_below, far_above = (
        rates_at(late, state + shift * steps).diagonal() for shift in (-1e-6, 1e-6, -1e-4, 1e-4)
    )
    jumps = below - above > 0.5 * np.abs(far_below - far_above)
    return bool((jumps & (below > 0) & (above < 0)).any())


def has_moved(start: Array, state: Array) -> NDArray[np.bool_]:
    return ~(np.abs(start - state) <= 1e-12 * np.abs(state))


def on_a_knife_edge(start: Array, fate: Fate, found: Equilibria) -> bool:
    """Whether it rests where a disturbance of the variables that moved would lead away."""
    resting = reached(fate, found)
    if resting is None or resting.stable or not (moved := has_moved(start, fate.state)).any():
        return False
    model = found._model
    steady = resting.jacobian - model.system.discrete * np.eye(len(start))
    growth = leading_growth(model, resting.vector, steady, moved)
    return bool(growth > 1e-6 * np.abs(steady[moved][:, moved]).max())


def runs_into_saddle(orbit: Orbit, found: Equilibria) -> bool:
    """Whether it comes so near a saddle with no species missing that rounding picks the way out."""
    saddles = [e.vector for e in found if e.kind is Kind.SADDLE and all(e.state.values())]
    path = orbit.at(orbit.spans[:, 2]) if saddles and len(orbit.spans) else orbit.start[None]
    return any(np.abs(path / saddle - 1).max(axis=1).min() < 1e-9 for saddle in saddles)


def swings_widen(orbit: Orbit) -> bool:
    """Whether a map's populations peak ever higher and crash ever deeper, and by much."""
    if not orbit.model.system.discrete or any(orbit.model.system.signed):
        return False
    for x in integrate(orbit.model, orbit.start, 2000).curve()[1].T:
        turns = x[1:-1][np.diff(np.sign(np.diff(x))) != 0]
        turns = turns[: np.append(turns, 0).argmin()][-7:]  # as far as floats resolve them
        swings = np.abs(np.diff(np.log(turns.clip(1e-300))))
        if len(turns) < 4 or not (np.diff(swings) > 0).all() or swings[-1] < 14:
            return False
    return True


def _off_the_edge(model: Model, start: Array, fate: Fate, found: Equilibria) -> Fate:
    """Only a special start ends on a saddle. If its neighbours do too, rounding held them there."""
    shifts = np.random.default_rng(0).uniform(-0.3, 0.3, (8, len(start)))
    room = np.minimum(np.abs(start), np.abs(start - fate.state))
    starts = start + shifts * room
    others = AttractorMapper(model, 4000, 1e-9, judge_chaos=False).many(starts)
    held = [on_a_knife_edge(each, others.at(k), found) for k, each in enumerate(starts)]
    circling = others.are(Ending.HETEROCLINIC)
    if not (circling | held).all():
        return fate
    saddles = {id(reached(others.at(k), found)) for k, stuck in enumerate(held) if stuck}
    ending = Ending.HETEROCLINIC if len(saddles) > 1 or circling.any() else Ending.UNDECIDED
    return replace(fate, ending=ending, maximum=np.maximum(fate.maximum, start))


def reconciled(model: Model, start: Array, fate: Fate, found: Equilibria) -> Fate:
    """An orbit that crawls seems to stop short of its equilibrium, or where there is none."""
    if on_a_knife_edge(start, fate, found):
        return _off_the_edge(model, start, fate, found)
    if fate.ending is not Ending.STEADY or reached(fate, found) or not found.complete:
        return fate
    if model.system.jumps:  # it can rest on a switch, where no rate is zero
        return fate
    scale = np.abs(start) + np.abs(fate.state)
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
    fate, status = reconciled(model, first, fate, found), orbit.outcome()[0]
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
