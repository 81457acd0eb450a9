"""A drag's equilibria, against exact algebra."""

import random

import pytest

import refugia
from refugia.catalogue import catalogue
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.symbolic import evaluating
from support import make


def agree(model, base):
    quick, exact = evaluating.quick_equilibria(model, base), shared_equilibria(model)
    assert (quick.complete, quick.message) == (exact.complete, exact.message), model
    assert [each.kind for each in quick] == [each.kind for each in exact], model
    for ours, theirs in zip(quick, exact, strict=True):
        assert ours.state == pytest.approx(theirs.state, 1e-8, abs=0)
        assert ours.eigenvalues == pytest.approx(theirs.eigenvalues, 1e-6, nan_ok=True)


@pytest.mark.parametrize("base", catalogue().values(), ids=lambda model: model.id)
def test_over_the_sliders_with_round_values_and_their_ends(base):
    chance = random.Random(1)
    for _ in range(40):
        values = {}
        for name in chance.sample([*base.parameters], 2):
            low, high = base.range_of(name)
            inside = float(f"{chance.uniform(low, high):.{chance.choice([1, 1, 4])}g}")
            values[name] = chance.choice([low, high, inside, inside, inside])
        agree(base.with_parameters(**values), base)


@pytest.mark.parametrize(
    ("equations", "usual", "special"),
    [
        ({"x": "x*(1 - x) - a"}, 0.1, 0.25),  # a fold
        ({"x": "x*(1 - x - a*y)", "y": "y*(1 - y - x)"}, 0.5, 1),  # a line
        ({"x": "(a - 1)*(x - 2)"}, 3, 1),  # a factor that vanishes
        ({"x": "(x - 1)/(x - a)"}, 3, 1),  # a root on a pole
        ({"x": "(a - 1)*x^2 - x + 1"}, 1.1, 1),  # a root at infinity
        ({"x": "1 - a*x"}, 1, -1),
    ],
)
def test_special_values_go_to_exact_algebra(equations, usual, special):
    base = make(equations, a=usual)
    for shift in (0, 1e-13, -1e-13, 1e-7, -1e-7):
        agree(base.with_parameters(a=special + shift), base)


def test_ordinary_values_need_no_exact_algebra(monkeypatch):
    monkeypatch.delattr(evaluating, "shared_equilibria")
    for base in map(refugia.load, ("holling-ii", "bazykin", "reserve-escape", "food-chain")):
        assert evaluating.quick_equilibria(base, base).complete
