"""Say in a sentence what the results mean, for any model."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import Model
from ..numerics.attractors.fate import Ending, Fate
from ..numerics.attractors.long_run import (
    has_moved,
    lost_species,
    negligible,
    on_a_knife_edge,
    reached,
    reconciled,
    rests_on_switch,
    runs_into_saddle,
    swings_widen,
)
from ..numerics.equilibria.finding import Equilibria
from ..numerics.equilibria.root_search import typical_sizes
from ..numerics.equilibria.stability import Equilibrium, Kind
from ..numerics.solvers.flow import factors
from ..numerics.solvers.forcing import forcing_of, last_switch
from ..numerics.solvers.kinds import Analysis, SystemKind, has, why_not
from ..numerics.solvers.orbit import Orbit, Status
from .words import capital, clause, figure, listed

KIND_IN_WORDS = {
    Kind.STABLE_NODE: "Draws nearby states straight in.",
    Kind.STABLE_FOCUS: "Nearby states spiral in.",
    Kind.UNSTABLE_NODE: "Pushes nearby states straight out.",
    Kind.UNSTABLE_FOCUS: "Nearby states spiral out.",
    Kind.SADDLE: "Attracts one way, repels another.",
    Kind.SADDLE_FOCUS: "Attracts and repels, with a spiral.",
    Kind.CENTRE: "Closed orbits circle it for ever.",
    Kind.NON_HYPERBOLIC: "The linear terms can’t decide its stability.",
}
_OVERSHOOTING = {
    Kind.STABLE_NODE: "Nearby states overshoot it, by less each step.",
    Kind.UNSTABLE_NODE: "Nearby states overshoot it, by more each step.",
}
_LAGGING = {
    Kind.STABLE_FOCUS: "Small swings about it die away.",
    Kind.UNSTABLE_FOCUS: "Small swings about it grow.",
}


@dataclass(frozen=True)
class Story:
    sentence: str
    note: str = ""


def kind_in_words(equilibrium: Equilibrium) -> str:
    if any(map(cmath.isnan, equilibrium.eigenvalues.tolist())):
        if equilibrium._of is SystemKind.DELAY and np.isfinite(equilibrium.jacobian).all():
            return "The delay is too long, beside the rates, for its stability to be resolved."
        return "The rates have no derivative here, so linear terms can’t decide."
    if equilibrium.kind is Kind.NON_HYPERBOLIC and equilibrium._growth[-1].real > 0:
        return "Unstable, with a direction that the linear terms can’t decide."
    leading = equilibrium.eigenvalues[-1]
    if equilibrium._of is SystemKind.MAP and leading.real < 0 and not leading.imag:
        return _OVERSHOOTING.get(equilibrium.kind) or KIND_IN_WORDS[equilibrium.kind]
    if equilibrium._of is SystemKind.DELAY and leading.imag:
        return _LAGGING.get(equilibrium.kind) or KIND_IN_WORDS[equilibrium.kind]
    return KIND_IN_WORDS[equilibrium.kind]


def spectrum_name(equilibrium: Equilibrium) -> str:
    names = {SystemKind.MAP: "multipliers", SystemKind.DELAY: "rightmost roots"}
    return names.get(equilibrium._of, "eigenvalues")


def _time_units(model: Model) -> str:
    return "steps" if model.system.discrete else "time units"


def _in_season(model: Model, period: float) -> str:
    season = forcing_of(model).period
    rounds = round(period / season) if season else 0
    many = f", which is {rounds} rounds of the seasons"
    return many if rounds > 1 else ", in step with the seasons" * rounds


def _runs_away(model: Model, fate: Fate) -> str:
    together = [name for name, most in model.state_of(fate.maximum).items() if np.isinf(most)]
    if len(together) > 1:
        return f"{clause(model, together, 'together grow', '')} without bound"
    growth = np.abs(fate.state / typical_sizes(model))
    largest = [x for x, times in model.state_of(growth).items() if times >= 1e-3 * growth.max()]
    largest = largest if growth.max() > 1e12 else [model.variables[int(growth.argmax())]]
    return f"{clause(model, together or largest, 'grow', 'grows')} without bound"


def _survivors_do(model: Model, names: list[str], fate: Fate, found: Equilibria) -> str:
    every = f"once every {figure(fate.period)} {_time_units(model)}"
    match fate.ending:
        case Ending.STEADY:
            resting = reached(fate, found)
            # The exact state, so that 1.125 always rounds the same way.
            state = model.state_of(fate.state) if resting is None else resting.state
            levels = listed([figure(state[name]) for name in names])
            if resting is not None and resting._growth[-1].imag:
                slowly = "" if resting.stable else "very slowly "
                levels += f", after swings that {slowly}die away"
            return f"{clause(model, names, 'settle', 'settles')} at {levels}"
        case Ending.CYCLE:
            seasons = _in_season(model, fate.period)
            return f"{clause(model, names, 'cycle', 'cycles')}, {every}{seasons}"
        case Ending.CLOSED:
            return f"{clause(model, names, 'circle', 'circles')} on a closed orbit, {every}"
        case Ending.HETEROCLINIC:
            turns = clause(model, names, "take", "takes")
            return f"{turns} over in turn, each time for longer: a heteroclinic cycle"
        case Ending.QUASIPERIODIC:
            swing = clause(model, names, "swing", "swings")
            if model.system.discrete:
                return f"{swing} round and round, never quite repeating a value"
            return f"{swing} to several rhythms at once, and never quite the same way twice"
        case Ending.CHAOS:
            return f"{clause(model, names, 'are', 'is')} chaotic: the swings never repeat"
        case Ending.IRREGULAR:
            return f"{clause(model, names, 'keep', 'keeps')} swinging, with no repeat found"
        case Ending.ESCAPE:
            return _runs_away(model, fate)
    return f"{clause(model, names, 'are', 'is')} still changing, as far as this was followed"


def _never_there(orbit: Orbit) -> list[str]:
    """A species that starts at zero may be born of another at once, or be brought in later."""
    model, missing = orbit.model, orbit.start == 0
    if not missing.any():
        return []
    seen = orbit.at(orbit.spans[:, 2]).any(axis=0) | ~missing
    if last_switch(model) > orbit.end:
        seen |= ~np.array(factors(model))
    return [name for name, there in zip(model.variables, seen, strict=True) if not there]


def _never_moves(orbit: Orbit, fate: Fate) -> bool:
    if fate.ending is not Ending.STEADY or has_moved(orbit.start, fate.state).any():
        return False
    return bool(np.allclose(orbit.at(orbit.spans[:, 2]), orbit.start, 1e-12, 0))


def _what_happens(orbit: Orbit, fate: Fate, found: Equilibria) -> str:
    model = orbit.model
    lost = lost_species(model, fate)
    last = {event.variable: event for event in orbit.events if event.variable in lost}
    emptied = {name: event.t for name, event in last.items() if event.kind == "emptied"}
    absent = [name for name in _never_there(orbit) if name in lost and name not in emptied]
    fading = [name for name in lost if name not in emptied and name not in absent]
    survivors = [name for name in model.variables if name not in lost]
    parts = [
        f"{clause(model, [name], 'are', 'is')} gone at t = {figure(t)}"
        for name, t in emptied.items()
    ]
    parts += [clause(model, fading, "die out", "dies out")] if fading else []
    if survivors and _never_moves(orbit, fate):
        levels = listed([figure(model.state_of(fate.state)[name]) for name in survivors])
        parts.append(f"{clause(model, survivors, 'stay', 'stays')} at {levels}")
    elif fate.ending in (Ending.UNDECIDED, Ending.ESCAPE) and swings_widen(orbit):
        swing = clause(model, survivors, "swing", "swings")
        parts.append(f"{swing} ever more widely, as far as this was followed")
    elif survivors:
        parts.append(_survivors_do(model, survivors, fate, found))
    without = f"without {listed([model.label(name) for name in absent])}, " if absent else ""
    return without + (", and ".join(parts) or "nothing happens")


def _evidence(model: Model, fate: Fate, found: Equilibria) -> str:
    """What lies behind an ending that the plots may not make plain."""
    match fate.ending:
        case Ending.CHAOS:
            return (
                f"Nearby starts drift twice as far apart every {figure(0.693 / fate.exponent, 2)} "
                f"{_time_units(model)}: the largest Lyapunov exponent, sampled, is "
                f"{figure(fate.exponent, 2)}."
            )
        case Ending.HETEROCLINIC:
            return "Each crash is deeper than the last, so real populations would lose a species."
        case Ending.QUASIPERIODIC:
            return "This is quasi-periodic, and not chaos: nearby starts stay close, as sampled."
        case Ending.CLOSED if not any(each.kind is Kind.CENTRE for each in found):
            return "Its size depends on the start: neither it nor a neighbour was seen to drift."
        case Ending.ESCAPE if np.isinf(fate.maximum).sum() > 1:
            return (
                "A product of their powers grows at a constant rate, so one at least has no limit."
            )
        case Ending.STEADY if rests_on_switch(model, fate.state):
            return "That is on a switch in the rates, which push back towards it from both sides."
    return ""


def _note(orbit: Orbit, fates: Sequence[Fate], found: Equilibria) -> str:
    model, fate = orbit.model, fates[0]
    ends = [reached(each, found) for each in fates]
    # A file that names its species means them as populations. A bare x may not be one.
    held = [e.variable for e in orbit.events if not model.meaning(e.variable).label]
    if held:
        return (
            f"{model.symbol(held[0])} is a population, so it is held at zero rather than go "
            "below. "
            "Edit equations can allow negative values."
        )
    if evidence := _evidence(model, fate, found):
        return evidence
    if ends[0] is not None and orbit.start.all() and _never_moves(orbit, fate):
        repels = (ends[0]._growth.real > 0).any()
        return f"The start is {'an unstable' if repels else 'an'} equilibrium. Move it to see more."
    if on_a_knife_edge(orbit.start, fate, found):
        return "Only because the start is exactly balanced: the least disturbance leads elsewhere."
    if ends[0] is not None and ends[0].stable and runs_into_saddle(orbit, found):
        return "The start is balanced between two outcomes, so rounding picks one. Move it a bit."
    if (switch := last_switch(model)) > orbit.end and fate.ending is not Ending.UNDECIDED:
        return f"That is the long run: the rates still change up to t = {figure(switch)}."
    if any(each.stable and each not in ends for each in found) and (
        fate.ending is not Ending.UNDECIDED
    ):
        return "Other starts end elsewhere: there is a stable equilibrium that this one misses."
    if ends[0] is not None and ends[0].kind is Kind.NON_HYPERBOLIC:
        return "The linear terms can’t decide here; this comes from following the orbit."
    if fate.ending is Ending.STEADY and orbit.end > 0:
        scale = np.maximum(np.abs(fate.state), np.abs(orbit.start))
        if (np.abs(orbit.final - fate.state) > 0.02 * scale + 1e-300).any():
            return "That is the long run: the time span shown ends before it."
    if fate.ending is Ending.CYCLE:
        for name, low, high in zip(model.variables, fate.minimum, fate.maximum, strict=True):
            if 0 < low < 1e-6 * high:
                dips = clause(model, [name], "dip", "dips")
                return capital(
                    model, f"{dips} to about {figure(low, 1)} each time, as the log scale shows."
                )
    if not has(model, Analysis.EQUILIBRIA):
        return why_not(model, Analysis.RESTART) or ""
    return "" if len(found) and not found.continuum else found.message


def tell(orbits: Sequence[Orbit], fates: Sequence[Fate], found: Equilibria) -> Story:
    """What happens from the starts, each of which has an orbit and a fate."""
    model = orbits[0].model
    fates = [
        reconciled(model, orbit.start, fate, found)
        for orbit, fate in zip(orbits, fates, strict=True)
    ]
    stopped = [message for status, message in map(Orbit.outcome, orbits) if message]
    if orbits[0].outcome()[0] not in (Status.COMPLETED, Status.WORK_LIMIT):
        return Story(stopped[0], "The part that could be computed is drawn.")
    told = [_what_happens(orbit, fate, found) for orbit, fate in zip(orbits, fates, strict=True)]
    note = stopped[0] if stopped else _note(orbits[0], fates, found)
    kinds = [(fate.ending, lost_species(model, fate)) for fate in fates]
    for index, fate in enumerate(fates[1:], 1):
        floors = np.array(negligible(model, fate.maximum.tolist(), 1e-6))
        alike = kinds[index] == kinds[0] and (
            fate.ending not in (Ending.STEADY, Ending.CYCLE)
            or np.allclose(fate.maximum, fates[0].maximum, 0.05, floors)
        )
        if not alike and not stopped:
            note = f"From start {index + 1}, {told[index]}."
            return Story(f"From start 1, {told[0]}.", note)
    if len(fates) > 1 and fates[0].ending is Ending.CLOSED:
        note = note or "That is start 1. Each start has an orbit and a period of its own."
    return Story(capital(model, f"{told[0]}."), note)
