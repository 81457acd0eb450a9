import math

import numba
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.numerics.kernels import radau_tables
from refugia.numerics.kernels.shifted import grows_faster
from refugia.numerics.solvers.choice import solver_for
from refugia.numerics.solvers.evaluation import rates_at
from refugia.numerics.solvers.orbit import integrate
from support import make


def test_the_tables_have_order_thirteen():
    butcher, nodes = np.linalg.inv(radau_tables.SLOPE_AT_NODES), radau_tables.NODES
    errors = [abs(butcher[-1] @ nodes ** (k - 1) - 1 / k) for k in range(1, 15)]
    assert max(errors[:13]) < 1e-14 and errors[13] > 1e-9
    for k in range(1, 8):
        np.testing.assert_allclose(butcher @ nodes ** (k - 1), nodes**k / k, atol=1e-14)


def test_growth_is_found_beside_very_fast_decay():
    generator = np.random.default_rng(0)
    grows = numba.njit(lambda matrix, scratch: grows_faster(matrix, 1.0, scratch))
    for size in [1, 2, 3, 4, 5, 8, 12] * 20:
        blocks = np.diag(-(10 ** generator.uniform(-1, 7, size)))
        growth = generator.choice([0.8, 1.2])
        blocks[0, 0] = growth
        if size > 1 and generator.random() < 0.5:
            blocks[:2, :2] = [[growth, 30], [-30, growth]]
        basis = generator.normal(size=(size, size)) * 10 ** generator.uniform(-3, 6, (size, 1))
        matrix = basis @ blocks @ np.linalg.inv(basis)
        assert grows(matrix, np.empty((2 * size, size))) == (growth > 1)


@pytest.mark.parametrize("speed", [1e3, 1e6, 1e10])
def test_a_fast_variable_is_right_between_steps(speed):
    model = make({"x": "k*(cos(t) - x) - sin(t)"}, signed=True, k=speed)
    orbit, times = integrate(model, np.array([2.0]), 3000), np.linspace(1, 3000, 5000)
    assert orbit.stiff and len(orbit.spans) < 30_000
    np.testing.assert_allclose(orbit.at(times)[:, 0], np.cos(times), atol=1e-8)


@pytest.mark.parametrize("name", ["reserve-generalist", "reserve-specialist"])
def test_dubeys_models_run_for_long(name):
    model, generator = refugia.load(name), np.random.default_rng(1)
    for _ in range(12):
        moved = {k: v * 1.7 ** generator.uniform(-1, 1) for k, v in model.parameters.items()}
        run = refugia.simulate(model.with_parameters(**moved), times=[40_000])
        assert run.status == "completed" and run.events == []


@pytest.mark.parametrize(
    ("rates", "start", "until"),
    [
        (
            {"x": "77.27*(y + x*(1 - 8.375e-6*x - y))", "y": "(z - (1 + x)*y)/77.27"}
            | {"z": "0.161*(x - z)"},
            [1, 2, 3],
            40,
        ),
        (
            {"s": "0.1*(10 - s) - 1e-5*n*s/(1e-3 + s)", "n": "n*(s/(1e-3 + s) - 0.1)"},
            [10, 1e3],
            500,
        ),
        (
            {"x": "1e3*x*(1 - x/1e6 - 0.3*y)", "y": "y*(2e-6*x - 1 - 100*z)"}
            | {"z": "0.01*z*(y - 1)"},
            [1e5, 1, 1e-3],
            500,
        ),
    ],
    ids=["oregonator", "chemostat", "three speeds"],
)
def test_agrees_with_scipy(rates, start, until):
    model = make(rates, start=dict(zip(rates, start, strict=True)))
    run = refugia.simulate(model, times=np.linspace(0, until, 41))
    exact = solve_ivp(
        lambda _, x: rates_at(model, x), (0, until), start, "LSODA", run.t, rtol=1e-12, atol=1e-30
    )
    assert run.stiff
    np.testing.assert_allclose(run.states, exact.y.T, rtol=1e-7)


def test_van_der_pol_has_dorodnitsyns_period():
    model = make({"x": "y", "y": "1000*(1 - x^2)*y - x"}, signed=True, start={"x": 2, "y": 0})
    run = refugia.simulate(model, until=3000)
    falls = run.t[1:][(run.states[:-1, 0] > 0) & (run.states[1:, 0] <= 0)]
    period = (3 - 2 * math.log(2)) * 1000 + 3 * 2.33811 / 10
    assert np.diff(falls) == pytest.approx([period], abs=0.01)


def test_a_slow_drift_does_not_stay_on_a_focus_that_has_turned_unstable():
    rates = {
        "x": "1 + (a - x^2 - y^2)*x - 5*y",
        "y": "5*x + (a - x^2 - y^2)*y",
        "a": "1e-3",
    }
    run = refugia.simulate(make(rates, signed=True), {"x": 0, "y": 0, "a": -3}, until=4000)
    assert run.stiff and np.ptp(run.states[run.t > 3900, 0]) > 1


def test_a_population_that_fades_fast_is_not_emptied():
    model = make({"x": "1e5*(y - x)", "y": "x - 3*y"})
    run = refugia.simulate(model, {"x": 1, "y": 1}, times=[100, 200, 1e4])
    rate = -400_000 / (100_003 + math.sqrt(100_003**2 - 800_000))
    assert run.status == "completed" and run.events == []
    np.testing.assert_allclose(run.states[1] / run.states[0], math.exp(100 * rate), rtol=1e-6)


def test_other_analyses_have_the_stiff_method():
    model = make({"x": "1e8*(y - x)", "y": "-x"}, signed=True)
    solver = solver_for(model, -np.ones(2))
    ends, _ = solver.advance(model.vector, np.ones((1, 2)), 3.0, 1e-10, 200)
    np.testing.assert_allclose(ends, math.exp(-3), rtol=1e-6)
