import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.numerics.periodic.multipliers import product_spectrum
from support import ROOT, make

pytestmark = pytest.mark.filterwarnings("error")


def case(name, **parameters):
    return refugia.load(ROOT / "tests/cases/models" / f"{name}.toml").with_parameters(**parameters)


def stable_cycle(model):
    (cycle,) = (cycle for cycle in refugia.cycles(model) if cycle.stable)
    return cycle


@pytest.mark.parametrize(
    ("name", "parameters", "period", "multiplier"),
    [
        ("phage", {}, 235.856202, 0.03494),
        ("two-patches", {"K": 12, "D": 0.01}, 66.931048, 0.51608),
        ("two-patches", {"K": 15, "D": 0.001}, 82.737087, None),
        ("deep-crashes", {"K": 50}, 511.3017, None),
    ],
)
def test_cycles_through_deep_crashes(name, parameters, period, multiplier):
    cycle = stable_cycle(case(name, **parameters))
    assert cycle.period == pytest.approx(period, rel=1e-7)
    assert multiplier is None or cycle.multipliers[0] == pytest.approx(multiplier, abs=1e-5)


def test_the_product_is_the_integral_of_the_trace():
    cycle = stable_cycle(case("phage"))

    def in_logarithms(_, u):
        m, i, p = np.exp(u[:3])
        trace = (1 - 2 * m - p) - 1 - (m + 0.1)
        return [1 - m - p, np.exp(u[0] + u[2] - u[1]) - 1, 20 * i / p - m - 0.1, trace]

    start = [*np.log(cycle.states[0]), 0]
    end = solve_ivp(in_logarithms, (0, cycle.period), start, "DOP853", rtol=1e-11, atol=1e-11).y
    assert end[:3, -1] == pytest.approx(start[:3], abs=1e-5)
    assert np.log(np.abs(cycle.multipliers)).sum() == pytest.approx(end[3, -1], abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_product_whose_eigenvalues_span_hundreds_of_decades(seed):
    generator = np.random.default_rng(seed)
    size, count = 2 + seed, 200
    frames = np.linalg.qr(generator.normal(size=(count, size, size)))[0]
    logs = generator.normal(size=(count, size)) * 0.1 + np.linspace(2, -3, size)
    triangles = np.triu(generator.normal(size=(count, size, size)), 1) * 0.1
    triangles += np.exp(logs)[:, None] * np.eye(size)
    factors = np.roll(frames, -1, axis=0) @ triangles @ frames.transpose(0, 2, 1)
    assert np.sort(product_spectrum(factors).real) == pytest.approx(np.sort(logs.sum(axis=0)))


@pytest.mark.parametrize(("prey", "predators", "time"), [(1e6, 1e-3, 1), (1e-3, 1e4, 365)])
def test_units_change_no_multiplier(prey, predators, time):
    def model(u, v, s):
        eaten = f"x/{u}*y/{v}/(1 + x/{u})"
        equations = {
            "x": f"{s}*(x*(1 - x/{u}/4) - {u}*{eaten})",
            "y": f"{s}*({v}*{eaten} - 0.4*y)",
        }
        return make(equations, start={"x": u, "y": v})

    plain, scaled = stable_cycle(model(1, 1, 1)), stable_cycle(model(prey, predators, time))
    assert scaled.period * time == pytest.approx(plain.period, rel=1e-8)
    assert scaled.multipliers == pytest.approx(plain.multipliers, rel=1e-6)


def test_a_conserved_total_adds_no_multiplier():
    found = refugia.cycles(case("closed-plankton", g=0.1))
    (cycle,) = found
    assert cycle.stable and len(cycle.multipliers) == 1 and "total, 2" in found.message
    assert cycle.states.sum(axis=1) == pytest.approx(2)
    start = dict(zip("NPZ", cycle.states[0], strict=True))
    run = refugia.simulate(case("closed-plankton", g=0.1), start, times=[0, cycle.period])
    assert run.states[-1] == pytest.approx(cycle.states[0], rel=1e-5)


@pytest.mark.parametrize("z", [0.0, 0.5])
def test_a_signed_variable_that_keeps_its_sign(z):
    growth = "(1 - x^2 - y^2)"
    equations = {"x": f"x*{growth} - y", "y": f"y*{growth} + x", "z": "z*(0.25 - z^2)/2"}
    model = make(equations, signed=True, start={"x": 0.5, "y": 0.5, "z": z})
    (cycle,) = (c for c in refugia.cycles(model) if abs(c.maximum["z"] - z) < 1e-8)
    assert cycle.multipliers == pytest.approx(np.exp(np.pi * np.array([0.25 - 1.5 * z, -4])))


def test_the_oregonator_whose_decay_is_too_fast_to_resolve():
    equations = {
        "x": "77.27*(y + x*(1 - 8.375e-6*x - y))",
        "y": "(z - (1 + x)*y)/77.27",
        "z": "0.161*(x - z)",
    }
    cycle = stable_cycle(make(equations, start={"x": 1, "y": 2, "z": 3}))
    assert cycle.period == pytest.approx(302.858, abs=1e-3)
    assert np.abs(cycle.multipliers).max() < 1e-20
