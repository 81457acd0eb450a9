"""Rates with exp, log, real powers or only a limit, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from flint import arb
from scipy.optimize import brentq

import refugia
from refugia.equations.arithmetic import evaluate
from refugia.equations.intervals import Enclosure
from refugia.equations.parser import parse
from refugia.numerics.equilibria.finding import shared_equilibria
from support import ROOT, make

BOTH_WAYS = pytest.mark.parametrize("find", [refugia.equilibria, shared_equilibria])


def case(name, **parameters):
    return refugia.load(ROOT / f"tests/cases/models/{name}.toml").with_parameters(**parameters)


def states(found):
    return [each.vector.tolist() for each in found]


@BOTH_WAYS
def test_a_factor_that_is_zero_hides_no_residual(find):
    np.testing.assert_allclose(
        states(find(case("exponential-grazing"))), [[0.11099778, 0.22199556]], 1e-7
    )


@BOTH_WAYS
@pytest.mark.parametrize("rate", ["1 - tanh(x)", "1 - exp(-x) - d"])
def test_a_rate_that_only_tends_to_zero_has_no_root(find, rate):
    found = find(make({"x": rate}, d=1))
    assert len(found) == 0 and not found.continuum


@BOTH_WAYS
def test_a_real_power_has_a_one_sided_jacobian(find):
    found = find(case("theta-logistic"))
    assert [each.kind for each in found] == ["saddle", "unstable focus", "saddle"]
    assert found[0].eigenvalues == pytest.approx([-0.5, 1])


@BOTH_WAYS
def test_a_state_where_the_rates_only_have_a_limit(find):
    found = find(case("watt", d=1.2))
    assert states(found) == [[1, 0]] and "undefined at (0, 0)" in found.message
    assert found[0].stable and found[0].eigenvalues == pytest.approx([-1, -0.2])


@BOTH_WAYS
def test_gompertz_growth_is_infinite_when_rare(find):
    found = find(make({"x": "x*log(5/x) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"}))
    np.testing.assert_allclose(states(found), [[0, 0], [1, 2 * math.log(5)], [5, 0]])
    assert found[0].kind == "saddle" and found[0].eigenvalues.tolist() == [-0.5, math.inf]


@pytest.mark.parametrize(("d", "kind"), [(0.3, "saddle"), (1.3, "stable node")])
def test_two_ratio_dependent_species_are_judged_one_at_a_time(d, kind):
    rates = {
        "x": "x*(1 - x) - 0.5*x*y/(x + y)",
        "y": "y*(x/(x + y) - d) - 0.2*y*z/(y + z)",
        "z": "z*(y/(y + z) - 0.5)",
    }
    alone = refugia.equilibria(make(rates, d=d))[-1]
    assert alone.vector.tolist() == [1, 0, 0] and alone.kind == kind
    assert alone.eigenvalues == pytest.approx(sorted([-1, 1 - d, -0.5]))


def test_a_rate_with_no_limit_makes_no_equilibrium():
    found = refugia.equilibria(make({"x": "x*(1 - x) - y*(1 - exp(-x))", "y": "y*(1 - y/x)"}))
    assert all(each.state["x"] > 0 for each in found) and len(found) == 2


@pytest.mark.parametrize("seed", range(12))
def test_a_proved_list_has_every_root_in_any_units(seed):
    generator = np.random.default_rng(seed)
    u, v = (10 ** generator.uniform(-3, 6, 2)).tolist()
    theta, d = generator.uniform(0.2, 0.9, 2).tolist()
    text, response = [
        ("(1 - exp(-x/u))", lambda x: -math.expm1(-x)),
        ("tanh(x/u)", math.tanh),
        ("sqrt(x/u)", math.sqrt),
        ("min(x/u, 1)", lambda x: min(x, 1)),
    ][seed % 4]
    rates = {"x": f"x*(1 - (x/(4*u))^th) - u/v*y*{text}", "y": f"y*({text} - d)"}
    found = refugia.equilibria(make(rates, start={"x": u, "y": v}, u=u, v=v, th=theta, d=d))
    x = brentq(lambda x: response(x) - d, 0, 4, xtol=1e-15)
    exact = [[0, 0], [x * u, x * (1 - (x / 4) ** theta) / d * v], [4 * u, 0]]
    np.testing.assert_allclose(states(found), exact, 1e-10)
    assert (found.complete or found.box) and found[0].kind == "saddle"


def test_a_proof_inside_a_box_says_so_and_is_not_complete():
    found = refugia.equilibria(make({"x": "x*(1 - sqrt(x/1e12))"}, start={"x": 1}))
    assert found.box == {"x": (1e-9, 1e6)} and "from 10⁻⁹ to 10⁶" in found.message
    assert not found.complete and states(found) == [[0], [pytest.approx(1e12)]]


def test_the_proof_finds_roots_that_newtons_method_misses():
    model = make({"x": "2*exp(-(1e5*(x - 3.3))^2) - 1"})
    offset = math.sqrt(math.log(2)) * 1e-5
    assert not shared_equilibria(model)
    np.testing.assert_allclose(
        states(refugia.equilibria(model)), [[3.3 - offset], [3.3 + offset]], 1e-12
    )


def test_a_double_root_is_listed_but_not_proved():
    found = refugia.equilibria(make({"x": "x*exp(1 - x) - 1"}))
    assert "Searched" in found.message and states(found) == [[pytest.approx(1)]]


@pytest.mark.parametrize(
    "text",
    [
        *("x*y - x/y", "x^3 + y^-2", "abs(x)^y", "exp(x)*exp(y)", "log(abs(x)) - sqrt(y^2)"),
        *("sin(x) + cos(y)", "tanh(x)*atan(y)", "cosh(x) - sinh(y)", "min(x, y)/max(x, 0.1)"),
    ],
)
def test_intervals_hold_what_arb_computes(text):
    generator, expr = np.random.default_rng(0), parse(text)
    ends = generator.choice([-1, 1, 1], (2, 3, 200)) * 10 ** generator.uniform(-3, 1.5, (2, 3, 200))
    ends[:, :, :50] = ends[:, :1, :50]
    ends.sort(axis=1)
    lows, highs = Enclosure({})([expr], {"x": ends[0, ::2], "y": ends[1, ::2]})[:, :, 0]
    assert (highs - lows)[:50] == pytest.approx(0, abs=1e-9 * np.abs(highs[:50]).max())
    for k in range(200):
        for x, y in ends[:, :, k].T.tolist():
            (value,) = evaluate([expr], {"x": arb(x), "y": arb(y)})
            assert not (value < float(lows[k]) or value > float(highs[k]))
