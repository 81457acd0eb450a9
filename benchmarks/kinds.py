"""A map's orbit diagram; delays beside JiTCDDE; and chance beside rebop."""

import timeit
import warnings
from functools import partial
from typing import Any

import jitcdde
import numpy as np
import rebop

import refugia
from refugia.cli.output import print_table
from refugia.model import Array
from refugia.numerics.bifurcation.sampled_branches import orbit_diagram
from refugia.numerics.equilibria.sweep import Sweep
from refugia.numerics.solvers.orbit import integrate

from .peers import at_error, error_of
from .timing import seconds


def _x(variable: int = 0, lag: float = 0) -> Any:
    return jitcdde.y(variable, jitcdde.t - lag) if lag else jitcdde.y(variable)


# Each as Refugia reads it, and as JiTCDDE does, with its start and its span.
_DELAYS = {
    "Hutchinson": ("x' = x*(1 - x(t - 2)/10)", [_x() * (1 - _x(0, 2) / 10)], [1.0], 100),
    "gestation": (
        "x' = x*(1 - x/10) - x*y/2\ny' = 0.15*x(t - 3)*y(t - 3) - 0.4*y",
        [_x() * (1 - _x() / 10) - _x() * _x(1) / 2, 0.15 * _x(0, 3) * _x(1, 3) - 0.4 * _x(1)],
        [4.0, 1.0],
        300,
    ),
    "Mackey-Glass": (
        "x' = 0.2*x(t - 17)/(1 + x(t - 17)^10) - 0.1*x",
        [0.2 * _x(0, 17) / (1 + _x(0, 17) ** 10) - 0.1 * _x()],
        [1.2],
        1000,
    ),
    "a short lag": ("x' = x*(1 - x(t - 0.01)/10)", [_x() * (1 - _x(0, 0.01) / 10)], [1.0], 30),
}

# Each as Refugia reads it, with its size and span, and its events as rebop takes them.
_CHANCES: dict[str, tuple[str, int, int, list[tuple[float, str, str]]]] = {
    "prey and predators": (
        "x' = x*(1 - x/4) - x*y\ny' = 0.5*x*y - 0.5*y\nx(0) = 1\ny(0) = 0.5",
        100,
        300,
        [
            (1, "x", "xx"),
            (1 / 400, "xx", "x"),
            (0.01, "xy", "y"),
            (0.005, "xy", "xyy"),
            (0.5, "y", ""),
        ],
    ),
    "an epidemic": (
        "S' = -2*S*I\nI' = 2*S*I - I\nS(0) = 0.96\nI(0) = 0.04",
        900,
        20,
        [(2 / 900, "SI", "II"), (1, "I", "")],
    ),
    "arrivals and deaths": ("x' = 1 - x\nx(0) = 1", 500, 200, [(500, "", "x"), (1, "x", "")]),
}


def _maps() -> None:
    rows = []
    for model in map(refugia.load, ("ricker", "host-refuge")):
        name = next(iter(model.parameters))
        alone = seconds(partial(orbit_diagram, Sweep.of(model, (name, None))))
        rows.append(
            [
                model.id,
                round(alone, 3),
                round(seconds(partial(refugia.bifurcations, model, name)), 2),
            ]
        )
    print_table(["seconds", "1,000 columns", "with every branch"], rows, " ")


def _delay(text: str, rates: list[Any], start: list[float], span: float) -> list[Any]:
    model, times = refugia.parse(text), np.linspace(0, span, 201)[1:]
    right = integrate(model, np.array(start), span, 1e-13).at(times)
    began, made = timeit.default_timer(), jitcdde.jitcdde(rates, verbose=False)
    made.compile_C(simplify=False)
    compiling = timeit.default_timer() - began

    def ours() -> Array:
        return refugia.simulate(model, model.state_of(start), times=times).states

    def theirs(tolerance: Any) -> Array:
        made.purge_past()
        made.constant_past(start)
        made.set_integration_parameters(rtol=tolerance, atol=tolerance * 1e-3, min_step=1e-14)
        made.adjust_diff(1e-9)
        return np.array([made.integrate(t) for t in times])

    error, taken = error_of(ours, right), seconds(ours)
    with warnings.catch_warnings(action="ignore"):
        peer = at_error([theirs], right, error)
    errors = f"{error:.0e}", f"{peer.error:.0e}"
    return [*errors, round(1000 * taken, 2), round(peer.seconds / taken, 1), round(compiling, 1)]


def _chance(text: str, size: int, span: int, events: list[tuple[float, str, str]]) -> list[Any]:
    model, made, runs = refugia.parse(text), rebop.Gillespie(), 40
    for rate, taken, given in events:
        made.add_reaction(rate, [*taken], [*given])
    counts = {name: round(x * size) for name, x in model.start.items()}
    ours = partial(refugia.ensemble, model, size, runs, 1, np.linspace(0, span, 101))

    def theirs() -> list[Any]:
        return [made.run(counts, tmax=span, nb_steps=100, rng=seed) for seed in range(runs)]

    own = seconds(ours)
    return [ours().exact, round(1000 * own, 1), round(seconds(theirs) / own, 1)]


def run() -> None:
    _maps()
    head = ["delays", "error", "JiTCDDE's", "ms", "x JiTCDDE", "its compiling, s"]
    print_table(head, [[name, *_delay(*case)] for name, case in _DELAYS.items()], " ")
    head = ["40 runs", "exact", "ms", "x rebop"]
    print_table(head, [[name, *_chance(*case)] for name, case in _CHANCES.items()])
