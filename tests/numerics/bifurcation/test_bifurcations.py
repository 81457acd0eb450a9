import math

import numpy as np
import pytest
from scipy.integrate import odeint

import refugia
from refugia.catalogue import catalogue
from refugia.numerics.equilibria.stability import jacobian_at
from refugia.numerics.solvers.evaluation import rates_at
from support import make, model_of, reference

NESTED = {"x": "x^2*(1 - x)/(n + x) - x*y", "y": "-y*(m - x)"}


def points_of(equations, interval=(-1, 1), **options):
    return refugia.bifurcations(
        make(equations, signed=True, p=0.5), "p", interval, **options
    ).points


def criticality_by_scipy(case, point):
    """At the point itself only the nonlinear terms act, so a small orbit shrinks or grows."""
    model = model_of(case).with_parameters(**{case["vary"]: point["value"]})
    rest = np.array(list(point["state"].values()))
    values, vectors = np.linalg.eig(jacobian_at(model, rest))
    k = np.argmax(np.where(values.imag > 0, values.real, -np.inf))
    way = vectors[:, k].real / np.abs(vectors[:, k] / np.where(rest, rest, 1)).max()
    period = 2 * math.pi / values[k].imag
    times = np.arange(60 * 32) * period / 32

    def drift(push):
        states = odeint(lambda u, _: rates_at(model, u), rest + push * way, times, rtol=1e-12)
        sizes = np.abs((states - rest) @ np.linalg.inv(vectors)[k]).reshape(3, -1).mean(axis=1)
        return sizes[2] / sizes[1] - 1

    # Cubic terms make the drift go as the square of the push, and quintic ones as its fourth power.
    small, large = drift(0.05), drift(0.1)
    return "degenerate" if large / small > 8 else "supercritical" if small < 0 else "subcritical"


@reference("bifurcations")
def test_reference(case):
    found = refugia.bifurcations(model_of(case), case["vary"], case["range"], cycles=False).points
    assert [point.kind for point in found] == [point["kind"] for point in case["points"]]
    for ours, theirs in zip(found, case["points"], strict=True):
        assert ours.value == pytest.approx(theirs["value"], abs=1e-9)
        assert ours.state == pytest.approx(theirs["state"], rel=1e-7, abs=1e-8)
        if ours.kind == "hopf":
            assert ours.criticality == criticality_by_scipy(case, theirs)


@pytest.mark.parametrize("shift", ["", " - 0.3 - p/2 - p^2"])
@pytest.mark.parametrize(
    ("rate", "kind"),
    [
        ("Q - X^2", "fold"),
        ("Q*X - X^2", "transcritical"),
        ("Q*X - X^3", "pitchfork"),
        ("Q*X + X^3", "pitchfork"),
    ],
)
def test_normal_forms_also_in_disguise(rate, kind, shift):
    rate = rate.replace("X", f"(x{shift})").replace("Q", "(p - 0.123)")
    (point,) = points_of(
        {"x": f"{rate} + y - x", "y": f"{rate} + 2*(x - y) + y - x"} if shift else {"x": rate}
    )
    assert point.kind == kind and point.value == pytest.approx(0.123, abs=1e-8)


def test_sotomayors_values():
    (point,) = points_of({"x": "3*p*x - 5*x^2 + x^3/100", "y": "-y"})
    assert list(point.conditions.values()) == pytest.approx([0, 3, -10, 0.06])


@pytest.mark.parametrize(
    ("cubic", "word"), [(-2, "supercritical"), (3, "subcritical"), (0, "degenerate")]
)
def test_hopfs_coefficient(cubic, word):
    growth = f"(p + {cubic}*(x^2 + y^2))"
    (point,) = points_of({"x": f"{growth}*x - 2*y", "y": f"{growth}*y + 2*x"})
    assert (point.kind, point.criticality) == ("hopf", word)
    assert point.lyapunov_coefficient == pytest.approx(cubic) and point.period == pytest.approx(
        math.pi
    )


def test_a_neutral_saddle_is_no_hopf_point():
    assert points_of({"x": "p*x + y", "y": "x"}) == []


def test_two_crossings_close_together():
    found = points_of({"x": "(1e-6 - (p - 0.3)^2)*x - y - x^3", "y": "x"}, cycles=False)
    assert [point.value for point in found] == pytest.approx([0.299, 0.301], abs=1e-7)


@pytest.mark.parametrize("radius", [0.3, 0.002])
def test_an_isolated_branch(radius):
    found = points_of({"x": f"{radius}^2 - (x - 2)^2 - (p - 0.31)^2"})
    assert [point.kind for point in found] == ["fold", "fold"]
    assert [point.value for point in found] == pytest.approx(
        [0.31 - radius, 0.31 + radius], abs=1e-9
    )


def test_a_near_miss_is_not_a_crossing():
    assert points_of({"x": "p*x - x^2 + 1e-6"}) == []


def test_a_branch_that_cannot_be_followed_says_why():
    diagram = refugia.bifurcations(make({"x": "sqrt(p) + 1 - x"}, p=1), "p", (-1, 1))
    assert "stops at p" in diagram.message and diagram.branches[0].values.min() < 1e-4


