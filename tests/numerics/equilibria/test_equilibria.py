import itertools
import math
import random

import numpy as np
import pytest
import sympy

import refugia
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.equilibria.root_search import search_roots
from refugia.numerics.equilibria.stability import routh_hurwitz
from support import make, model_of, reference


def states(found):
    return [list(each.state.values()) for each in found]


@reference("equilibria")
def test_reference(case):
    found = refugia.equilibria(model_of(case))
    assert found.complete and len(found) == len(case["equilibria"])
    for ours, theirs in zip(found, case["equilibria"], strict=True):
        assert ours.state == pytest.approx(theirs["state"], rel=1e-8, abs=0)
        expected = np.sort([complex(*pair) for pair in theirs["eigenvalues"]])
        np.testing.assert_allclose(ours.eigenvalues, expected, rtol=1e-7, atol=1e-12)
        assert ours.kind.replace("centre", "non-hyperbolic") == theirs["kind"]


@reference("equilibria")
def test_the_search_finds_the_reference_too(case):
    found = sorted(np.round(search_roots(model_of(case)), 9).tolist())
    np.testing.assert_allclose(found, [list(e["state"].values()) for e in case["equilibria"]], 1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_agrees_with_sympy_on_random_parameters(seed):
    generator = random.Random(seed)
    a, e, d, h = (sympy.Rational(generator.randint(1, top), 1000) for top in (600, 30, 500, 200))
    h *= seed % 2
    model = make(
        {"x": "x - x*y/(1 + a*x) - e*x^2 - h", "y": "-y + x*y/(1 + a*x) - d*y^2"},
        **{name: float(value) for name, value in zip("aedh", (a, e, d, h), strict=True)},
    )
    x = sympy.Symbol("x")
    exact = set()
    for y in (sympy.Integer(0), (x / (1 + a * x) - 1) / d):
        numerator = sympy.numer(sympy.together(x - x * y / (1 + a * x) - e * x**2 - h))
        for root in sympy.Poly(numerator, x).real_roots():
            exact.add((float(root), float(y.subs(x, root.evalf(30)))))
    found = refugia.equilibria(model)
    assert found.complete
    np.testing.assert_allclose(states(found), sorted(s for s in exact if min(s) >= 0), rtol=1e-12)


@pytest.mark.parametrize("size", [3, 4, 6])
def test_every_face_of_a_competition_model(size):
    matrix = np.round(np.eye(size) + np.random.default_rng(size).uniform(0, 0.9, (size, size)), 2)
    rows = (" - ".join(f"{a}*x{j}" for j, a in enumerate(row)) for row in matrix)
    found = refugia.equilibria(make({f"x{i}": f"x{i}*(1 - {row})" for i, row in enumerate(rows)}))
    exact = []
    for present in map(np.array, itertools.product([False, True], repeat=size)):
        state = np.zeros(size)
        state[present] = np.linalg.solve(matrix[present][:, present], np.ones(present.sum()))
        exact += [state.tolist()] if state.min() >= 0 else []
    assert found.complete
    np.testing.assert_allclose(states(found), sorted(exact), rtol=1e-10)


@pytest.mark.parametrize(("size", "rate"), [(1, 1), (1e6, 1e-4), (1e-9, 1e7), (3e12, 1e-11)])
@pytest.mark.parametrize(
    ("a", "kind"), [(7.99999, "unstable focus"), (8, "non-hyperbolic"), (8.00001, "stable focus")]
)
def test_units_do_not_change_the_kind(size, rate, a, kind):
    rates = {"alpha": 1.8 * rate, "beta": 0.6 * rate, "gamma": 0.1 * rate, "delta": 0.9 * rate}
    model = refugia.load("holling-ii").with_parameters(K=10 * size, a=a * size, **rates)
    assert [each.kind for each in refugia.equilibria(model)] == ["saddle", kind, "saddle"]


def test_a_very_slow_eigenvalue_keeps_its_sign():
    model = make({"x": "1e6*(y - x)", "y": "1e6*(x - y) + 1e-5*(1 - y)"})
    (found,) = refugia.equilibria(model)
    assert found.kind == "stable node"
    assert found.eigenvalues[1] == pytest.approx(-5e-6, rel=1e-4)


@pytest.mark.parametrize(
    ("equations", "kind"),
    [
        ({"x": "y", "y": "-x - x^3"}, "centre"),
        ({"x": "y", "y": "-sin(x)"}, "centre"),
        ({"x": "y - x^3", "y": "-x"}, "non-hyperbolic"),
        ({"x": "y + x*(x^2 + y^2)^3", "y": "-x"}, "non-hyperbolic"),
        ({"x": "y", "y": "-0.01*x - 0.2*y"}, "stable node"),
        ({"x": "y", "y": "x^2"}, "non-hyperbolic"),
    ],
)
def test_kind_at_the_origin(equations, kind):
    found = refugia.equilibria(make(equations, signed=True))
    assert [each.kind for each in found if not any(each.state.values())] == [kind]


def test_lotka_volterra_has_a_centre():
    assert refugia.equilibria(refugia.load("lotka-volterra"))[1].kind == "centre"


def test_a_fold_is_one_degenerate_equilibrium():
    found = refugia.equilibria(refugia.load("prey-harvest").with_parameters(h1=4.5))
    assert found.complete and states(found) == [[5, 0]] and found[0].kind == "non-hyperbolic"


@pytest.mark.parametrize(
    ("model_id", "parameters", "words"),
    [
        ("lotka-volterra", {"alpha": 0}, "line of equilibria: every state with y = 0"),
        ("logistic-prey", {"gamma": 0}, "line of equilibria: every state with x = 0"),
        ("reserve-specialist", {"beta0": 0}, "line of equilibria"),
        ("lotka-volterra", dict.fromkeys(("alpha", "beta", "gamma", "delta"), 0), "every state"),
    ],
)
def test_a_line_of_equilibria_is_said_in_words(model_id, parameters, words):
    found = refugia.equilibria(refugia.load(model_id).with_parameters(**parameters))
    assert found.continuum and not found.complete and words in found.message


def test_a_line_outside_the_populations_is_no_continuum():
    found = refugia.equilibria(make({"x": "-x*(x + y)", "y": "-y*(x + y)"}))
    assert found.complete and states(found) == [[0, 0]]


def test_none_at_all_is_said_in_words():
    found = refugia.equilibria(refugia.load("prey-harvest").with_parameters(h1=10))
    assert found.complete and "no equilibrium" in found.message


def test_a_zero_of_a_denominator_is_not_an_equilibrium():
    found = refugia.equilibria(make({"x": "x*(1 - x) - x*y/(x + y)", "y": "2*x*y/(x + y) - y"}))
    assert states(found) == [[0.5, 0.5], [1, 0]] and "undefined at (0, 0)" in found.message


def test_other_functions_are_searched_in_a_drag_and_proved_at_rest():
    model = make({"x": "3*x*(1 - x) - x*y - q*(1 - exp(-5*x))", "y": "-y + 3*x*y"}, q=0.7)
    quick, found = shared_equilibria(model), refugia.equilibria(model)
    assert not quick.complete and "Searched" in quick.message and len(quick) == 4
    assert found.complete and "interval arithmetic" in found.message and len(found) == 4
    assert states(found)[2] == pytest.approx([1 / 3, 2 - 2.1 * (1 - math.exp(-5 / 3))], rel=1e-10)


def test_a_searched_line_of_equilibria_is_reported():
    found = refugia.equilibria(make({"x": "-y*(1 - exp(-x))", "y": "y*(1 - exp(-x)) - y/2"}))
    assert found.continuum and len(found) == 0


def test_functions_of_parameters_alone_keep_the_list_complete():
    found = refugia.equilibria(make({"x": "x*(1 - (x/exp(k))^n)"}, k=1, n=3))
    assert found.complete and states(found) == [[0], [pytest.approx(math.e)]]


def test_past_the_work_limit_it_is_a_search():
    found = refugia.equilibria(make({"x": "(1 + x + y)^40 - 3^40", "y": "x - y"}))
    assert not found.complete and states(found) == [pytest.approx([1, 1])]


def test_routh_hurwitz_values_match_the_eigenvalues():
    model = refugia.load("reserve-specialist")
    interior = refugia.equilibria(model)[1]
    table = routh_hurwitz(model, interior)
    _, a1, a2, a3 = np.poly(interior.eigenvalues).real
    assert table.coefficients == pytest.approx([a1, a2, a3])
    assert table.minors == pytest.approx([a1, a1 * a2 - a3, a3 * (a1 * a2 - a3)])
