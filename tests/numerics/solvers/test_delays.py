"""Delays, against closed forms, the method of steps in SciPy, and the reference values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import refugia
from support import make, reference

MACKEY_GLASS = {"x": "0.2*delay(x, tau)/(1 + delay(x, tau)^10) - 0.1*x"}


def by_steps(rates, start, lag, times):
    pieces = [lambda t: np.array(start, float)]
    while (first := (len(pieces) - 1) * lag) < max(times):
        past = pieces[-1]
        span, options = (first, first + lag), {"rtol": 1e-12, "atol": 1e-14, "dense_output": True}
        solved = solve_ivp(
            lambda t, x, past=past: rates(x, past(t - lag)), span, past(first), "DOP853", **options
        )
        pieces.append(solved.sol)
    return np.array([pieces[min(math.ceil(t / lag), len(pieces) - 1)](t) for t in times])


@reference("delays")
def test_states_and_thresholds(case):
    model = make(case["equations"], start=case["start"], **case["parameters"])
    run = refugia.simulate(model, times=case["times"])
    assert run.states == pytest.approx(np.array(case["states"]), 1e-7)
    diagram = refugia.bifurcations(model, case["vary"], case["range"])
    (point,) = diagram.points
    assert (point.kind, point.criticality) == ("hopf", "supercritical")
    assert point.value == pytest.approx(case["points"][0]["value"], 1e-8)
    (branch,) = diagram.cycle_branches
    assert branch.values[0] == point.value and branch.values[-1] == case["range"][1]


@settings(max_examples=12)
@given(st.sampled_from([0.004, 0.03, 0.2, 0.7, 1.9]), st.floats(0.5, 1.5))
def test_lags_shorter_and_longer_than_a_step(lag, r):
    equations = {"x": "r*x*(1 - x/10) - x*y/2", "y": "0.15*delay(x*y, tau) - 0.4*y"}
    model, times = make(equations, start={"x": 4, "y": 1}, r=r, tau=lag), [0.5, 1.3, 3]

    def rates(now, then):
        return [
            now[0] * (r * (1 - now[0] / 10) - now[1] / 2),
            0.15 * then[0] * then[1] - 0.4 * now[1],
        ]

    expected = by_steps(rates, [4, 1], lag, times)
    assert refugia.simulate(model, times=times).states == pytest.approx(expected, 1e-8)


@pytest.mark.parametrize("lag", [0, 1e-13, 1e-9])
def test_a_vanishing_delay_leaves_the_logistic_curve(lag):
    run = refugia.simulate(refugia.load("hutchinson").with_parameters(tau=lag), times=[3, 50])
    assert run.states[:, 0] == pytest.approx(10 / (1 + 9 * np.exp(-run.t)), 1e-7)


def test_deep_troughs_keep_their_digits():
    model, times = refugia.load("hutchinson").with_parameters(r=2, tau=2.5), [8, 20, 40]
    levels = by_steps(lambda _, then: 2 * (1 - np.exp(then) / 10), [0], 2.5, times)
    assert levels.min() < -100
    assert refugia.simulate(model, times=times).states == pytest.approx(np.exp(levels), 1e-6, abs=0)


def test_several_lags_and_a_past_with_a_jump():
    model = make({"x": "delay(x, 1, 0) + delay(delay(x, 1), 0.5)"}, True, {"x": 1})
    expected = [2, 2 + 1 + 0.125, 3.125 + 0.875 + 0.625]
    assert refugia.simulate(model, times=[1, 1.5, 2]).states[:, 0] == pytest.approx(expected, 1e-10)


def test_a_population_is_emptied_and_returns():
    run = refugia.simulate(make({"x": "1 - 2*delay(x, 2)"}, start={"x": 1}), times=[1.5, 3.5])
    assert [(round(e.t, 7), e.kind) for e in run.events] == [(1, "emptied"), (2.5, "returned")]
    assert run.states[:, 0] == pytest.approx([0, 0.75], abs=1e-8)


def test_a_delayed_switch_that_falls_on_the_floor():
    model = make({"x": "1 - 2*heav(delay(x, 1) - 1)"}, start={"x": 0.5})
    run = refugia.simulate(model, times=[1.5, 3, 4, 21.5])
    assert run.states[:, 0] == pytest.approx([2, 0.5, 0.5, 2], 1e-6)


@settings(max_examples=30)
@given(st.floats(-30, 1), st.floats(-20, 20).filter(lambda b: abs(b) > 0.01), st.floats(0.01, 5))
def test_the_rightmost_root_is_lamberts(a, b, lag):
    (rest,) = refugia.equilibria(
        make({"x": "a*x + b*delay(x, tau) + 1"}, True, a=a + 1e-3, b=b, tau=lag)
    )
    expected = a + 1e-3 + lambertw(b * lag * math.exp(-(a + 1e-3) * lag)) / lag
    assert rest.eigenvalues[-1] == pytest.approx(expected, 1e-7, abs=1e-9)
    assert rest.stable == (expected.real < 0)


def test_the_cycle_grows_as_the_normal_form_says():
    model = refugia.load("hutchinson").with_parameters(tau=1)
    diagram = refugia.bifurcations(model, "r", (1, 2))
    (point,), (branch,) = diagram.points, diagram.cycle_branches
    assert (point.value, point.period) == pytest.approx((math.pi / 2, 4), 1e-9)
    amplitude = 10 * np.sqrt(40 * (branch.values[1] - math.pi / 2) / (3 * math.pi - 2))
    assert (branch.maxima - branch.minima)[1, 0] / 2 == pytest.approx(amplitude, 0.03)
    # For Wright's equation, from the same expansion, in units of K.
    assert point.lyapunov_coefficient == pytest.approx((2 - 3 * math.pi) / (4 + math.pi**2) / 250)


def test_a_subcritical_point():
    model = make({"x": "-r*delay(x, 1) - delay(x, 1)^3"}, True, {"x": 0.1}, r=1)
    points = refugia.bifurcations(model, "r", (1, 2), cycles=False).points
    assert [p.criticality for p in points] == ["subcritical"]


def test_fates_and_exponents():
    model = make(MACKEY_GLASS, start={"x": 1.2}, tau=17)
    assert refugia.long_run(model).kind == "chaos"
    assert refugia.lyapunov_exponent(model).value == pytest.approx(0.0052, abs=7e-4)
    assert refugia.long_run(model.with_parameters(tau=3)).state == pytest.approx({"x": 1}, 1e-4)
    (cycle,) = refugia.cycles(refugia.load("hutchinson").with_parameters(tau=2))
    late = by_steps(lambda x, then: x * (1 - then / 10), [1], 2, np.linspace(100, 110, 5001))
    assert cycle.stable and cycle.maximum["x"] == pytest.approx(late.max(), 1e-5)
    starved = refugia.load("refuge-gestation").with_parameters(m=0.999)
    assert refugia.long_run(starved).lost == ("y",)


def test_an_outcome_map():
    ranges = {"tau": (0, 2), "r": (0.5, 1.5)}
    picture = refugia.outcome_map(refugia.load("hutchinson"), ranges, size=8)
    kinds = np.array([each.kind for each in picture.outcomes])[picture.labels]
    past = np.outer(picture.y, picture.x) - math.pi / 2
    assert (kinds == np.where(past < 0, "steady", "cycle"))[np.abs(past) > 0.03].all()


def test_bad_delays_are_refused():
    model = refugia.load("hutchinson")
    with pytest.raises(refugia.RefugiaError, match=r"tau = -1 .* 0 or more"):
        refugia.simulate(model.with_parameters(tau=-1))
    with pytest.raises(refugia.RefugiaError, match="future"):
        refugia.bifurcations(model, "tau", (-1, 2))
    with pytest.raises(refugia.RefugiaError, match="parameter or a number"):
        make({"x": "-delay(x, x)"})
    with pytest.raises(refugia.RefugiaError, match="variable of its own"):
        make({"x": "delay(x, 1)"}, time="discrete")


def test_a_delay_is_fitted(tmp_path):
    model = refugia.load("hutchinson")
    run = refugia.simulate(model.with_parameters(tau=1.8, r=0.9, K=13), times=np.arange(30))
    np.savetxt(
        tmp_path / "n.csv", np.c_[run.t, run.states], delimiter=",", header="t,x", comments=""
    )
    found = refugia.fit(model, tmp_path / "n.csv").parameters
    assert found == pytest.approx({"tau": 1.8, "r": 0.9, "K": 13}, 1e-5)
