"""A model as libRoadRunner and SciPy take it, and each held to a measured error."""

import math
import timeit
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import roadrunner
from scipy.integrate import odeint, solve_ivp

from refugia import load
from refugia.equations.expression import Expr, fold
from refugia.model import Array, Model

from .timing import seconds

Solver = Callable[[float | None], Array]  # from a relative tolerance, or the default, to states
_MATHML = {
    "+": "plus",
    "-": "minus",
    "neg": "minus",
    "*": "times",
    "/": "divide",
    "^": "power",
    "log": "ln",
}


def _content(expr: Expr, args: list[str]) -> str:
    if args:
        return f"<apply><{_MATHML.get(expr.op, expr.op)}/>{''.join(args)}</apply>"
    if expr.name == "t":
        return '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'
    return (
        "<pi/>"
        if expr.op == "pi"
        else f"<ci>{expr.name}</ci>"
        if expr.name
        else f"<cn>{float(expr.value)}</cn>"
    )


def runner(model: Model) -> Any:
    values = "".join(
        f'<parameter id="{name}" value="{value!r}" constant="false"/>'
        for name, value in (model.parameters | model.start).items()
    )
    rules = "".join(
        f'<rateRule variable="{name}"><math xmlns="http://www.w3.org/1998/Math/MathML">{rate}</math></rateRule>'
        for name, rate in zip(model.variables, fold(model.system.rates, _content), strict=True)
    )
    roadrunner.Logger.disableLogging()
    made = roadrunner.RoadRunner(
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"><model>'
        f"<listOfParameters>{values}</listOfParameters><listOfRules>{rules}</listOfRules></model></sbml>"
    )
    made.timeCourseSelections = list(model.variables)
    return made


def python_rates(model: Model) -> Callable[[float, Array], list[float]]:
    """The function that a user of SciPy would type, on plain floats. For catalogue models only."""
    rates = ", ".join(model.equations.values()).replace("^", "**")
    source = (
        f"def rates(t, u):\n    {', '.join(model.variables)}, = u.tolist()\n    return [{rates}]"
    )
    names: dict[str, Any] = vars(math) | model.parameters
    exec(source, names)  # noqa: S102
    return names["rates"]


def solvers(model: Model, times: Array) -> dict[str, list[Solver]]:
    """Each peer's methods. The faster one that is accurate enough counts."""
    start, rates = model.checked_start(None), python_rates(model)

    def tolerances(tolerance: float | None) -> dict[str, float]:
        return {"rtol": tolerance, "atol": tolerance * 1e-3} if tolerance else {}

    def by_runner(stiff: bool) -> Solver:
        made, chosen = runner(model), [None]
        made.integrator.stiff = stiff

        def solve(tolerance: Any) -> Array:
            if tolerance != chosen[0]:
                chosen[0] = made.integrator.relative_tolerance = tolerance
                made.integrator.absolute_tolerance = tolerance * 1e-3
            for name, value in zip(model.variables, start.tolist(), strict=True):
                made[name] = value
            return np.asarray(made.simulate(0, times[-1], len(times)))

        return solve

    def by_odeint(tol: Any) -> Array:
        return odeint(rates, start, times, tfirst=True, mxstep=10**6, **tolerances(tol))

    def by_ivp(method: str) -> Solver:
        span = 0, times[-1]
        return lambda tol: solve_ivp(rates, span, start, method, times, **tolerances(tol)).y.T

    return {
        "libRoadRunner": [by_runner(True), by_runner(False)],
        "odeint": [by_odeint],
        "solve_ivp": [by_ivp("RK45"), by_ivp("DOP853")],
    }


def truth(model: Model, times: Array) -> Array:
    arguments = python_rates(model), (0, times[-1]), model.checked_start(None), "DOP853", times
    return solve_ivp(*arguments, rtol=3e-14, atol=1e-100).y.T


def error_of(solve: Callable[[], Array], right: Array) -> float:
    """The largest error as a share of its variable's peak. A failure is infinitely wrong."""
    try:
        with warnings.catch_warnings(action="ignore"):
            states = solve()
    except (RuntimeError, ArithmeticError):
        return math.inf
    if states.shape != right.shape or not np.isfinite(states).all():
        return math.inf
    return float((np.abs(states - right) / np.abs(right).max(axis=0)).max())


@dataclass(frozen=True)
class Timed:
    seconds: float
    error: float


def at_error(methods: list[Solver], right: Array, allowed: float) -> Timed:
    """A peer at its loosest tolerance that is accurate enough, or else at its most accurate."""
    results = []
    for solve in methods:
        tried = {}
        for tolerance in np.geomspace(1e-5, 1e-13, 17).tolist():
            tried[tolerance] = error_of(partial(solve, tolerance), right)
            if tried[tolerance] <= allowed:
                break
        best = min(tried, key=tried.__getitem__)
        if tried[best] < math.inf:
            results.append(Timed(seconds(partial(solve, best)), tried[best]))
    return min(results, key=lambda each: (max(each.error, allowed), each.seconds))


def yardstick() -> float:
    """Seconds for SciPy's orbit of holling-ii, which shows how fast the machine is just now."""
    orbit = python_rates(model := load("holling-ii")), (0, 200), model.checked_start(None), "DOP853"
    return timeit.timeit(lambda: solve_ivp(*orbit, rtol=1e-9, atol=1e-12), number=10) / 10
