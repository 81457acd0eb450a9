"""Thresholds where an exponent varies, or the rates have no derivative on a boundary."""

import math

import pytest

import refugia
from support import ROOT, make


def thresholds(model, name, interval):
    if isinstance(model, str):
        model = refugia.load(ROOT / f"tests/cases/models/{model}.toml")
    return refugia.bifurcations(model, name, interval, cycles=False).points


def named(points):
    return [(point.kind, pytest.approx(point.value)) for point in points]


@pytest.mark.parametrize("interval", [(1, 3), (0.5, 3)])
def test_an_exponent_may_be_varied(interval):
    assert named(thresholds("hill-exponent", "q", interval)) == [("hopf", 1.6)]


@pytest.mark.parametrize("name", ["hassell-varley", "watt"])
def test_an_invasion_is_transcritical_without_second_derivatives(name):
    points = thresholds(name, "d", (0.1, 1.5))
    assert named(points) == [("transcritical", 1)]
    assert points[0].sentence.startswith("Above d = 1, y dies out")


def test_a_branch_that_sinks_into_a_singular_origin_has_no_threshold_there():
    assert not thresholds("watt", "m", (0, 1))


def test_gompertz_prey():
    model = make({"x": "x*log(K/x) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"}, K=5)
    assert named(thresholds(model, "K", (0.2, 20))) == [("transcritical", 1), ("hopf", math.e**2)]


def test_a_herd():
    model = make({"x": "x*(1 - x) - sqrt(x)*y", "y": "y*(sqrt(x) - d)"}, d=0.7)
    assert named(thresholds(model, "d", (0.1, 1.5))) == [("hopf", 3**-0.5), ("transcritical", 1)]


def test_an_invasion_beside_another_absent_ratio_dependent_species():
    rates = {
        "x": "x*(1 - x) - 0.5*x*y/(x + y)",
        "y": "y*(x/(x + y) - d) - 0.2*y*z/(y + z)",
        "z": "z*(y/(y + z) - 1.5)",
    }
    assert named(thresholds(make(rates, d=0.5), "d", (0.5, 1.5))) == [("transcritical", 1)]


def test_infinite_growth_of_an_absent_species_hides_no_hopf_point():
    rates = {
        "x": "x*(1 - x/K) - x*y/(1 + x)/100000",
        "y": "y*(x/(1 + x) - 0.5)",
        "z": "z*log(5/z)",
    }
    model = make(rates, start={"x": 1, "y": 1e5, "z": 1}, K=2)
    assert named(thresholds(model, "K", (2, 4))) == [("hopf", 3), ("hopf", 3)]


def test_stages_that_invade_together_have_one_threshold():
    model = make({"J": "b*A*exp(-A) - J", "A": "0.5*J - 0.3*A"}, b=2)
    assert named(thresholds(model, "b", (0.1, 9))) == [("transcritical", 0.6)]


def test_an_absent_gompertz_species_leaves_a_fold_its_name():
    model = make({"g": "g*log(2/g) - g*x", "x": "x*(1 - x) - h*x/(0.25 + x) - g*x"}, h=0.3)
    (fold,) = (
        point
        for point in refugia.bifurcations(model, "h", (0.3, 0.5), cycles=False).points
        if point.state["g"] == 0
    )
    assert fold.kind == "fold" and fold.value == pytest.approx(0.625**2)


def test_an_absent_gompertz_species_leaves_a_hopf_point_its_cycles():
    pair = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"}
    trio = pair | {"x": f"{pair['x']} - g*x", "g": "g*log(2/g) - g*x"}
    alone, beside = (
        refugia.bifurcations(make(each, K=3.0), "K", (2.5, 4)) for each in (pair, trio)
    )
    (hopf,) = (point for point in beside.points if point.kind == "hopf" and not point.state["g"])
    assert hopf.criticality == "supercritical"
    assert hopf.lyapunov_coefficient == pytest.approx(alone.points[0].lyapunov_coefficient)
    (branch,) = (each for each in beside.cycle_branches if not each.maxima[:, 2].any())
    assert branch.periods[-1] == pytest.approx(alone.cycle_branches[0].periods[-1], rel=1e-5)
    assert not branch.stable.any()
