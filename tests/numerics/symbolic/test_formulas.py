"""Formulas, read back from their text, against the numerics at random values and the papers."""

import json
import math
from operator import add, mul, neg, sub

import numpy as np
import pytest

import refugia
from generated.recipes import draw
from refugia.catalogue import catalogue, read_file
from refugia.cli import main
from refugia.equations.arithmetic import value_at
from refugia.equations.expression import fold
from refugia.equations.parser import parse
from refugia.equations.relations import read_relation
from refugia.numerics.equilibria.invasion import invasions
from refugia.papers.library import papers
from support import make, model_of, reference

OF_PAPERS = [model.id for paper in papers().values() for model in paper.models]
RATIONAL = [name for name, model in catalogue().items() if refugia.formulas(model).equilibria]
OPERATORS = {"+": add, "-": sub, "*": mul, "neg": neg}


def value(text, values):
    return value_at(parse(text), values)


def hold(conditions, values):
    tests = map(read_relation, conditions)
    return all(x.holds(value_at(x.left, values), value_at(x.right, values)) for x in tests)


def roots_of(each, values):
    if not each.polynomial:
        return [{}]
    name = next(iter(each.state))
    known = values | {name: np.polynomial.Polynomial([0, 1])}

    def visit(expr, args):
        if expr.op == "^":
            return args[0] ** int(args[1])
        return OPERATORS[expr.op](*args) if args else known.get(expr.name, float(expr.value))

    (polynomial,) = fold([parse(each.polynomial)], visit)
    return [{name: root.real} for root in polynomial.roots() if not root.imag]


def predicted(found, model):
    """Each equilibrium that the text of the formulas says there is, with all its values."""
    for each in found.equilibria:
        for root in roots_of(each, model.parameters):
            values = model.parameters | root
            for name, text in each.state.items():
                values[name] = value(text, values)
            for (i, j), text in np.ndenumerate(each.jacobian):
                values[f"J_{i + 1}{j + 1}"] = value(str(text), values)
            if all(math.isfinite(values[x]) for x in model.variables) and hold(each.exists, values):
                yield each, values


def compare(found, model):
    names, exact = model.variables, refugia.equilibria(model)
    ours = sorted(predicted(found, model), key=lambda x: [float(f"{x[1][k]:.7g}") for k in names])
    assert len(ours) == len(exact), model
    for number, ((each, values), other) in enumerate(zip(ours, exact, strict=True), 1):
        assert [values[name] for name in names] == pytest.approx(other.vector, rel=1e-6), model
        matrix = [[value(text, values) for text in row] for row in each.jacobian]
        assert matrix == pytest.approx(other.jacobian, rel=1e-5, abs=1e-9), model
        assert each.stable is None or hold(each.stable, values) == other.stable, model
        rates = {x.invaders: x.rate for x in invasions(model) if x.number == number}
        assert {k: value(x, values) for k, x in each.invasions.items()} == pytest.approx(rates)


def scattered(model, seed):
    chance = np.random.default_rng(seed)
    ranges = {name: model.range_of(name) for name in model.parameters}
    return model.with_parameters(
        **{k: float(f"{chance.uniform(*x):.6g}") for k, x in ranges.items()}
    )


@pytest.mark.parametrize("name", RATIONAL)
def test_states_and_conditions_at_random_values(name):
    model = refugia.load(name)
    found = refugia.formulas(model)
    for seed in range(12):
        compare(found, scattered(model, seed))


def crosses(threshold, model, name, at):
    sides = (model.parameters | {name: at * (1 + way * 1e-6)} for way in (-1, 1))
    return math.prod(value(threshold.condition, side) for side in sides) < 0


def check_thresholds(found, model, name, points):
    for kind, at in points:
        ours = [x for x in found.thresholds if x.kind == kind and crosses(x, model, name, at)]
        assert ours or f"{kind} condition" in found.message.lower(), (model, name, kind, at)
        for each in ours[:1] if ours and name in ours[0].solved else ():
            assert value(each.solved[name], model.parameters) == pytest.approx(at, rel=1e-6)


@pytest.mark.parametrize("name", RATIONAL)
def test_every_threshold_of_a_diagram_has_its_condition(name):
    base = refugia.load(name)
    found = refugia.formulas(base)
    for seed, parameter in enumerate(base.parameters):
        model = scattered(base, seed) if seed % 2 else base
        points = refugia.bifurcations(model, parameter, cycles=False).points
        check_thresholds(found, model, parameter, [(p.kind, p.value) for p in points])


