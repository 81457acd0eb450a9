import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.numerics.solvers.evaluation import rates_at
from refugia.numerics.solvers.flow import factors
from refugia.numerics.solvers.orbit import integrate
from support import flows, make, model_of, reference


@reference("trajectories")
def test_reference(case):
    run = refugia.simulate(model_of(case), start=case["start"], times=case["times"])
    assert run.status == "completed"
    np.testing.assert_allclose(run.states, case["states"], rtol=1e-3, atol=0)


@pytest.mark.parametrize("model_id", flows())
def test_agrees_with_scipy_at_random_parameters(model_id):
    model, generator = refugia.load(model_id), np.random.default_rng(7)
    for _ in range(3):
        nudged = {k: v * generator.uniform(0.9, 1.1) for k, v in model.parameters.items()}
        moved = model.with_parameters(**nudged)
        run = refugia.simulate(moved, times=np.linspace(0, model.until / 10, 9))
        exact = solve_ivp(
            lambda t, x, moved=moved: rates_at(moved, x, t),
            (0, run.t[-1]),
            run.states[0],
            "DOP853",
            run.t,
            rtol=1e-12,
            atol=1e-30,
        )
        before = run.t < min((event.t for event in run.events), default=math.inf)
        np.testing.assert_allclose(run.states[before], exact.y.T[before], rtol=1e-6)


@pytest.mark.parametrize(
    "rate",
    [
        "x*(t - 30)",
        "t*x - 30*x",
        "((x + 1)^2 - 1 - x^2)*(t - 30)/2",
        "(1 - exp(-x))*(t - 30)",
        "log(1 + x)*(t - 30)",
        "(1 - 1/(1 + x))*(t - 30)",
        "sin(x)*(t - 30) - h",
        "min(x, 5)*(t - 30)",
        "2*(sqrt(1 + x) - 1)*(t - 30)",
        "x^one*(t - 30)",
    ],
)
def test_returns_from_1e_minus_200_however_it_is_written(rate):
    model = make({"x": rate}, h=0, one=1)
    assert factors(model) == (True,)
    run = refugia.simulate(model, {"x": 1e-9}, times=[30, 60])
    np.testing.assert_allclose(run.states[:, 0], [1e-9 * math.exp(-450), 1e-9], rtol=1e-6)


def test_coupled_populations_keep_their_digits_when_tiny():
    model = make({"x": "(t - 30)*x + y - x", "y": "(t - 30)*y + x - y"})
    run = refugia.simulate(model, {"x": 1, "y": 1}, times=[30, 60])
    np.testing.assert_allclose(run.states[:, 0], [math.exp(-450), 1], rtol=1e-5)
    assert run.events == []


@pytest.mark.parametrize("rate", ["x - 1", "-sqrt(x)", "x*(1 - 2/x)", "x - heav(t - 5)"])
def test_a_rate_that_can_empty_its_variable_is_no_factor(rate):
    assert factors(make({"x": rate})) == (False,)


def test_a_harvest_empties_the_prey_and_the_predators_carry_on():
    model = refugia.load("prey-harvest").with_parameters(h1=10)
    run = refugia.simulate(model, {"x": 8, "y": 5}, until=10)
    (event,) = run.events
    assert (event.variable, event.kind) == ("x", "emptied")
    assert event.t == pytest.approx(1.107096758, abs=1e-8)
    assert event.t in run.t and (run.states[run.t >= event.t, 0] == 0).all()
    assert run.states[-1, 1] == pytest.approx(2.20735442, rel=1e-7)


def test_an_emptied_population_returns_when_its_rate_turns_positive():
    run = refugia.simulate(make({"x": "t - 2"}), {"x": 1.5}, times=[1.5, 4])
    assert [event.kind for event in run.events] == ["emptied", "returned"]
    np.testing.assert_allclose([event.t for event in run.events], [1, 2], rtol=1e-9)
    np.testing.assert_allclose(run.states[:, 0], [0, 2], rtol=1e-8)


def test_a_square_root_empties_in_finite_time():
    run = refugia.simulate(make({"x": "-sqrt(x)"}), {"x": 1}, until=5)
    assert run.status == "completed" and run.states[-1, 0] == 0
    assert run.events[0].t == pytest.approx(2, abs=1e-4)


def test_an_empty_zone_is_filled_by_migration():
    model = make({"x": "-x", "y": "x - y", "z": "y - z"})
    run = refugia.simulate(model, {"x": 1, "y": 0, "z": 0}, times=[2])
    np.testing.assert_allclose(run.states[0], np.array([1, 2, 2]) * math.exp(-2), rtol=1e-7)
    assert run.events == []


