"""Stiff runs, beside SciPy's odeint and libRoadRunner at a relative tolerance of 1e-9."""

from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

import refugia
from refugia.cli.output import print_table
from refugia.model import Array, Model

from .peers import error_of, python_rates, solvers
from .timing import model_from, seconds


def _typed(start: dict[str, float], signed: bool = False, **rates: str) -> Model:
    lines = [f"signed = {str(signed).lower()}", "[equations]"]
    lines += [f'{name} = "{rate}"' for name, rate in rates.items()]
    lines += ["[start]", *(f"{name} = {value}" for name, value in start.items())]
    return model_from("\n".join(lines))


def _cases() -> dict[str, tuple[Model, float]]:
    holling = refugia.load("holling-ii")
    faster = {name: 1000 * holling.parameters[name] for name in ("alpha", "beta")}
    robertson = _typed(
        {"a": 1, "b": 0, "c": 0}, a="-0.04*a + 1e4*b*c", b="0.04*a - 1e4*b*c - 3e7*b^2", c="3e7*b^2"
    )
    oregonator = _typed(
        {"x": 1, "y": 2, "z": 3},
        x="77.27*(y + x*(1 - 8.375e-6*x - y))",
        y="(z - (1 + x)*y)/77.27",
        z="0.161*(x - z)",
    )
    van_der_pol = _typed({"x": 2, "y": 0}, True, x="y", y="1000*(1 - x^2)*y - x")
    chemostat = _typed(
        {"s": 10, "n": 1000},
        s="0.1*(10 - s) - 1e-5*n*s/(1e-3 + s)",
        n="n*(s/(1e-3 + s) - 0.1)",
    )
    return {
        "reserve-generalist": (refugia.load("reserve-generalist"), 2000),
        "Robertson": (robertson, 1e5),
        "Holling II, prey 1,000 times faster": (holling.with_parameters(**faster), holling.until),
        "Oregonator": (oregonator, 360),
        "van der Pol, mu = 1,000": (van_der_pol, 3000),
        "chemostat": (chemostat, 500),
    }


def _ours(model: Model, times: Array) -> Array:
    return refugia.simulate(model, times=times).states


def _truth(model: Model, times: Array) -> Array:
    arguments = python_rates(model), (0, times[-1]), model.checked_start(None), "Radau", times
    return solve_ivp(*arguments, rtol=1e-12, atol=1e-20).y.T


def _long_runs() -> None:
    generator, finished = np.random.default_rng(0), 0
    for name in ("reserve-generalist", "reserve-specialist") * 12:
        model = refugia.load(name)
        moved = {k: v * 1.7 ** generator.uniform(-1, 1) for k, v in model.parameters.items()}
        run = refugia.simulate(model.with_parameters(**moved), times=[40_000])
        finished += run.status == "completed"
    print(f"{finished} of 24 runs of Dubey's models reach t = 40,000.")


def run() -> None:
    rows: list[list[Any]] = []
    for name, (model, until) in _cases().items():
        times = np.linspace(0, until, 1000)
        right, ours, peers = (
            _truth(model, times),
            partial(_ours, model, times),
            solvers(model, times),
        )
        taken = seconds(ours)
        rows.append([name, f"{1000 * taken:.3g}", f"{error_of(ours, right):.0e}"])
        for peer in ("odeint", "libRoadRunner"):
            theirs = partial(peers[peer][0], 1e-9)
            error = error_of(theirs, right)
            rows[-1] += [f"{seconds(theirs) / taken:.3g}" if error < 1 else "fails", f"{error:.0e}"]
    print_table(["run", "ms", "error", "x odeint", "error", "x libRoadRunner", "error"], rows, " ")
    _long_runs()