@reference("bifurcations")
def test_reference(case):
    model = model_of(case)
    found = refugia.formulas(model)
    if any("exp" in rate for rate in model.equations.values()):
        assert "not ratios of polynomials" in found.message and not found.complete
    else:
        check_thresholds(
            found, model, case["vary"], [(p["kind"], p["value"]) for p in case["points"]]
        )


@pytest.mark.parametrize("name", OF_PAPERS)
def test_the_papers_models_are_worked_out(name):
    found = refugia.formulas(refugia.load(name))
    assert found.complete == (name != "reserve-escape")
    assert found.complete or "Too large" in found.message


@pytest.mark.parametrize(
    ("name", "kind", "slider", "printed"),
    [
        ("logistic-prey", "transcritical", "K", "gamma/delta"),
        ("holling-ii", "transcritical", "K", "a*gamma/(delta - gamma)"),
        ("holling-ii", "hopf", "K", "a*(delta + gamma)/(delta - gamma)"),
        ("prey-harvest", "fold", "h1", "alpha*K/4"),
        ("refuge-beddington-scaled", "transcritical", "m", "1 - d/(e - b*d)"),
        ("reserve-specialist", "transcritical", "sigma1", "r*(s - sigma2)/s"),
        ("reserve-escape", "transcritical", "beta", "r2 - r2*alpha/r1"),
    ],
)
def test_the_papers_own_thresholds(name, kind, slider, printed):
    model = scattered(refugia.load(name), 1)
    first = next(each for each in refugia.formulas(model).thresholds if each.kind == kind)
    assert value(first.solved[slider], model.parameters) == pytest.approx(
        value(printed, model.parameters)
    )


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("reserve-specialist", "s*r^2/(L*sigma2^2*K^2)*x^3 - 2*r*s*(r - sigma1)/(K*L*sigma2^2)*x^2"
         " + (s*(r - sigma1)^2/(L*sigma2^2) - (s - sigma2)*r/(sigma2*K))*x"
         " + (r - sigma1)*(s - sigma2)/sigma2 - sigma1"),
        ("reserve-escape", "(r1*x/K + alpha - r1)^2*x*r2/(L*beta^2) - alpha"
         " - (r2 - beta)*(r1*x/K + alpha - r1)/beta"),
    ],
)  # fmt: skip
def test_the_papers_own_cubics(name, printed):
    model = scattered(refugia.load(name), 2)
    cubic = refugia.formulas(model).equilibria[1].polynomial
    at = [model.parameters | {"x": x} for x in (0.3, 2, 17, 50, 120)]
    ratios = [value(cubic, values) / value(printed, values) for values in at]
    assert ratios == pytest.approx([ratios[0]] * 5)


def test_dubeys_theorems_2_and_4_follow_from_the_signs_alone():
    for name in ("reserve-specialist", "reserve-generalist"):
        assert refugia.formulas(refugia.load(name)).equilibria[-1].stable == []


@pytest.mark.parametrize(
    ("rates", "kinds"),
    [
        ({"x": "p*x - x^3"}, ["pitchfork"]),
        ({"x": "p - x^2"}, ["fold"]),
        ({"x": "p*x - x^2"}, ["transcritical"]),
        ({"x": "y", "y": "p*y - x - x^2*y"}, ["hopf"]),
        ({"x": "10*(y - x)", "y": "x*(p - z) - y", "z": "x*y - 8/3*z"}, ["pitchfork", "hopf"]),
    ],
)
def test_normal_forms(rates, kinds):
    model = make(rates, True, p=-0.5)
    found = refugia.formulas(model)
    assert [each.kind for each in found.thresholds] == kinds
    for p in (-2, 0.5, 30):
        compare(found, model.with_parameters(p=p))


def test_what_is_held_or_left_out_is_said():
    hill = refugia.formulas(make({"x": "x^n/(1 + x^n) - exp(-k)*x"}, n=2, k=1))
    assert "n = 2" in hill.message and len(hill.equilibria) == 3
    line = refugia.formulas(make({"S": "-b*S*I", "I": "b*S*I - I"}, b=2))
    assert "line" in line.message and not line.complete
    assert "change with time" in refugia.formulas(refugia.load("seasonal-harvest")).message


@pytest.mark.parametrize("seed", range(30))
def test_generated_models(seed):
    model = read_file(draw(seed).text, "web.toml")
    found = refugia.formulas(model)
    if found.equilibria and "left out" not in found.message and refugia.equilibria(model).complete:
        compare(found, model)
    else:
        assert not found.complete or not refugia.equilibria(model).complete


def test_the_command(capsys):
    assert main(["formulas", "holling-ii", "--json"]) == 0
    hopf = json.loads(capsys.readouterr().out)["thresholds"][1]
    assert hopf["solved"]["K"] == "a*(gamma + delta)/(delta - gamma)"
