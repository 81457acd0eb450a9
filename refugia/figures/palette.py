"""Colours and shapes that mean the same in every figure."""

from ..model import Model
from ..numerics.equilibria.stability import Equilibrium, Kind
from .marks import Shape

# The light theme. On the page, each gives way to the style sheet's variable of the same name.
COLOURS = {
    "surface": "#ffffff",
    "clear": "rgba(0, 0, 0, 0)",
    "ink": "#1d2530",
    "muted": "#5a6472",
    "faint": "#b9c0c9",
    "grid": "#eef0f2",
    "accent": "#0b6470",
    "orbit": "#453a7d",
    "species-0": "#0072b2",
    "species-1": "#c85200",
    "species-2": "#008a63",
    "species-3": "#b3589a",
    "species-4": "#a87800",
    "species-5": "#3d9bd1",
    "species-6": "#5c5c5c",
    "species-7": "#7d4a1e",
    "ramp-0": "#2b1a6b",
    "ramp-1": "#8a2a8c",
    "ramp-2": "#cf4168",
    "ramp-3": "#e07b1f",
    "ramp-4": "#94900a",
    "ramp-5": "#238b6b",
    "ramp-6": "#2a7ab0",
    "ramp-7": "#555555",
    "cycle": "#c2267d",
    "fate-steady": "#bfe3d0",
    "fate-cycles": "#f6bcd8",
    "fate-chaos": "#b57fd6",
    "fate-depends": "#f7e29a",
    "fate-depends-swings": "#f3c463",
    "fate-lost-0": "#a9cdee",
    "fate-lost-1": "#7fa9dc",
    "fate-lost-2": "#f2b68a",
    "fate-extinct": "#a3a8b0",
    "fate-escape": "#e58a7b",
    "fate-undecided": "#f1f1ee",
    "fate-other-0": "#d9d0f5",
    "fate-other-1": "#dfe69c",
    "fate-other-2": "#8fd3d6",
}


def species_colour(model: Model, index: int) -> str:
    """Blue for the first, and orange for the last of two or three, which is the top predator."""
    order = (0, 2, 1) if len(model.variables) == 3 else range(8)
    return f"species-{order[index % len(order)]}"


def term_colour(model: Model, name: str) -> str:
    """Those least like the first species' colours come first."""
    order = (1, 4, 2, 0, 7, 5, 6, 3)
    ranked = list(dict.fromkeys([*model.about.shown, *model.system.terms]))
    return f"ramp-{order[ranked.index(name) % len(order)]}"


def stability_shape(equilibrium: Equilibrium) -> tuple[Shape, str]:
    """A marker's shape, and what it stands for."""
    if equilibrium.stable:
        return "filled", "stable"
    if equilibrium.kind in (Kind.SADDLE, Kind.SADDLE_FOCUS):
        return "half", "saddle"
    if equilibrium.kind in (Kind.CENTRE, Kind.NON_HYPERBOLIC):
        return "dotted", str(equilibrium.kind)
    return "open", "unstable"
