"""Say in a sentence what the results mean, for any model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model import Model
from ..numerics.attractors.fate import Ending, Fate
from ..numerics.equilibria.finding import Equilibria
from ..numerics.equilibria.stability import Equilibrium, Kind
from ..numerics.solvers.kinds import Analysis, why_not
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


@dataclass(frozen=True)
class Story:
    sentence: str
    note: str = ""


def kind_in_words(equilibrium: Equilibrium) -> str:
    if np.isnan(equilibrium.eigenvalues).any():
        return "The rates have no derivative here, so linear terms can’t decide."
    if equilibrium.kind is Kind.NON_HYPERBOLIC and equilibrium.eigenvalues[-1].real > 0:
        return "Unstable, with a direction that the linear terms can’t decide."
    return KIND_IN_WORDS[equilibrium.kind]


def _reached(fate: Fate, found: Equilibria) -> Equilibrium | None:
    if fate.ending is not Ending.STEADY:
        return None
    state = fate.state.tolist()
    floor = 1e-9 * max(map(abs, state))
    for each in found:
        pairs = zip(each.state.values(), state, strict=True)
        if all(abs(x - goal) <= 1e-3 * abs(goal) + floor for x, goal in pairs):
            return each
    return None


def _reconciled(orbit: Orbit, fate: Fate, found: Equilibria) -> Fate:
    """An orbit that crawls seems to stop short of its equilibrium, or where there is none."""
    if fate.ending is not Ending.STEADY or _reached(fate, found) or not found.complete:
        return fate
    scale = np.abs(orbit.start) + np.abs(fate.state)
    for each in found:
        if (np.abs(each.vector - fate.state) <= 0.01 * scale).all():
            return replace(fate, state=each.vector, minimum=each.vector, maximum=each.vector)
    # A population held at zero can rest where the rates are not zero.
    return replace(fate, ending=Ending.UNDECIDED) if fate.state.all() else fate


def lost_species(model: Model, fate: Fate) -> list[str]:
    decided = fate.ending not in (Ending.UNDECIDED, Ending.ESCAPE)
    rows = zip(model.variables, model.system.signed, fate.maximum.tolist(), strict=True)
    return [name for name, signed, most in rows if decided and not signed and most == 0]


def _survivors_do(model: Model, names: list[str], fate: Fate, found: Equilibria) -> str:
    every = f"once every {figure(fate.period)} time units"
    match fate.ending:
        case Ending.STEADY:
            levels = listed([figure(model.state_of(fate.state)[name]) for name in names])
            resting = _reached(fate, found)
            if resting is not None and resting.eigenvalues[-1].imag:
                slowly = "" if resting.stable else "very slowly "
                levels += f", after swings that {slowly}die away"
            return f"{clause(model, names, 'settle', 'settles')} at {levels}"
        case Ending.CYCLE:
            return f"{clause(model, names, 'cycle', 'cycles')}, {every}"
        case Ending.CLOSED if any(each.kind is Kind.CENTRE for each in found):
            return f"{clause(model, names, 'circle', 'circles')} on a closed orbit, {every}"
        case Ending.CLOSED:
            return f"{clause(model, names, 'swing', 'swings')} {every}, with no drift to be seen"
        case Ending.CHAOS:
            return f"{clause(model, names, 'are', 'is')} chaotic: the swings never repeat"
        case Ending.IRREGULAR:
            return f"{clause(model, names, 'keep', 'keeps')} swinging, with no repeat found"
        case Ending.ESCAPE:
            largest = model.variables[int(np.abs(fate.state).argmax())]
            return f"{clause(model, [largest], 'grow', 'grows')} without bound"
    return f"{clause(model, names, 'are', 'is')} still changing, as far as this was followed"


def _what_happens(orbit: Orbit, fate: Fate, found: Equilibria) -> str:
    model = orbit.model
    lost = lost_species(model, fate)
    emptied = {event.variable: event.t for event in orbit.events if event.variable in lost}
    absent = [n for n in lost if n not in emptied and model.state_of(orbit.start)[n] == 0]
    fading = [name for name in lost if name not in emptied and name not in absent]
    survivors = [name for name in model.variables if name not in lost]
    parts = [
        f"{clause(model, [name], 'are', 'is')} gone at t = {figure(t)}"
        for name, t in emptied.items()
    ]
    parts += [clause(model, fading, "die out", "dies out")] if fading else []
    parts += [_survivors_do(model, survivors, fate, found)] if survivors else []
    without = f"without {listed([model.label(name) for name in absent])}, " if absent else ""
    return without + (", and ".join(parts) or "nothing happens")


def _note(orbit: Orbit, fates: Sequence[Fate], found: Equilibria) -> str:
    model, fate = orbit.model, fates[0]
    reached = [_reached(each, found) for each in fates]
    # A file that names its species means them as populations. A bare x may not be one.
    held = [e.variable for e in orbit.events if not model.meaning(e.variable).label]
    if held:
        return (
            f"{model.symbol(held[0])} is a population, so it is held at zero rather than go "
            "below. "
            "Edit equations can allow negative values."
        )
    if fate.ending is Ending.CHAOS:
        return (
            f"Nearby starts drift twice as far apart every {figure(0.693 / fate.exponent, 2)} time "
            f"units: the largest Lyapunov exponent, sampled, is {figure(fate.exponent, 2)}."
        )
    if any(each.stable and each not in reached for each in found) and (
        fate.ending is not Ending.UNDECIDED
    ):
        return "Other starts end elsewhere: there is a stable equilibrium that this one misses."
    if reached[0] is not None and reached[0].kind is Kind.NON_HYPERBOLIC:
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
    if reason := why_not(model, Analysis.RESTART):
        return reason
    return "" if len(found) and not found.continuum else found.message


def tell(orbits: Sequence[Orbit], fates: Sequence[Fate], found: Equilibria) -> Story:
    """What happens from the starts, each of which has an orbit and a fate."""
    model = orbits[0].model
    fates = [_reconciled(orbit, fate, found) for orbit, fate in zip(orbits, fates, strict=True)]
    stopped = [message for status, message in map(Orbit.outcome, orbits) if message]
    if orbits[0].outcome()[0] not in (Status.COMPLETED, Status.WORK_LIMIT):
        return Story(stopped[0], "The part that could be computed is drawn.")
    told = [_what_happens(orbit, fate, found) for orbit, fate in zip(orbits, fates, strict=True)]
    note = stopped[0] if stopped else _note(orbits[0], fates, found)
    kinds = [(fate.ending, lost_species(model, fate)) for fate in fates]
    for index, fate in enumerate(fates[1:], 1):
        alike = kinds[index] == kinds[0] and (
            fate.ending not in (Ending.STEADY, Ending.CYCLE)
            or np.allclose(fate.maximum, fates[0].maximum, 0.05, 1e-6 * np.abs(fate.maximum).max())
        )
        if not alike and not stopped:
            note = f"From start {index + 1}, {told[index]}."
            return Story(f"From start 1, {told[0]}.", note)
    if len(fates) > 1 and fates[0].ending is Ending.CLOSED:
        note = note or "That is start 1. Each start has an orbit and a period of its own."
    return Story(capital(model, f"{told[0]}."), note)
