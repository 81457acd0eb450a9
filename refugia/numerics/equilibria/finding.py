"""Every state at which nothing changes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...equations.caching import remembered
from ...equations.expression import Expr
from ...equations.printing import to_text
from ...equations.rational import NOT_RATIONAL, OutOfReachError, rational_rates, to_expression
from ...equations.system import System
from ...errors import quietly
from ...model import About, Model, require_model
from ...results import Pictured
from ..listing import Listing
from ..pacing import paced
from ..solvers.flow import live_rates
from ..solvers.kinds import Analysis, why_not
from .elimination import real_zeros
from .limits import absent_in
from .numerical import admitted, by_intervals, by_search, classified, undefined_at
from .proof import Box
from .stability import Equilibrium, jacobian_at
from .totals import Reduction, reduced
from .verification import Verifier


@dataclass(frozen=True, eq=False)
class Equilibria(Listing[Equilibrium], Pictured):
    """The isolated equilibria. `complete` is true only if there are provably no others."""

    continuum: bool = False  # whether there is also a whole line or surface of them
    _continua: tuple[tuple[Expr, ...], ...] = ()  # each is where its expressions are all zero
    box: Box | None = field(default=None, kw_only=True)  # if proved complete only inside it
    _model: Model = field(kw_only=True, repr=False)


def _ordered(found: Sequence[Equilibrium]) -> tuple[Equilibrium, ...]:
    return tuple(sorted(found, key=lambda each: [float(f"{x:.11g}") for x in each.state.values()]))


def _where(continuum: Sequence[Expr]) -> str:
    conditions = " and ".join(f"{to_text(expr):.120} = 0" for expr in continuum)
    conditions = re.sub(r"\d+\.\d{7,}", lambda long: f"{float(long[0]):.6g}", conditions)
    return f"with {conditions}" if conditions else "whatever"


def _numerically(model: Model, reason: str, prove: bool) -> Equilibria:
    known = (by_intervals(model) if prove and reason == NOT_RATIONAL else None) or by_search(
        model, reason
    )
    found = _ordered(known.found)
    return Equilibria(
        found, known.complete, known.message, known.continuum, box=known.box, _model=model
    )


def all_there_are(model: Model, found: Sequence[Equilibrium]) -> Equilibria:
    """A list that exact algebra shows to be complete."""
    words = "This list is complete" if found else "There is no equilibrium at all"
    message = f"{words}{admitted(model)}, by exact algebra."
    return Equilibria(_ordered(found), True, message, _model=model)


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
    undefined = []
    for point in paced(zeros.undefined, 8):
        state = np.array([float(x) for x in point])
        absent = absent_in(model, state) if state.any() and np.isfinite(state).all() else []
        if absent and Verifier(model, state).cancels(model.variables, state, absent):
            states.append(state.tolist())
        else:
            undefined.append(point)
    found = _ordered(classified(model, states))
    continua = tuple(
        tuple(to_expression(polynomial, model.variables) for polynomial in basis)
        for basis in zeros.continua
    )
    scope = admitted(model)
    if continua:
        freedom = len(model.variables) - min(map(len, continua))
        shape = {1: "line", 2: "surface"}.get(freedom * all(continua), "continuum")
        places = ", or ".join(map(_where, continua[:4]))
        message = f"There is a whole {shape} of equilibria: every state {places}."
    elif beyond:
        message = f"Exact algebra finds {len(zeros.points)} in all{scope}."
    else:
        message = all_there_are(model, found).message
    if beyond:
        message += f" Not listed: {beyond} beyond the range of the computer's numbers."
    message += "".join(map(undefined_at, undefined[:3]))
    return Equilibria(
        found, not (continua or beyond), message, bool(continua), continua, _model=model
    )


def _at_totals(reduction: Reduction, prove: bool) -> Equilibria:
    """Other totals have their own equilibria, so the list is a slice through a continuum."""
    model, within = reduction.full, _without_totals(reduction.model, prove)
    found = [
        replace(each, state=model.state_of(state), jacobian=jacobian_at(model, state))
        for each in within
        if reduction.admits(state := reduction.lift(each.vector))
    ]
    # In the plane, the portrait draws the lines that all the totals' equilibria make.
    lines = _without_totals(model, False)._continua if len(model.variables) == 2 else ()
    message = f"{reduction.sentence} {within.message}"
    return Equilibria(
        _ordered(found),
        False,
        message,
        bool(found) or within.continuum,
        lines,
        box=within.box,
        _model=model,
    )


def _without_totals(model: Model, prove: bool) -> Equilibria:
    try:
        return _by_elimination(model)
    except OutOfReachError as error:
        return _numerically(model, str(error), prove)
    except ZeroDivisionError:
        message = "The equations are undefined at these values. Look for a division by zero."
        return Equilibria((), False, message, _model=model)


@remembered(256)
def _find(
    system: System, values: tuple[float, ...], start: tuple[float, ...], prove: bool
) -> Equilibria:
    model = Model("", 1.0, system, values, (start,), About())
    if message := why_not(model, Analysis.EQUILIBRIA):
        return Equilibria((), False, message, _model=model)
    reduction = reduced(model)
    return _at_totals(reduction, prove) if reduction else _without_totals(model, prove)


def shared_equilibria(model: Model, prove: bool = False) -> Equilibria:
    """As `equilibria`, from a cache: the caller must not change what it gets.

    A proof by intervals is too slow for a drag or a sweep, so it has to be asked for.
    """
    key = model.system, model.values, model.starts[0]
    found = _find(*key, False)
    if prove and NOT_RATIONAL in found.message:
        found = _find(*key, True)
    return replace(found, _model=model)


@quietly
def equilibria(model: Model) -> Equilibria:
    """Find and classify every equilibrium with no negative population.

    Where a total is conserved, they are those at the total of the model's first start.
    """
    require_model(model)
    return replace(
        _find.__wrapped__(model.system, model.values, model.starts[0], True), _model=model
    )