def test_a_fold_of_cycles():
    diagram = refugia.bifurcations(make(NESTED, n=0.0625, m=0.2), "m", (0.1, 0.9))
    (fold,) = (point for point in diagram.points if point.kind == "fold of cycles")
    assert fold.value == pytest.approx(0.202072, abs=1e-6) and fold.sentence.startswith("Above")


def test_an_isolated_ring_of_cycles():
    growth = "(0.25 - p^2 - (x^2 + y^2 - 2)^2)/10"
    found = points_of({"x": f"{growth}*x - y", "y": f"{growth}*y + x"})
    assert [(p.kind, round(p.value, 6)) for p in found] == [
        ("fold of cycles", v) for v in (-0.5, 0.5)
    ]


def test_rossler_doubles_its_period():
    found = points_of({"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - p)"}, (2, 4))
    doublings = [point.value for point in found if point.kind == "period doubling"]
    assert doublings == pytest.approx([2.8324, 3.8374], abs=2e-3)


def test_a_homoclinic_end():
    # The curve y^2 = x^2 - x^3 is an orbit exactly at p = 0, and cycles lie inside it.
    level = "(y^2 - x^2 + x^3 - p)"
    found = points_of({"x": "2*y", "y": f"2*x - 3*x^2 - y*{level}"}, (-0.3, 0.2))
    assert [(point.kind, point.value) for point in found] == [
        ("hopf", pytest.approx(-4 / 27)),
        ("infinite period", pytest.approx(0, abs=1e-4)),
    ]


def test_a_cycle_that_ends_on_a_fold():
    growth = "(1 - x^2 - y^2)"
    found = points_of({"x": f"{growth}*x - y*(p - y)", "y": f"{growth}*y + x*(p - y)"}, (0.5, 2))
    assert {point.kind: pytest.approx(point.value, abs=1e-3) for point in found} == {
        "fold": 1,
        "infinite period": 1,
    }


@pytest.mark.parametrize(
    ("model_id", "name", "sentence"),
    [
        ("refuge-beddington", "m", "Above m = 0.2577 the cycles give way to steady coexistence."),
        ("holling-ii", "K", "Below K = 11.25 the cycles give way to steady coexistence."),
        ("logistic-prey", "K", "Below K = 6, predators die out"),
        ("reserve-escape", "d", "Above d = 0.3569, predators die out"),
        (
            "predator-harvest",
            "h2",
            "Above h₂ = 2.88, steady coexistence near 6 and 23 is no longer",
        ),
    ],
)
def test_sentences(model_id, name, sentence):
    found = refugia.bifurcations(refugia.load(model_id), name, cycles=False).points
    assert any(point.sentence.startswith(sentence) for point in found)


@pytest.mark.parametrize("model", catalogue().values(), ids=catalogue())
def test_branches_hold_every_equilibrium_at_random_values(model):
    generator = np.random.default_rng(3)
    for name in list(model.parameters)[:4]:
        diagram = refugia.bifurcations(model, name, cycles=False)
        for value in generator.uniform(*diagram.range, 3):
            exact = refugia.equilibria(model.with_parameters(**{name: value}))
            passes = [
                (b, np.flatnonzero(np.diff(np.sign(b.values - value)))) for b in diagram.branches
            ]
            stable = sorted(bool(b.stable[k] or b.stable[k + 1]) for b, ks in passes for k in ks)
            assert stable == sorted(each.stable for each in exact), (name, value)


def test_curves_over_two_parameters_match_their_closed_forms():
    found = refugia.bifurcation_curves(refugia.load("holling-ii"), {"a": (1, 20), "K": (1, 30)})
    curves = {curve.kind: curve.values.T for curve in found.curves}
    assert set(curves) == {"hopf", "transcritical"}
    np.testing.assert_allclose(curves["hopf"][1], 1.25 * curves["hopf"][0], rtol=1e-7)
    np.testing.assert_allclose(
        curves["transcritical"][1], curves["transcritical"][0] / 8, rtol=1e-7
    )


@pytest.mark.parametrize(
    ("name", "ends"), [("b", (1, 2)), ("a", (2, 1)), ("a", 5), ("a", (0, math.nan))]
)
def test_wrong_arguments_raise(name, ends):
    with pytest.raises(refugia.RefugiaError):
        refugia.bifurcations(refugia.load("holling-ii"), name, ends)


@pytest.mark.parametrize("unit", [1.0, 1e-4, 1e-9])
def test_thresholds_that_differ_only_in_a_species_of_small_units_are_both_listed(unit):
    rates = {"x": "x*(1 - x/K)", "y": "p - (y/1000 - 2)^2"}
    model = make(rates, start={"x": unit, "y": 1000}, K=unit, p=0.5)
    points = refugia.bifurcations(model, "p", (-1, 1), cycles=False).points
    assert [point.kind for point in points] == ["fold", "fold"]
    assert sorted(point.state["x"] / unit for point in points) == pytest.approx([0, 1])


@pytest.mark.parametrize("unit", [1.0, 1e7])
def test_an_invasion_is_transcritical_whatever_the_units_of_the_resident(unit):
    rates = {"x": "x*(1 - x - y/U)", "y": "y*(K - y/U)"}
    model = make(rates, start={"x": 1, "y": unit}, K=0.7, U=unit)
    points = refugia.bifurcations(model, "K", (0.5, 2), cycles=False).points
    assert [(point.kind, point.value) for point in points] == [("transcritical", pytest.approx(1))]
