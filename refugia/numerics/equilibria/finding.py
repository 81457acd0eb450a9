"""Every state at which nothing changes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...equations.caching import remembered
from ...equations.expression import Expr
from ...equations.printing import to_text
from ...equations.rational import OutOfReachError, rational_rates, to_expression
from ...equations.system import System
from ...model import About, Array, Model, require_model
from ...results import Pictured
from ..listing import Listing
from ..pacing import checkpoint
from ..solvers.flow import live_rates
from ..solvers.kinds import Analysis, why_not
from . import root_search
from .elimination import real_zeros
from .stability import Equilibrium, classify, jacobian_at
from .totals import Reduction, reduced

# So many degenerate roots, all different, are samples of a curve.
_SAMPLES_OF_A_CURVE = 8


@dataclass(frozen=True, eq=False)
class Equilibria(Listing[Equilibrium], Pictured):
    """The isolated equilibria. `complete` is true only if there are provably no others."""

    continuum: bool = False  # whether there is also a whole line or surface of them
    _continua: tuple[tuple[Expr, ...], ...] = ()  # each is where its expressions are all zero
    _model: Model = field(kw_only=True, repr=False)


def _ordered(found: Sequence[Equilibrium]) -> tuple[Equilibrium, ...]:
    return tuple(sorted(found, key=lambda each: [float(f"{x:.11g}") for x in each.state.values()]))


def _where(continuum: Sequence[Expr]) -> str:
    conditions = " and ".join(f"{to_text(expr):.120} = 0" for expr in continuum)
    conditions = re.sub(r"\d+\.\d{7,}", lambda long: f"{float(long[0]):.6g}", conditions)
    return f"with {conditions}" if conditions else "whatever"


def _classified(
    model: Model, states: Sequence[Sequence[float] | Array], error: float = 1e-13
) -> list[Equilibrium]:
    found = []
    for count, state in enumerate(states, 1):
        if count % 8 == 0:
            checkpoint()
        found.append(classify(model, state, error))
    return found


def _by_search(model: Model, reason: str) -> Equilibria:
    roots = root_search.search_roots(model)
    found = _classified(model, roots, root_search.ERROR)
    flat = [each for each in found if not each.eigenvalues.all()]
    continuum = len(flat) >= _SAMPLES_OF_A_CURVE
    message = f"Searched, not proved complete: {reason}. There may be others."
    if continuum:
        found = [each for each in found if each not in flat]
        message = f"Sampling finds a whole line of equilibria, which is not listed. {message}"
    elif not found:
        message = f"The search found no equilibrium, but one may exist: {reason}."
    return Equilibria(_ordered(found), False, message, continuum, _model=model)


def _by_elimination(model: Model) -> Equilibria:
    rates = rational_rates(live_rates(model), model.variables, model.parameters)
    zeros = real_zeros(rates, model.system.signed)
    if zeros.unsettled:
        raise OutOfReachError("elimination left a curve of solutions that it could not place")
    # Rounded to zero, a tiny population would pass for an absent one.
    states = [
        [float(x) for x in point]
        for point in zeros.points
        if all(x == 0 or 0 < abs(float(x)) < np.inf for x in point)
    ]
    beyond = len(zeros.points) - len(states)
    found = _ordered(_classified(model, states))
    continua = tuple(
        tuple(to_expression(polynomial, model.variables) for polynomial in basis)
        for basis in zeros.continua
    )
    scope = "" if all(model.system.signed) else " for populations of 0 or more"
    if continua:
        freedom = len(model.variables) - min(map(len, continua))
        shape = {1: "line", 2: "surface"}.get(freedom * all(continua), "continuum")
        places = ", or ".join(map(_where, continua[:4]))
        message = f"There is a whole {shape} of equilibria: every state {places}."
    elif beyond:
        message = f"Exact algebra finds {len(zeros.points)} in all{scope}."
    elif found:
        message = f"This list is complete{scope}, by exact algebra."
    else:
        message = f"There is no equilibrium at all{scope}, by exact algebra."
    if beyond:
        message += f" Not listed: {beyond} beyond the range of the computer's numbers."
    for point in zeros.undefined[:3]:
        message += f" The equations are undefined at ({', '.join(f'{float(x):g}' for x in point)})."
    return Equilibria(
        found, not (continua or beyond), message, bool(continua), continua, _model=model
    )


def _at_totals(reduction: Reduction) -> Equilibria:
    """Other totals have their own equilibria, so the list is a slice through a continuum."""
    model, within = reduction.full, _without_totals(reduction.model)
    found = [
        replace(each, state=model.state_of(state), jacobian=jacobian_at(model, state))
        for each in within
        if reduction.admits(state := reduction.lift(each.vector))
    ]
    # In the plane, the portrait draws the lines that all the totals' equilibria make.
    lines = _without_totals(model)._continua if len(model.variables) == 2 else ()
    message = f"{reduction.sentence} {within.message}"
    return Equilibria(
        _ordered(found), False, message, bool(found) or within.continuum, lines, _model=model
    )


def _without_totals(model: Model) -> Equilibria:
    try:
        return _by_elimination(model)
    except OutOfReachError as error:
        return _by_search(model, str(error))
    except ZeroDivisionError:
        message = "The equations are undefined at these values. Look for a division by zero."
        return Equilibria((), False, message, _model=model)


@remembered(256)
def _find(system: System, values: tuple[float, ...], start: tuple[float, ...]) -> Equilibria:
    model = Model("", 1.0, system, values, (start,), About())
    if message := why_not(model, Analysis.EQUILIBRIA):
        return Equilibria((), False, message, _model=model)
    reduction = reduced(model)
    return _at_totals(reduction) if reduction else _without_totals(model)


def shared_equilibria(model: Model) -> Equilibria:
    """As `equilibria`, from a cache: the caller must not change what it gets."""
    return replace(_find(model.system, model.values, model.starts[0]), _model=model)


def equilibria(model: Model) -> Equilibria:
    """Find and classify every equilibrium with no negative population.

    Where a total is conserved, they are those at the total of the model's first start.
    """
    require_model(model)
    return replace(_find.__wrapped__(model.system, model.values, model.starts[0]), _model=model)
