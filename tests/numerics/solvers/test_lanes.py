"""Orbits that share the processor's lanes, and the traps that end them early."""

import numpy as np
import pytest

import refugia
from refugia.equations.native import NativeFunction
from refugia.equations.parser import parse
from refugia.numerics.attractors.fate import AttractorMapper, Ending
from refugia.numerics.equilibria.root_search import typical_sizes
from refugia.numerics.solvers.evaluation import evaluate
from support import flows, make

OWN = {
    "library calls": make({"x": "x*(1 - x^0.7) - x*y*tanh(x)", "y": "y*(log(1 + 3*x) - m)"}, m=0.5),
    "emptied": make({"x": "x*(1 - x/4) - x*y - h", "y": "0.1 + y*(x - 1)"}, h=0.5),
    "stiff": make({"x": "k*(x*(1 - x) - x*y/(0.3 + x))", "y": "y*(x/(0.3 + x) - 0.4)"}, k=3000.0),
    "switched": make({"x": "x*(1 - x/9) - min(x, c)*y", "y": "y*(min(x, c) - 1)"}, c=2.0),
    "blows up": make({"x": "r*x*(x - 1)", "y": "y*(1 - y)"}, r=1.0),
    "Lorenz": make({"x": "s*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8*z/3"}, True, s=10.0),
}


@pytest.mark.parametrize("name", [*flows(), *OWN])
def test_an_orbit_has_the_same_fate_to_the_bit_alone_and_in_company(name):
    model, random = OWN.get(name) or refugia.load(name), np.random.default_rng(1)
    starts = typical_sizes(model) * random.lognormal(0, 1, (13, len(model.variables)))
    starts[5, 0] = 0
    ps = np.tile(model.vector, (13, 1))
    ps[:, 0] *= random.uniform(0.8, 1.2, 13)
    mapper = AttractorMapper(model, 2000, 1e-7)
    together = mapper.many(starts, ps)
    for row in range(13):
        alone = mapper.many(starts[[row]], ps[[row]])
        for part, values in vars(alone).items():
            np.testing.assert_array_equal(values[0], vars(together)[part][row], part)


def test_the_exponential_is_right_to_the_last_place_over_all_floats():
    function, none = NativeFunction([parse("exp(x)")], "x", []), np.empty(0)
    random = np.random.default_rng(0)
    x = np.concatenate([random.uniform(-746, 709.7, 50_000), random.normal(0, 1, 50_000)])
    ours = evaluate(function, x[:, None], none)[:, 0]
    assert (np.abs(ours - np.exp(x)) <= 2 * np.spacing(ours)).all()
    ends = np.array([[0, np.nan, np.inf, -np.inf, 709.79, 1e305, -745.1, -745.2, -1e305]]).T
    expected = [1, np.nan, np.inf, 0, np.inf, np.inf, 5e-324, 0, 0]
    np.testing.assert_array_equal(evaluate(function, ends, none)[:, 0], expected)


def crowd(low, high):
    return np.random.default_rng(2).uniform(low, high, (2000, 2))


@pytest.mark.parametrize("radius", [0.06, 0.15, 0.4])
def test_a_trap_stays_inside_an_unstable_cycle(radius):
    growth = "(((x - 1)^2 + (y - 1)^2)/R^2 - 1)*(2 - ((x - 1)^2 + (y - 1)^2)/R^2)/4"
    rates = {"x": f"(x - 1)*{growth} - (y - 1)", "y": f"(y - 1)*{growth} + (x - 1)"}
    starts = crowd(1 - 1.1 * radius, 1 + 1.1 * radius)
    fates = AttractorMapper(make(rates, R=radius), 3000, 1e-7).many(starts)
    inside = np.hypot(*(starts - 1).T) < radius
    assert (fates.are(Ending.STEADY) == inside).all()


@pytest.mark.parametrize("gap", [0.05, 0.12, 0.3])
def test_a_trap_stops_short_of_a_saddle(gap):
    rates = {"x": "x*(1 - x)*(x - 1 - g)*(x - 1 - 2*g)/g^2", "y": "y*(x - y)"}
    starts = crowd(1 - gap, 1 + 3 * gap)
    fates = AttractorMapper(make(rates, g=gap), 3000, 1e-7).many(starts)
    expected = np.where(starts[:, 0] < 1 + gap, 1, 1 + 2 * gap)
    assert fates.states == pytest.approx(np.column_stack([expected, expected]), abs=1e-9)
