import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from support import ROOT, make, model_of, reference

pytestmark = pytest.mark.filterwarnings("error")


@reference("seasons")
def test_reference(case):
    found = refugia.bifurcations(model_of(case), case["vary"], case["range"]).points
    assert [(point.kind, point.value) for point in found] == [
        (point["kind"], pytest.approx(point["value"], abs=1e-6)) for point in case["points"]
    ]


def test_a_cycle_of_two_years_round_an_unstable_yearly_one():
    found = refugia.cycles(refugia.load(ROOT / "tests/cases/models/seasons.toml"))
    inside = [cycle for cycle in found if cycle.minimum["y"] > 0]
    assert [(c.period, c.stable) for c in inside] == [(1, False), (2, True)]

    def rates(t, u):
        x, y = u
        eaten = 12.566370614 * x * y / (0.3 + x)
        growth = 6.283185307 * (1 + 0.2 * math.sin(2 * math.pi * t))
        return [growth * x * (1 - x) - eaten, eaten - 6.283185307 * y]

    for cycle in inside:

        def turn(u, period=cycle.period):
            return solve_ivp(rates, (0, period), u, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]

        start = cycle.states[0]
        assert turn(start) == pytest.approx(start, rel=1e-7)
        matrix = [(turn(start + push) - turn(start - push)) / 2e-6 for push in 1e-6 * np.eye(2)]
        theirs = np.sort_complex(np.linalg.eigvals(matrix))
        assert np.sort_complex(cycle.multipliers) == pytest.approx(theirs, abs=1e-5)


def test_one_seasonal_population_has_its_closed_form_multiplier():
    model = make({"x": "x*(r + 2*cos(2*pi*t/3) - x)"}, r=0.4)
    (cycle,) = refugia.cycles(model)
    assert cycle.period == pytest.approx(3)
    assert cycle.multipliers == pytest.approx([math.exp(-1.2)], rel=1e-7)


@pytest.mark.parametrize("forcing", ["exp(-t)", "sin(t) + sin(sqrt(2)*t)"])
def test_forcing_that_never_repeats_has_no_cycles_and_says_so(forcing):
    model = make({"x": f"x*(r + {forcing} - x)"}, r=1)
    for found in refugia.cycles(model), refugia.bifurcations(model, "r", (0.5, 2)):
        assert "don't repeat" in found.message


def test_a_closed_season_is_followed_to_extinction():
    model = make({"x": "x*(1 - x) - E*heav(0.25 - mod(t, 1))*x"}, E=2)
    assert refugia.cycles(model)[0].multipliers == pytest.approx([math.exp(-0.5)], rel=1e-5)
    (point,) = refugia.bifurcations(model, "E", (0, 6)).points
    assert point.value == pytest.approx(4) and point.sentence.startswith("Above E = 4, x cannot")


def test_a_forced_centre_is_neutral_and_has_no_thresholds_made_of_rounding():
    model = make({"x": "x*(1 + s*sin(2*pi*t) - y)", "y": "y*(x - 1)"}, s=0.2)
    assert {cycle._stability for cycle in refugia.cycles(model)} == {"neutral"}
    diagram = refugia.bifurcations(model, "s", (0.1, 0.3))
    assert not diagram.points and not any(b.stable.any() for b in diagram.cycle_branches)
    assert diagram.cycle_branches


def test_measles_has_its_unstable_yearly_cycle_beside_the_longer_ones():
    caught = "1800*(1 + 0.08*cos(2*pi*t))*S*I/5e6"
    equations = {"S": f"0.02*(5e6 - S) - {caught}", "I": f"{caught} - 100.02*I"}
    found = refugia.cycles(make(equations, start={"S": 3e5, "I": 500}))
    assert {(1, False), (2, True)} <= {(round(cycle.period), cycle.stable) for cycle in found}
