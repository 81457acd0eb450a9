"""Equilibria beyond exact algebra: proved complete by intervals, or else searched for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from ...model import Array, Model
from ..pacing import paced
from ..solvers.evaluation import rates_at
from .limits import absent_in
from .proof import Box, prove_roots
from .root_search import ERROR, search_roots, typical_sizes
from .stability import Equilibrium, classify
from .verification import Verifier

# So many degenerate roots, all different, are samples of a curve.
_SAMPLES_OF_A_CURVE = 8
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, eq=False)
class Known:
    found: list[Equilibrium]
    message: str
    complete: bool = False
    continuum: bool = False
    box: Box | None = None


def classified(
    model: Model, states: Sequence[Sequence[float] | Array], error: float = 1e-13
) -> list[Equilibrium]:
    return [classify(model, state, error) for state in paced(states, 8)]


def undefined_at(point: Iterable[SupportsFloat]) -> str:
    return f" The equations are undefined at ({', '.join(f'{float(x):g}' for x in point)})."


def admitted(model: Model) -> str:
    return "" if all(model.system.signed) else " for populations of 0 or more"


def _without_singular_origin(
    model: Model, found: list[Equilibrium]
) -> tuple[list[Equilibrium], str]:
    """Under ratio dependence, neither the rates nor the growth have a value with nothing left."""
    for each in found:
        singular = not each.vector.any() and np.isnan(each.jacobian.diagonal()).any()
        if singular and np.isnan(rates_at(model, each.vector)).any():
            return [other for other in found if other is not each], undefined_at(each.vector)
    return found, ""


def _power_of_ten(end: float) -> str:
    exponent = round(np.log10(abs(end)))
    size = f"{abs(end):g}" if abs(exponent) <= 3 else "10" + str(exponent).translate(_RAISED)
    return "−" * (end < 0) + size


def _inside(box: Box) -> str:
    sides = {
        f"each {'population is 0 or' if low > 0 else 'signed variable is'} "
        f"from {_power_of_ten(low)} to {_power_of_ten(high)}"
        for low, high in box.values()
    }
    return f" where {' and '.join(sorted(sides))}"


def by_intervals(model: Model) -> Known | None:
    if not (proof := prove_roots(model)):
        return None
    verified, roots = Verifier(model, typical_sizes(model)), []
    for state in paced(proof.candidates, 8):
        absent = absent_in(model, state)
        if verified.cancels(absent, state, absent):
            if (root := verified(state)) is None:
                return None
            roots.append(root)
    if proof.box:
        lows, highs = np.array(list(proof.box.values())).T
        for state in search_roots(model):
            beyond = ((state != 0) & ((state < lows) | (state > highs))).any()
            if beyond and not any(np.allclose(state, root, 1e-6, 0) for root in roots):
                roots.append(state)
    if len(roots) >= len(proof.candidates) + _SAMPLES_OF_A_CURVE:
        return None  # the search says more, such as that there is a line of them
    found, remark = _without_singular_origin(model, classified(model, roots))
    claim = "This list is complete" if found else "There is no equilibrium"
    message = f"{claim}{_inside(proof.box) if proof.box else admitted(model)}"
    message += ", by interval arithmetic." + " Outside that box it was searched." * bool(proof.box)
    return Known(found, message + remark, complete=not proof.box, box=proof.box)


def by_search(model: Model, reason: str) -> Known:
    found, remark = _without_singular_origin(model, classified(model, search_roots(model), ERROR))
    flat = [each for each in found if not each.eigenvalues.all()]
    continuum = len(flat) >= _SAMPLES_OF_A_CURVE
    message = f"Searched, not proved complete: {reason}. There may be others."
    if continuum:
        found = [each for each in found if each not in flat]
        message = f"Sampling finds a whole line of equilibria, which is not listed. {message}"
    elif not found:
        message = f"The search found no equilibrium, but one may exist: {reason}."
    return Known(found, message + remark, continuum=continuum)