@pytest.mark.parametrize(
    ("rate", "signed", "status", "end"),
    [
        ("x^2", False, "blow-up", 1),
        ("x^2", True, "blow-up", 1),
        ("exp(x)", False, "blow-up", math.exp(-1)),
        ("1 + x^2", True, "blow-up", math.pi / 4),
        ("1/(2 - x)", False, "vanishing denominator", 0.5),
        ("-1/x", True, "vanishing denominator", 0.5),
        ("1/(3 - t)", False, "vanishing denominator", 3),
        ("1/(x - 1)", False, "vanishing denominator", 0),
        ("sqrt(2 - t)", False, "undefined", 2),
    ],
)
def test_a_failure_returns_the_part_computed(rate, signed, status, end):
    run = refugia.simulate(make({"x": rate}, signed), {"x": 1}, until=10)
    assert run.status == status and run.message
    assert run.t[-1] == pytest.approx(end, abs=1e-6)
    assert np.isfinite(run.states).all()


def test_the_work_limit_returns_the_part_computed():
    model = refugia.load("lotka-volterra")
    orbit = integrate(model, np.array([30.0, 6.0]), 1e12, most_steps=5000)
    assert orbit.outcome()[0] == "work limit" and len(orbit.spans) == 5000


def test_robertson_goes_on_with_a_stiff_method():
    model = make(
        {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"},
        start={"a": 1, "b": 0, "c": 0},
    )
    run = refugia.simulate(model, times=[40, 4e5])
    assert run.stiff and run.status == "completed"
    exact = solve_ivp(
        lambda _, x: rates_at(model, x), (0, 4e5), [1, 0, 0], "Radau", run.t, rtol=1e-10, atol=1e-16
    )
    np.testing.assert_allclose(run.states, exact.y.T, rtol=1e-6)


def test_a_stiff_orbit_still_locates_its_event():
    run = refugia.simulate(make({"x": "-y", "y": "1e7*y*(1 - y)"}), {"x": 5, "y": 1.001}, until=9)
    assert run.stiff and run.status == "completed"
    assert [event.t for event in run.events] == [pytest.approx(5, rel=1e-7)]


def test_a_long_closed_orbit_is_drawn_closed_and_smooth():
    model = make({"x": "2/3*x - 4/3*x*y", "y": "-y + x*y"})
    run = refugia.simulate(model, {"x": 1, "y": 1}, until=4000)
    x, y = (0.5 * (run.states[1:] + run.states[:-1])).T
    conserved = x - np.log(x) + 4 / 3 * y - 2 / 3 * np.log(y)
    np.testing.assert_allclose(conserved, 7 / 3, rtol=1e-3)


def test_a_narrow_spike_keeps_its_height():
    run = refugia.simulate(make({"x": "-200*(t - 2)*x"}), {"x": math.exp(-400)}, until=1000)
    assert run.states.max() == pytest.approx(1, rel=1e-3)


def test_a_short_pulse_is_not_stepped_over():
    run = refugia.simulate(make({"x": "heav(t - 70)*heav(70.5 - t)"}), {"x": 1}, times=[100])
    assert run.states[0, 0] == pytest.approx(1.5, rel=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        {"start": {"x": -1}},
        {"start": {"w": 1}},
        {"start": {"x": math.nan}},
        {"until": 0},
        {"until": math.inf},
        {"times": []},
        {"times": [2, 1]},
        {"times": [0, math.nan, 1]},
        {"times": [1], "until": 1},
    ],
)
def test_wrong_arguments_raise(arguments):
    with pytest.raises(refugia.RefugiaError):
        refugia.simulate(refugia.load("holling-ii"), **arguments)


def test_stiff_runs_in_threads_do_not_disturb_each_other():
    models = [make({"x": "k*(cos(t) - x)"}, signed=True, k=1e6 * k) for k in range(1, 3)]
    alone = [refugia.simulate(model, until=5) for model in models]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda model: refugia.simulate(model, until=5), models))
    assert all(
        a.stiff and np.array_equal(a.states, b.states) for a, b in zip(alone, together, strict=True)
    )


def test_a_ratio_of_populations_too_small_for_floats_still_counts():
    # y falls faster than u, so their ratio keeps y's predation at its full rate for ever.
    model = make({"y": "y*(1 - 3*u/(y + u))", "u": "u*(0.1*y/(y + u) - 1)"})
    run = refugia.simulate(model, {"y": 1, "u": 9}, times=[100, 5000])
    assert run.status == "completed" and run.states[1, 0] == 0
    assert refugia.long_run(model, {"y": 1, "u": 9}).kind == "extinction"
    chain = make({"y": "-2*y", "u": "-u", "z": "y/(y + u)"})
    assert refugia.simulate(chain, {"y": 1, "u": 1, "z": 1}, times=[5000]).states[
        0, 2
    ] == pytest.approx(1 + np.log(2))
