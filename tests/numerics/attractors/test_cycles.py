import math

import numpy as np
import pytest

import refugia
from refugia.numerics.plane.manifolds import saddle_manifolds
from support import make, model_of, reference


def rings(growth):
    """r' = r*growth(R), with R = r^2, turning once in 2 pi."""
    rate = f"({growth.replace('R', '(x^2 + y^2)')})"
    return {"x": f"x*{rate} - y", "y": f"y*{rate} + x"}


@reference("cycles")
def test_reference(case):
    found = refugia.cycles(model_of(case))
    assert len(found) == len(case["cycles"])
    for ours, theirs in zip(found, case["cycles"], strict=True):
        assert ours.stable == theirs["stable"]
        assert ours.period == pytest.approx(theirs["period"], rel=1e-6)
        assert ours.multipliers == pytest.approx([theirs["multiplier"]], rel=1e-4)
        assert ours.minimum == pytest.approx(theirs["minimum"], rel=1e-4, abs=0)
        assert ours.maximum == pytest.approx(theirs["maximum"], rel=1e-4)


@pytest.mark.parametrize("squares", [(1, 4, 9), (1, 1.02), (1e-4,), (400,)])
def test_rings_with_known_multipliers(squares):
    growth = "0.1*" + "*".join(f"(1 - R/{square})" for square in squares)
    found = refugia.cycles(make(rings(growth), signed=True))
    assert [cycle.maximum["x"] ** 2 for cycle in found] == pytest.approx(squares, rel=1e-5)
    for cycle, square in zip(found, squares, strict=True):
        slope = -0.2 * math.prod(1 - square / other for other in squares if other != square)
        assert cycle.multipliers[0] == pytest.approx(math.exp(2 * math.pi * slope), rel=1e-5)
        assert cycle.period == pytest.approx(2 * math.pi, rel=1e-6)


@pytest.mark.parametrize(
    ("model_id", "parameters"),
    [("lotka-volterra", {}), ("holling-ii", {"a": 8}), ("holling-ii", {"a": 8.0001})],
)
def test_closed_orbits_and_slow_spirals_are_no_limit_cycles(model_id, parameters):
    found = refugia.cycles(refugia.load(model_id).with_parameters(**parameters))
    assert len(found) == 0 and not found.complete and "does not prove" in found.message


@pytest.mark.parametrize(
    ("mu", "period"), [(1, 6.6632868593), (10, 19.0783695669), (100, 162.8370710)]
)
def test_van_der_pol(mu, period):
    (cycle,) = refugia.cycles(make({"x": "y", "y": "mu*(1 - x^2)*y - x"}, signed=True, mu=mu))
    assert cycle.stable and cycle.period == pytest.approx(period, rel=1e-6)


def test_three_variables():
    equations = rings("0.1*(1 - R)") | {"z": "-0.5*z + x"}
    (cycle,) = refugia.cycles(make(equations, signed=True))
    assert cycle.multipliers == pytest.approx(np.exp([-0.4 * math.pi, -math.pi]), rel=1e-5)


def test_a_boundary_cycle_is_unstable_if_it_can_be_invaded():
    model = refugia.load("food-chain")
    (invaded,) = refugia.cycles(model)
    (safe,) = refugia.cycles(model.with_parameters(d2=0.025))
    assert invaded.maximum["z"] == 0 and not invaded.stable and safe.stable
    growth = np.abs(invaded.multipliers[0]) * math.exp(-0.015 * safe.period)
    assert np.abs(safe.multipliers - growth).min() < 1e-6


def test_the_separatrix_divides_survival_from_collapse():
    model = refugia.load("predator-harvest")
    branches = list(saddle_manifolds(model, ((0, 12), (0, 40)), stable=True))
    assert len(branches) == 2
    points = np.concatenate(branches)
    tried = points[(points[:, 0] > 1) & (points[:, 0] < 12) & (points[:, 1] < 20)][::4]
    assert len(tried) >= 3 and np.ptp(tried[:, 0]) > 5
    for x, y in tried:
        below, above = (refugia.simulate(model, {"x": x, "y": y * k}, 300) for k in (0.999, 1.001))
        assert below.events and not above.events


def test_the_lorenz_exponent():
    model = make({"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}, signed=True)
    assert refugia.lyapunov_exponent(model).value == pytest.approx(0.906, abs=0.01)


@pytest.mark.parametrize(("a", "exponent"), [(7, 0), (9, -0.0125)])
def test_the_exponents_of_a_cycle_and_a_focus(a, exponent):
    model = refugia.load("holling-ii").with_parameters(a=a)
    assert refugia.lyapunov_exponent(model).value == pytest.approx(exponent, abs=2e-4)
