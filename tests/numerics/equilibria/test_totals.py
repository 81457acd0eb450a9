"""Models that conserve a total are analysed at the start's total."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import refugia
from refugia.numerics.bifurcation.branches import equilibrium_branches
from refugia.numerics.bifurcation.normal_forms import identify, in_full
from refugia.numerics.curves.atlas import bifurcation_curves
from refugia.numerics.equilibria.sweep import Sweep
from refugia.numerics.equilibria.totals import reduced
from refugia.scenes.scene import scene_of
from refugia.scenes.snapshot import take_snapshot
from support import make

PLANKTON = refugia.load(Path(__file__).parents[2] / "cases/models/closed-plankton.toml")


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_plankton_rest_at_the_starts_total(unit):
    model = replace(PLANKTON, starts=((1.6 * unit, 0.3 * unit, 0.1 * unit),))
    found = refugia.equilibria(model.with_parameters(k=unit, h=unit))
    states = np.array([each.vector for each in found]) / unit
    assert states.sum(axis=1) == pytest.approx([2, 2, 2])
    assert sorted(states[:, 1]) == pytest.approx([0, 0.8, 2 - 1 / 19])
    assert sorted(each.kind for each in found) == ["saddle", "saddle", "stable focus"]
    assert "N + P + Z is conserved" in found.message
    assert found.continuum
    assert not found.complete


def test_the_page_takes_the_total_from_its_first_start():
    scene = scene_of(PLANKTON).changed(starts=[(3, 1, 1)])
    assert [e.vector.sum() for e in take_snapshot(scene).equilibria] == pytest.approx([5, 5, 5])


def test_a_weight_may_be_a_parameter_and_a_rate_may_have_a_corner():
    rates = {"N": "q*(m*P - min(N, 3)*P)", "P": "min(N, 3)*P - m*P"}
    reduction = reduced(make(rates, start={"N": 2, "P": 1}, q=0.25, m=1), "q")
    assert reduction.lift(np.array([2.0]), q=0.5) == pytest.approx([1.5, 2])


def test_a_leak_however_small_or_far_away_is_no_total():
    for leak in ("1e-30*x", "max(x - 1e9, 0)", "exp(-1e6/x)"):
        assert reduced(make({"x": f"y - x - {leak}", "y": "x - y"}, start={"x": 1, "y": 1})) is None


def test_a_total_that_needs_one_value_does_not_outlast_it():
    model = make({"x": "b*y - x", "y": "x - d*y"}, start={"x": 1, "y": 1}, b=2, d=2)
    assert reduced(model) is not None
    assert reduced(model, "b") is None


def test_branches_keep_to_the_starts_total():
    sweep = Sweep.of(PLANKTON, ("g", (0.01, 0.5))).at_totals()
    branches, crossings, remarks = equilibrium_branches(sweep)
    states = np.concatenate([branch.states for branch in branches])
    assert states.min() >= 0 and states.sum(axis=1) == pytest.approx(2)
    points = [in_full(sweep, identify(crossing)) for crossing in crossings]
    (hopf,) = (point for point in points if point.kind == "hopf")
    assert hopf.value == pytest.approx(0.12713261) and sum(hopf.state.values()) == pytest.approx(2)
    assert "N + P + Z is conserved" in " ".join(remarks)


def test_curves_over_two_parameters_keep_to_the_starts_total():
    rates = {"S": "g*I - b*S*I", "I": "b*S*I - g*I"}
    model = make(rates, start={"S": 3, "I": 1}, b=1, g=1)
    (curve,) = bifurcation_curves(model, {"b": (0.1, 1), "g": (0.5, 3)}).curves
    assert curve.kind == "transcritical"
    assert curve.values[:, 1] == pytest.approx(4 * curve.values[:, 0])
