"""Maps, against plain iteration, closed forms and the reference values."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import refugia
from refugia.numerics.equilibria.invasion import invasions
from refugia.numerics.solvers.orbit import integrate
from support import make, reference

LOGISTIC = {"x": "r*x*(1 - x)"}
HENON = {"x": "1 - a*x^2 + y", "y": "b*x"}


def a_map(equations, start, signed=False, **parameters):
    return make(equations, signed, start, "discrete", **parameters)


def of(case):
    return a_map(case["equations"], case["start"], **case["parameters"])


@reference("maps")
def test_states_and_thresholds(case):
    model = of(case)
    assert refugia.simulate(model, times=[12]).states[0] == pytest.approx(case["after_12"], 1e-8)
    points = refugia.bifurcations(model, case["vary"], case["range"]).points
    assert [p.kind for p in points] == [p["kind"] for p in case["points"]]
    assert [p.value for p in points] == pytest.approx([p["value"] for p in case["points"]], 1e-8)
    assert points[0].criticality == "supercritical"


@settings(max_examples=25)
@given(st.floats(0.1, 4), st.floats(0.01, 0.99))
def test_a_run_is_plain_iteration(r, x):
    run = refugia.simulate(a_map(LOGISTIC, {"x": x}, r=r), until=60)
    expected = [x]
    for _ in range(60):
        expected.append(r * expected[-1] * (1 - expected[-1]))
    assert run.t.tolist() == list(range(61)) and run.states[:, 0].tolist() == expected


def test_a_population_returns_from_below_the_smallest_float():
    level, expected = math.log(200.0), []
    for _ in range(400):
        level += 5 * (1 - math.exp(level))
        expected.append(level)
    run = refugia.simulate(a_map({"x": "x*exp(5*(1 - x))"}, {"x": 200}), times=range(1, 200))
    assert expected[0] < -900 and run.states[-1, 0] == pytest.approx(math.exp(expected[198]), 1e-9)


def test_rare_parasitoids_keep_their_digits():
    run = refugia.simulate(refugia.load("nicholson-bailey"), {"H": 40, "P": 1e-30}, times=[1])
    assert run.states[0, 1] == pytest.approx(40 * 0.05e-30, 1e-12, abs=0)


def test_fixed_points_are_judged_by_the_unit_circle():
    for r, kind in ((2.5, "stable node"), (3, "non-hyperbolic"), (3.2, "unstable node")):
        _, inner = refugia.equilibria(a_map(LOGISTIC, {"x": 0.3}, r=r))
        assert inner.kind == kind and inner.eigenvalues == pytest.approx([2 - r])
        assert inner.jacobian[0] == pytest.approx([2 - r])
    _, inner = refugia.equilibria(refugia.load("nicholson-bailey"))
    assert inner.kind == "unstable focus"
    assert abs(inner.eigenvalues[0]) ** 2 == pytest.approx(2 * math.log(2))


def test_periodic_points_have_their_closed_form():
    (cycle,) = refugia.cycles(a_map(LOGISTIC, {"x": 0.3}, r=3.2))
    root = math.sqrt(0.2 * 4.2)
    assert cycle.period == 2 and cycle.stable
    assert cycle.states[:2, 0] == pytest.approx([(4.2 - root) / 6.4, (4.2 + root) / 6.4], 1e-10)
    assert cycle.multipliers == pytest.approx([4 + 2 * 3.2 - 3.2**2])
    found = refugia.cycles(a_map(LOGISTIC, {"x": 0.3}, r=4))
    assert {(c.period, c.stable) for c in found} == {(2, False), (3, False), (4, False)}
    assert not found.complete


def test_the_cascade_and_the_window_of_three():
    diagram = refugia.bifurcations(a_map(LOGISTIC, {"x": 0.3}, r=3), "r", (2.5, 4))
    doublings = [p.value for p in diagram.points if p.kind == "period doubling"]
    gaps = np.diff(doublings[:7])
    assert gaps[-2] / gaps[-1] == pytest.approx(4.669, abs=2e-3)  # Feigenbaum's constant
    (fold,) = (p for p in diagram.points if p.kind == "fold of cycles" and p.period == 3)
    assert fold.value == pytest.approx(1 + math.sqrt(8), 1e-10)
    assert {p.kind for p in diagram.points} == {"period doubling", "fold of cycles"}
    assert diagram.figure().data[0].z.shape[1] == 1000


@pytest.mark.parametrize(("sign", "criticality"), [("+", "supercritical"), ("-", "subcritical")])
def test_a_doubling_has_the_criticality_of_its_normal_form(sign, criticality):
    model = a_map({"x": f"-r*x {sign} x^3"}, {"x": 0.1}, True, r=0.5)
    (point,) = (p for p in refugia.bifurcations(model, "r", (0.5, 1.2), cycles=False).points)
    assert (point.kind, point.criticality) == ("period doubling", criticality)


def test_the_delayed_logistic_maps_torus_point():
    model = refugia.parse("x_{n+1} = r x_n (1 - x_{n-1})\nx_0 = 0.3\nr = 2.1")
    (point,) = refugia.bifurcations(model, "r", (1.5, 2.1)).points
    assert (point.kind, point.criticality) == ("torus", "supercritical")
    assert (point.value, point.period) == pytest.approx((2, 6), 1e-8)
    assert refugia.long_run(model).kind == "quasi-periodic"


@pytest.mark.parametrize(
    ("model", "exponent", "kind"),
    [
        (a_map(LOGISTIC, {"x": 0.3}, r=4), math.log(2), "chaos"),
        (a_map(LOGISTIC, {"x": 0.3}, r=2.5), math.log(0.5), "steady"),
        (a_map(LOGISTIC, {"x": 0.3}, r=3.2), math.log(0.16) / 2, "cycle"),
        (a_map(LOGISTIC, {"x": 0.3}, r=0.5), math.log(0.5), "extinction"),
        (a_map(HENON, {"x": 0.1, "y": 0}, True, a=1.4, b=0.3), 0.4192, "chaos"),
    ],
)
def test_exponents_and_fates(model, exponent, kind):
    assert refugia.lyapunov_exponent(model).value == pytest.approx(exponent, abs=5e-3)
    assert refugia.long_run(model).kind == kind


def test_crashes_that_deepen_are_not_called_extinction():
    fate = refugia.long_run(refugia.load("nicholson-bailey"))
    assert not fate.lost and "ever more widely" in fate.sentence


def test_basins_and_outcome_maps():
    allee = a_map({"x": "3*x^2/(2 + x^2)", "y": "y/2 + 1"}, {"x": 3, "y": 1})
    picture = refugia.basins(allee, {"x": (0, 3), "y": (0, 3)}, size=30)
    lost = np.array([bool(each.lost) for each in picture.outcomes])[picture.labels]
    assert (lost == (picture.x < 1)).all()
    picture = refugia.outcome_map(refugia.load("ricker"), {"r": (1.5, 2.5), "K": (1, 9)}, size=20)
    kinds = np.array([each.kind for each in picture.outcomes])[picture.labels]
    assert (kinds == np.where(picture.x < 2, "steady", "cycle")).all()


def test_a_rare_species_invades_at_the_logarithm_of_its_multiplier():
    (invasion,) = invasions(a_map(LOGISTIC, {"x": 0.3}, r=0.5))
    assert invasion.rate == pytest.approx(math.log(0.5))


def test_a_map_with_seasons():
    model = a_map({"x": "x/2 + 2 + cos(2*pi*t/6)"}, {"x": 1})
    assert refugia.long_run(model).period == 6
    assert "change with time" in refugia.equilibria(model).message


def test_what_goes_wrong_is_told():
    run = refugia.simulate(a_map({"x": "x^2"}, {"x": 10}), until=50)
    assert run.status == "blow-up" and run.t[-1] == 8 and "Lower the growth" in run.message
    assert "no value at t = 2" in refugia.simulate(a_map({"x": "sqrt(x - 2)"}, {"x": 3})).message
    (event,) = refugia.simulate(a_map(LOGISTIC, {"x": 0.5}, r=5), until=9).events
    assert (event.t, event.kind) == (2, "emptied")
    with pytest.raises(refugia.RefugiaError, match="whole steps"):
        refugia.simulate(refugia.load("ricker"), times=[0.5])
    assert "map" in refugia.formulas(refugia.load("ricker")).message


def test_a_long_run_is_thinned_without_hiding_its_cycle():
    model = refugia.load("ricker").with_parameters(r=2.3)
    t, states = integrate(model, np.array([2.0]), 100_000).curve(most=1000)
    middle = states[(t > 40_000) & (t < 60_000), 0]
    assert len(t) <= 1100 and middle.min() < 5 and middle.max() > 15


def test_a_map_is_fitted_and_pickled(tmp_path):
    model = pickle.loads(pickle.dumps(refugia.load("ricker")))
    run = refugia.simulate(model.with_parameters(r=2.2, K=14), {"x": 3}, 20)
    np.savetxt(
        tmp_path / "n.csv", np.c_[run.t, run.states], delimiter=",", header="t,x", comments=""
    )
    assert refugia.fit(model, tmp_path / "n.csv").parameters == pytest.approx({"r": 2.2, "K": 14})
