"""Say what a bifurcation means, as an ecologist would."""

import math

import numpy as np

from ..model import Model
from ..numerics.bifurcation.normal_forms import Bifurcation, Change
from .words import clause, figure, listed

_OF_CYCLES = {
    Change.FOLD_OF_CYCLES: (
        "{beyond}, a stable and an unstable cycle have merged, and that cycling stops abruptly."
    ),
    Change.PERIOD_DOUBLING: (
        "{beyond}, high and low peaks alternate: the cycle takes twice as long to repeat."
    ),
    Change.TORUS: "{beyond}, the cycle gains a second rhythm, and its peaks wax and wane.",
    Change.BRANCHING_OF_CYCLES: (
        "{beyond}, the cycle has handed its stability to another that branches off it."
    ),
    Change.INFINITE_PERIOD: (
        "{beyond}, the cycle is gone: its period has grown without bound, as it lingers ever "
        "longer near an equilibrium."
    ),
}
_OF_UNSTABLE_CYCLES = {
    Change.FOLD_OF_CYCLES: "{at}, two unstable cycles merge and vanish.",
    Change.PERIOD_DOUBLING: "{at}, a cycle that is already unstable doubles its period.",
    Change.TORUS: "{at}, a cycle that is already unstable gains a second rhythm.",
    Change.BRANCHING_OF_CYCLES: "{at}, two unstable cycles cross.",
    Change.INFINITE_PERIOD: (
        "{beyond}, the unstable cycle is gone: its period has grown without bound."
    ),
}


def _steady_state(model: Model, point: Bifurcation) -> str:
    if any(model.system.signed) or len(model.variables) == 1:
        return "a steady state"
    present = [model.label(name) for name, value in point.state.items() if value > 0]
    if len(present) == len(point.state):
        return "steady coexistence"
    return f"a steady state of {listed(present)} alone" if present else "extinction"


def _hopf(point: Bifurcation, steady: str) -> str:
    if not point._attracting:
        return "{at}, an unstable cycle branches off an equilibrium that is already unstable."
    if point.criticality == "supercritical":
        return f"{{within}}, the cycles give way to {steady}."
    if point.criticality == "subcritical":
        return (
            f"{{beyond}}, {steady} breaks down abruptly: small swings grow, with no small cycle "
            "to hold them."
        )
    return "{beyond}, swings grow instead of dying away."


def _transcritical(model: Model, point: Bifurcation) -> str:
    moved = np.abs(point._direction) > 1e-7
    rows = zip(point.state.items(), moved, model.system.signed, strict=True)
    invaders = [name for (name, value), moves, signed in rows if moves and not value and not signed]
    if not invaders:
        return "{at}, two equilibria pass through each other, and exchange their stability."
    parts = point._direction.real[[model.variables.index(name) for name in invaders]]
    if parts.min() * parts.max() < 0:
        return "{at}, an equilibrium with a negative population passes through; no outcome changes."
    lead = parts[0]
    gentle = math.copysign(1, point.conditions["w.D2f(v,v)"]) * lead < 0
    if point._attracting and gentle:
        return (
            f"{{within}}, {clause(model, invaders, 'die out', 'dies out')}; on the other side "
            "even a few can grow."
        )
    caveat = (
        ", though a large population may last"
        if point._attracting
        else " near an unstable equilibrium"
    )
    return f"{{within}}, {clause(model, invaders, 'cannot', 'cannot')} recover once rare{caveat}."


def _of_map(point: Bifurcation, steady: str) -> str | None:
    """None where a flow's words will do."""
    steps = round(point.period or 0)
    if point._at_rest and not point._attracting:
        return "{at}, an equilibrium that is already unstable gains another way to swing."
    if point._at_rest and point.criticality != "supercritical":
        return _hopf(point, steady)
    if point._at_rest and point.kind is Change.TORUS:
        return f"{{within}}, the swings give way to {steady}."
    if point._at_rest:
        return f"{{beyond}}, {steady} gives way to high and low values in turn."
    if point.kind is Change.PERIOD_DOUBLING and point._attracting:
        return f"{{beyond}}, the cycle of {steps} steps doubles to {2 * steps}."
    if point.kind is Change.FOLD_OF_CYCLES and point._attracting:
        return f"{{within}}, a cycle of {steps} steps appears."
    return None


def _template(model: Model, point: Bifurcation) -> str:
    steady = _steady_state(model, point)
    if model.system.discrete and (words := _of_map(point, steady)):
        return words
    match point.kind:
        case Change.HOPF:
            return _hopf(point, steady)
        case Change.TRANSCRITICAL:
            return _transcritical(model, point)
        case Change.FOLD if point._attracting:
            where = listed([figure(value) for value in point.state.values()])
            return f"{{beyond}}, {steady} near {where} is no longer possible: a tipping point."
        case Change.FOLD:
            return f"{{beyond}}, two unstable equilibria have merged and vanished ({steady})."
        case Change.PITCHFORK if point._attracting and point.criticality == "supercritical":
            return "{beyond}, one steady state splits in two, and the start decides between them."
        case Change.PITCHFORK:
            return "{at}, three equilibria meet, and the middle one changes its stability."
        case Change.DEGENERATE:
            return "{at}, an equilibrium changes its stability in a way that has no common name."
        case Change.BRANCHING_OF_CYCLES if point._invaders and point._attracting:
            cannot = clause(model, point._invaders, "cannot", "cannot")
            return f"{{within}}, {cannot} recover once rare; on the other side even a few can grow."
        case Change.BRANCHING_OF_CYCLES if point._invaders:
            can = clause(model, point._invaders, "can", "can")
            return f"{{at}}, {can} just invade a cycle that is already unstable."
    return (_OF_CYCLES if point._attracting else _OF_UNSTABLE_CYCLES)[point.kind]


def threshold_sentence(model: Model, parameter: str, point: Bifurcation) -> str:
    crowded = model.system.discrete and (point.period or 0) >= 8 and point.on_cycle
    where = f"{model.symbol(parameter)} = {figure(point.value, 6 if crowded else 4)}"
    opening, _, rest = _template(model, point).partition(",")
    side = {"{at}": 0, "{within}": point._side, "{beyond}": -point._side}[opening]
    pause = "" if rest.startswith(" the ") else ","
    return f"{('At', 'Above', 'Below')[side]} {where}{pause}{rest}"
