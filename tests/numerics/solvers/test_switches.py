import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.numerics.solvers.orbit import integrate
from support import ROOT, make


def states(model, start, times):
    orbit = integrate(model, np.array(start, dtype=float), times[-1], most_steps=20_000)
    assert orbit.outcome()[0] == "completed"
    return orbit.at(np.array(times, dtype=float))


def test_a_threshold_harvest_slides_and_ends_on_its_threshold():
    run = refugia.simulate(refugia.load(ROOT / "tests/cases/models/threshold-harvest.toml"))
    assert run.status == "completed"
    np.testing.assert_allclose(run.states[run.t > 3.9], 4, rtol=1e-10)


@pytest.mark.parametrize("start", [1, 4, 6])
@pytest.mark.parametrize(
    "rate",
    [
        "x*(1 - x/10) - x*heav(x - 4)",
        "x*(1 - x/10)*heav(4 - x) - heav(x - 4)",
        "-sign(x - 4)",
        "3.5 - floor(x)",
        "1 - 3*heav(x - 4) - heav(x/4 - 1)",
        "choose(heav(x - 4), -1 - sqrt(x - 4), 1)",
        "x*(1 - x/4) - heav(x - 4)",
    ],
)
def test_it_slides_however_the_switch_is_written(rate, start):
    np.testing.assert_allclose(states(make({"x": rate}), [start], [60, 1e4]), 4, rtol=1e-7)


def test_a_slide_ends_when_one_side_stops_pushing():
    # The prey are held at 1 while y = e^t/10 is under 1, and then fall at the rate y - 1.
    model = make({"x": "x*(1 - y - 2*heav(x - 1))", "y": "y"})
    found = states(model, [1.2, 0.1], [1, 2.3, 3])
    fall = 3 - math.log(10) - (math.exp(3) / 10 - 1)
    np.testing.assert_allclose(found[:, 0], [1, 1, math.exp(fall)], rtol=1e-8)


def test_species_slide_on_their_own_thresholds_at_once():
    rates = {
        "x": "1 - 3*heav(x - 2)",
        "y": "x*(1 - 2*heav(y - 5))",
        "z": "heav(x - 2) + heav(y - 5)",
    }
    found = states(make(rates), [1, 1.5, 1], [1, 2, 8])
    np.testing.assert_allclose(found, [[2, 3, 1], [2, 5, 4 / 3], [2, 5, 19 / 3]], rtol=1e-8)


def test_a_slide_follows_a_moving_threshold_and_leaves_one_that_jumps():
    model = make({"x": "-sign(x - 2 - sin(t)/2 - 3*heav(t - 10))"})
    found = states(model, [2.5], [5, 11, 20])[:, 0]
    exact = [2 + math.sin(5) / 2, 3 + math.sin(10) / 2, 5 + math.sin(20) / 2]
    np.testing.assert_allclose(found, exact, rtol=1e-7)


def test_a_stiff_model_slides():
    model = make({"x": "1 - 3*heav(x - 2)", "y": "1e7*(heav(x - 2) + z - y)", "z": "-z"})
    found = states(model, [1, 1, 1], [3, 1000])
    np.testing.assert_allclose(found[:, 1], [1 / 3 + math.exp(-3), 1 / 3], rtol=1e-7)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("above", ["x - c", "y - c", "x + y - 2*c", "y/x - c"])
def test_a_threshold_policy_is_the_limit_of_steep_ones(above, seed):
    generator = np.random.default_rng(seed)
    c, q = generator.uniform(0.6, 1.6), generator.uniform(0.2, 1)
    harvested = "xy"[above[0] == "y"]
    rates = {"x": "x*(1 - x/4) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.35)"}
    rates[harvested] += f" - q*{harvested}*heav({above})"

    def steep(_, state):
        x, y = state
        g = {"x - c": x - c, "y - c": y - c, "x + y - 2*c": x + y - 2 * c, "y/x - c": y / x - c}
        slopes = [x * (1 - x / 4) - x * y / (1 + x), y * (x / (1 + x) - 0.35)]
        k = "xy".index(harvested)
        slopes[k] -= q * state[k] * (1 + math.tanh(g[above] / 1e-6)) / 2
        return slopes

    times = np.linspace(0, 60, 13)
    exact = solve_ivp(steep, (0, 60), [2, 0.3], "LSODA", times, rtol=1e-10, atol=1e-12).y.T
    np.testing.assert_allclose(states(make(rates, c=c, q=q), [2, 0.3], times), exact, rtol=2e-4)


def test_a_threshold_that_is_only_grazed_is_noticed():
    model = make({"x": "y", "y": "-x", "z": "heav(x - 0.999999)"}, signed=True)
    found = states(model, [0, 1, 0], [3])
    assert found[0, 2] == pytest.approx(2 * math.acos(0.999999), rel=1e-2)


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("heav(t - 70.1)*heav(70.1001 - t)", 1e-4),
        ("heav(1e-4 - abs(t - 333.3))", 2e-4),
        ("heav(1e-8 - (t - 333.3)^2)", 2e-4),
        ("heav(1e-4 - mod(t, 0.8))", 1250e-4),
        ("heav(sin(2*pi*t) - 0.999999)", 1000 * math.acos(0.999999) / math.pi),
        ("max(0, 1 - abs(t - 333.3)/1e-3)", 1e-3),
        ("exp(-((t - 333.3)/1e-3)^2)", 1e-3 * math.sqrt(math.pi)),
        ("tanh(1e4*(t - 333.3)) - tanh(1e4*(t - 333.301))", 2e-3),
        ("heav(t)*floor(t/300)", 1200),
    ],
)
def test_no_pulse_is_stepped_over(rate, total):
    run = refugia.simulate(make({"x": rate}), {"x": total}, times=[1000])
    assert run.states[0, 0] == pytest.approx(2 * total, rel=1e-6)


def test_a_harvest_that_starts_late_empties_and_its_end_lets_migrants_back():
    model = make({"x": "1 - 3*heav(t - 2)*heav(9 - t)"})
    run = refugia.simulate(model, {"x": 2}, times=[12])
    assert [(e.kind, round(e.t, 9)) for e in run.events] == [("emptied", 4), ("returned", 9)]
    assert run.states[0, 0] == pytest.approx(3)
