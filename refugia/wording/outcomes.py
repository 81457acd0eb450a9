"""Name what happens in a region of a picture of basins or outcomes."""

from collections.abc import Sequence

from ..model import Model
from ..numerics.attractors.fate import Ending, Fate
from .words import figure, listed, place


def outcome_name(model: Model, ending: Ending, lost: Sequence[str]) -> str:
    if len(lost) == len(model.variables):
        return "all extinct"
    plain = any(model.system.signed) or len(model.variables) == 1
    words = {
        Ending.STEADY: "steady state" if plain else "steady coexistence",
        Ending.CYCLE: "cycles",
        Ending.CLOSED: "closed orbits",
        Ending.QUASIPERIODIC: "quasi-periodic swings",
        Ending.ESCAPE: "escape to infinity",
    }.get(ending, ending.value)
    if not lost:
        return words
    rest = "" if ending is Ending.STEADY else f", {words} for the rest"
    return f"{listed([model.label(name) for name in lost])} lost{rest}"


def told_apart(name: str, example: Fate | None) -> str:
    """One of several attractors with the same name. With no example, any of a continuum."""
    if example is None:
        return f"{name}, in a place set by the start"
    if example.ending is Ending.CYCLE:
        return f"{name} of period {figure(example.period)}"
    return f"{name} at {place(example.state, 3)}"


def one_of(names: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(names))
    choices = " or ".join(distinct) if len(distinct) > 1 else f"{names[0]}, in more than one way"
    return f"depends on the start: {choices}"
