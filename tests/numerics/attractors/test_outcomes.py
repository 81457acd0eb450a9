from dataclasses import replace

import numpy as np
import pytest

import refugia
from refugia.numerics.attractors.fate import AttractorMapper, Ending
from support import ROOT, make


def named(picture, field="kind"):
    return np.array([getattr(outcome, field) for outcome in picture.outcomes])[picture.labels]


def test_basins_of_a_symmetric_contest_meet_on_the_diagonal():
    model = make({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"})
    picture = refugia.basins(model, {"x": (0, 2), "y": (0, 1.37)}, size=60)
    x, y = np.meshgrid(picture.x, picture.y)
    assert (named(picture, "name") == np.where(x > y, "y lost", "x lost")).all()


def test_extinction_and_escape_have_labels_of_their_own():
    picture = refugia.basins(
        make({"x": "x*(x - 1)", "y": "-y"}), {"x": (0, 2), "y": (0, 1)}, size=20
    )
    assert (named(picture) == np.where(picture.x < 1, "extinction", "escape")).all()


def test_a_heteroclinic_cycle_is_named():
    rates = {a: f"{a}*(1 - {a} - 0.8*{b} - 1.3*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    picture = refugia.basins(make(rates), {"x": (0, 1), "y": (0, 0.9)}, start={"z": 0.1}, size=4)
    assert set(named(picture).flat) == {"heteroclinic cycle"}


def test_refining_borders_gives_what_every_cell_gives():
    arguments = refugia.load("bazykin"), {"x": (0, 30), "y": (0, 8)}
    quick, full = (refugia.basins(*arguments, size=48, every_cell=flag) for flag in (False, True))
    assert len(quick.outcomes) == 2 and (named(quick, "name") == named(full, "name")).all()


def test_the_map_matches_the_thresholds_in_closed_form():
    picture = refugia.outcome_map(
        refugia.load("holling-ii"), {"a": (1, 20), "K": (0.2, 30)}, size=50
    )
    a, capacity = np.meshgrid(picture.x, picture.y)
    exact = np.select(
        [capacity < a / 8, capacity < 1.25 * a], ["predators lost", "steady coexistence"], "cycles"
    )
    assert (named(picture, "name") == exact).all()


def test_a_quota_makes_the_outcome_depend_on_the_start():
    picture = refugia.outcome_map(
        refugia.load("predator-harvest"), {"h2": (0.5, 4), "beta": (0.499, 0.501)}, size=14
    )
    bearable = picture.x < 1.44 / picture.y[:, None]  # 2.88 at beta = 0.5
    assert (named(picture) == np.where(bearable, "depends on the start", "steady")).all()


def test_the_food_chain_has_chaos():
    picture = refugia.outcome_map(
        refugia.load("food-chain"), {"b1": (1.5, 3.5), "b2": (1.99, 2.01)}, size=2
    )
    assert named(picture).tolist() == [["steady", "chaos"]] * 2


def test_drift_from_rounding_makes_no_limit_cycle_around_a_centre():
    model = refugia.load("lotka-volterra").with_parameters(alpha=0.05)
    basins = refugia.basins(model, {"x": (0, 90), "y": (0, 50)}, size=15)
    plane = refugia.outcome_map(model, {"alpha": (0, 0.5), "beta": (0, 0.1)}, size=12)
    assert {each.kind for each in basins.outcomes + plane.outcomes} == {"closed orbit"}


def test_a_runaway_is_not_chaos():
    model = refugia.load(ROOT / "tests/cases/models/runaway-chain.toml")
    picture = refugia.outcome_map(model, {"a": (0.5, 1.5), "f": (0.52, 1.52)}, size=6)
    a, f = np.meshgrid(picture.x, picture.y)
    exact = np.where(a > f, "escape to infinity", "z lost, closed orbits for the rest")
    assert (named(picture, "name") == exact).all()


@pytest.mark.parametrize("rate", ["x*(1 - x)", "x*(x/2 - 1)*(1 - x/10)", "1 - x", "1e-6*x*(1 - x)"])
def test_a_start_far_above_its_level_is_not_lost(rate):
    model = make({"x": rate, "y": "y*(1 - y)"})
    picture = refugia.basins(model, {"x": (0, 1e16), "y": (0, 1e15)}, size=3)
    assert set(named(picture, "name").flat) == {"steady coexistence"}


def test_a_map_follows_a_switch_that_moves():
    model = make({"x": "x*(x/2 - 1)*(1 - x/10) - h*x*heav(t - t1)"}, start={"x": 8}, h=1, t1=500)
    picture = refugia.outcome_map(model, {"h": (0, 1.6), "t1": (300, 900)}, size=4)
    assert ((named(picture) == "extinction") == (picture.x > 0.8)).all()


@pytest.mark.parametrize("far", [1e6, 1e12])
def test_basins_do_not_depend_on_a_start_far_outside_the_window(far):
    model, window = refugia.load("bazykin"), {"x": (0, 30), "y": (0, 8)}
    near, afar = (
        named(refugia.basins(each, window, size=20), "name")
        for each in (model, replace(model, starts=((far, far),)))
    )
    assert len(set(near.ravel())) == 2 and (afar == near).all()


def test_a_map_tells_attractors_apart_whatever_the_model_s_own_start():
    model, start = refugia.load("bazykin"), refugia.load("bazykin").starts[0]
    ranges = {name: model.range_of(name) for name in list(model.parameters)[:2]}
    near, afar = (
        named(refugia.outcome_map(each, ranges, start=model.state_of(start), size=8), "name")
        for each in (model, replace(model, starts=((1e12, 1e12),)))
    )
    assert any("more than one way" in name for name in near.ravel()) and (afar == near).all()


@pytest.mark.parametrize("far", [1e3, 1e6, 1e9])
def test_basins_tell_attractors_apart_in_a_window_far_larger_than_they_are(far):
    rates = {"x": "(x - x^3)/(1 + x^2)", "y": "-y"}
    model = make(rates, signed=True, start={"x": far, "y": far})
    picture = refugia.basins(model, {"x": (-far, far), "y": (-far, far)}, size=20)
    assert len(picture.outcomes) == 2
    assert ((picture.labels == picture.labels[0, 0]) == (picture.x < 0)).all()


def test_at_a_gentle_hopf_point_every_start_is_seen_to_settle():
    model = refugia.load("holling-ii").with_parameters(a=8)
    starts = model.checked_start(None) * np.random.default_rng(0).uniform(0.7, 1.3, (40, 2))
    assert AttractorMapper(model, 60_000, 1e-9).many(starts).are(Ending.STEADY).all()


def test_slow_cells_of_a_map_are_followed_further():
    model = refugia.load("food-chain")
    picture = refugia.outcome_map(model, {"b1": (2, 2.6), "a1": (5.9, 6.6)}, size=3)
    assert (named(picture) != "undecided").all()


def test_two_survivors_are_never_called_quasi_periodic():
    model = refugia.load("food-chain").with_parameters(b1=2.45, a1=6.1)
    mapper = AttractorMapper(model, 3000, 1e-7)
    starts = np.random.default_rng(1).uniform(0.1, 1, (40, 3)) * [1, 1, 1e-4]
    fates = replace(mapper, most_steps=12_000).many(mapper.many(starts).states)
    assert not (fates.are(Ending.QUASIPERIODIC, Ending.CHAOS) & (fates.maxima[:, 2] == 0)).any()


@pytest.mark.parametrize("a", [15.535, 17.625])
def test_cells_just_short_of_a_hopf_point_do_not_depend_on_the_start(a):
    # The prey rest at a/8, which is past their nullcline's top, (K - a)/2, while K < 1.25 a.
    ranges = {"a": (a, a + 1e-9), "K": (1.25 * a - 0.012, 1.25 * a)}
    picture = refugia.outcome_map(refugia.load("holling-ii"), ranges, size=6)
    assert set(named(picture).ravel()) == {"steady"}
