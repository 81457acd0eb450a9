import numpy as np
import pytest

import refugia
from refugia.numerics.equilibria.invasion import invasions
from refugia.papers.library import paper_of, papers
from refugia.papers.quantities import Quantities
from refugia.papers.theorems import examine, lyapunov_along, paths_of, region
from refugia.scenes.links import whole_scene


def examined(link, where):
    scene = whole_scene(f"model/{link}")
    paper, paths = papers()[paper_of(scene)], paths_of(scene)
    theorem = [t for t in paper.theorems if t.where == where and scene.model in t.models][-1]
    return examine(theorem, Quantities(paper, scene.current), paths), paths


def test_a_failed_sufficient_condition_is_no_contradiction():
    (case,), _ = examined("reserve-escape", "Theorem 2")
    assert case.conditions[0].sides == pytest.approx((200, 2 * 4.42196))
    assert [each.met for each in case.conditions] == [False, True]
    assert case.finding.agrees and not case.met and not case.contradicted


def test_each_of_two_equilibria_is_examined():
    cases, _ = examined("predator-harvest", "Model IV")
    assert [(case.met, case.contradicted) for case in cases] == [(True, False), (True, True)]


def test_a_missing_equilibrium_is_said_in_words():
    (case,), _ = examined("prey-harvest?h1=10", "Model III")
    assert not case.applies and "does not exist" in case.finding.words


def test_the_lyapunov_rate_matches_its_closed_form():
    (case,), paths = examined("reserve-specialist", "Theorem 3")
    (rows,), (x, y, _) = lyapunov_along(case, paths), paths[0][1].T
    xb, yb = 3, case.known.point("bar").state["y"]
    weight = 1.5 * yb / (2.5 * xb)
    exact = -0.1 * (x - xb) ** 2 - weight * 0.07 * (y - yb) ** 2
    exact -= 1.5 * (xb * y - x * yb) ** 2 / (xb * x * y)
    assert rows[:, 1] == pytest.approx(exact, abs=1e-9)
    assert (np.diff(rows[:, 0]) < 1e-9).all()


def test_the_region_is_the_same_scaled_or_not():
    top = 1 + 9.5 / 0.36
    corners = {(0, 0), (1, 0), (1, round(0.937895 * (top - 1), 2)), (0, round(0.937895 * top, 2))}
    for link, units in (("refuge-beddington-scaled", 1), ("refuge-beddington", [99, 9.5 / 0.6])):
        (outline,) = region(examined(link, "Lemma III.2")[0][0])
        assert {tuple(row) for row in (outline / units).round(2).tolist()} == corners


def test_rates_of_invasion():
    found = {(i.number, i.invaders): i.rate for i in invasions(refugia.load("reserve-specialist"))}
    mixing = np.linalg.eigvals([[1.5, 1.5], [2.5, 2]]).max()
    expected = {(1, ("x", "y")): mixing, (1, ("z",)): -3, (3, ("z",)): 36.7330 - 3}
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("model", [m.id for paper in papers().values() for m in paper.models])
def test_theorems_survive_the_ends_of_every_slider(caller, model):
    base = refugia.load(model)
    for name in base.parameters:
        for end in base.range_of(name):
            cards = caller.panel("theorems", f"model/{model}?{name}={end}")
            assert isinstance(cards, list) and "Who can invade" in str(cards[-1]), cards
