import numpy as np
import pytest

import refugia
from refugia.formats.model_file import read_model
from support import ROOT, make

pytestmark = pytest.mark.filterwarnings("error")


def diagram_of(name, parameter, ends):
    model = refugia.load(ROOT / "tests/cases/models" / f"{name}.toml")
    return refugia.bifurcations(model, parameter, ends)


def values_of(diagram, kind):
    return [point.value for point in diagram.points if point.kind == kind]


def test_cycles_end_at_an_infinite_period():
    diagram = diagram_of("group-defence", "K", (0.2, 8))
    assert values_of(diagram, "infinite period") == pytest.approx([2.2644949], abs=1e-5)
    assert [branch.message for branch in diagram.cycle_branches] == [""]


def test_strongly_unstable_cycles_are_followed_round_three_folds():
    diagram = diagram_of("squid-axon", "i", (0, 200))
    folds = values_of(diagram, "fold of cycles")
    assert folds == pytest.approx([6.26422, 7.84625, 7.92169], abs=1e-5)
    (branch,) = diagram.cycle_branches
    assert sorted(branch.values[[0, -1]]) == pytest.approx(values_of(diagram, "hopf"))


def test_every_branch_of_five_species_reaches_an_edge_or_a_point():
    diagram = diagram_of("five-species", "K", (0.2, 4))
    ends = np.array([branch.values[[0, -1]] for branch in diagram.cycle_branches]).ravel()
    known = np.array([0.2, 4, *(point.value for point in diagram.points)])
    assert np.abs(ends[:, None] - known).min(axis=1).max() < 1e-6
    assert np.abs(ends[:, None] - values_of(diagram, "hopf")).min(axis=0).max() < 1e-6
    assert not any(branch.message for branch in diagram.cycle_branches)


def test_cycles_keep_the_starts_total():
    diagram = diagram_of("closed-plankton", "g", (0.01, 0.5))
    (branch,) = diagram.cycle_branches
    assert branch.values[[0, -1]] == pytest.approx([0.12713261, 0.01]) and branch.stable.all()
    assert branch.minima[0].sum() == pytest.approx(2) and (branch.maxima < 2).all()


@pytest.mark.parametrize(("depth", "crowding"), [(150, "w"), (50, "w^0.3")])
def test_an_invader_is_rarer_than_a_prey_in_the_depth_of_its_crash(depth, crowding):
    """The cycle is a circle in x and y. On it, log z is depth*(x - 1)."""
    shrink = "(R^2 - x^2 - y^2)"
    rates = {"x": f"x*{shrink} - y", "y": f"y*{shrink} + x"}
    rates |= {"z": f"z*({depth}*(x - 1 - y) - log(z))", "w": f"w*(z/(z + {crowding}) - 0.9)"}
    text = "\n".join(["[equations]", *(f'{name} = "{rate}"' for name, rate in rates.items())])
    text += "\n[variables]\nx = {signed = true}\ny = {signed = true}\n[parameters]\nR = 1.0"
    model = read_model(f"{text}\n[start]\nx = 1\ny = 0\nz = 1\nw = 0", "test.toml", "test")
    (cycle,) = (each for each in refugia.cycles(model) if not each.states[:, 3].any())
    assert cycle.states[:, 2].min() < np.exp(-1.9 * depth)
    assert np.abs(cycle.multipliers).max() == pytest.approx(np.exp(0.1 * 2 * np.pi), rel=1e-6)


def test_a_multiplier_beyond_floats_is_infinite():
    shrink = "(1 - x^2 - y^2)"
    rates = {"x": f"x*{shrink} - y", "y": f"y*{shrink} + x", "w": "200*w*(1 - w)"}
    model = make(rates, signed=True, start={"x": 1, "y": 0, "w": 0})
    (cycle,) = (each for each in refugia.cycles(model) if not each.states[:, 2].any())
    assert cycle.multipliers.tolist() == [np.inf, pytest.approx(np.exp(-4 * np.pi), rel=1e-5)]
