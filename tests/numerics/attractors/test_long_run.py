"""`long_run` and the exponent, against closed forms, reference values and SciPy."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import refugia
from refugia.cli import main
from refugia.scenes.scene import scene_of
from refugia.scenes.snapshot import take_snapshot
from support import ROOT, make

ALLEE = "x*(x/2 - 1)*(1 - x/10)"
CHAIN = {
    "x": "x*(1 - x) - 5*x*y/(1 + 3*x)",
    "y": "5*x*y/(1 + 3*x) - 0.1*y*z/(1 + 2*y) - 0.4*y",
    "z": "0.1*y*z/(1 + 2*y) - 0.01*z",
}

SHARES = {"x": "x*(1 - x)*(2*y - 1.1 + 0.2*x)", "y": "y*(1 - y)*(1 - 2*x)"}


def case(name, **values):
    return refugia.load(ROOT / "tests/cases/models" / f"{name}.toml").with_parameters(**values)


def flow(start=(), **rates):
    return make(rates, start=dict(zip(rates, start, strict=False)))


@pytest.mark.parametrize(
    ("name", "values", "kind", "lost", "words"),
    [
        ("runaway-chain", {"a": 0.9}, "closed orbit", "z", "z dies out, and x and y circle on a"),
        ("runaway-chain", {"a": 1.02}, "escape", "", "x and z together grow without bound"),
        ("waning-immunity", {}, "steady", "EIR", "E, I and R die out, and S settles at 1."),
        ("late-harvest", {}, "extinction", "x", "x dies out."),
        ("three-competitors", {}, "heteroclinic cycle", "", "take over in turn"),
        ("deep-crashes", {"K": 50}, "cycle", "", "once every 511 time units"),
        ("seasons", {}, "cycle", "", "once every 2 time units, which is 2 rounds of the seasons"),
    ],
)
def test_the_cases_and_the_page_agree(name, values, kind, lost, words):
    model = case(name, **values)
    fate = refugia.long_run(model)
    assert (fate.kind, fate.lost) == (kind, tuple(lost)) and words in fate.sentence
    for dragging in (False, True):
        assert take_snapshot(scene_of(model), dragging).story.sentence == fate.sentence


@pytest.mark.parametrize(
    ("model", "kind", "lost"),
    [
        (flow(x="-x^6"), "extinction", "x"),
        (flow(x="1e-6*x^2"), "escape", ""),
        (flow(x="1e-4*exp(x)"), "escape", ""),
        (flow(x="y", y="1 - y"), "escape", ""),
        (flow(x="1e-4/(3 - x)"), "undecided", ""),
        (flow(x="x*(1 - x - t/1e4)"), "extinction", "x"),
        (flow(x="x*(sin(t) - 0.1 - x)"), "extinction", "x"),
        (flow([8], x=f"{ALLEE} - 9*x*heav(t - 700)*heav(701 - t)"), "extinction", "x"),
        (flow(x="x*cos(t)"), "closed orbit", ""),
        (flow([2, 1, 3], x="x*(z - y)", y="y*(x - 1)", z="1 - z"), "closed orbit", ""),
        (flow([5, 3, 2], x="x*(y - z)", y="y*(z - x)", z="z*(x - y)"), "closed orbit", ""),
        (flow([2], x="x*(1 - y - z)", y="y*(x - 1)", z="z*(x - 1.2)"), "closed orbit", "z"),
        (
            flow([2, 1, 1.5], x="x - x*y", y="x*y - y", u="u*(2.3 - v)", v="u*v - v"),
            "quasi-periodic",
            "",
        ),
        (flow(x="x*(1 + 0.3*sin(t) + 0.3*sin(sqrt(2)*t) - x)"), "quasi-periodic", ""),
        (flow([0.8, 0.2, 8], **CHAIN, w="w*(0.1*x - 0.2)"), "chaos", "w"),
        (
            flow(
                x="x*(1 - x/5 - y/(1 + x))", y="y*(x/(1 + x) - 0.4)", j="x*a/9 - j", a="j - 0.9*a"
            ),
            "cycle",
            "ja",
        ),
        (case("closed-plankton", g=0.126), "cycle", ""),
        (flow([0.3, 0.5], **SHARES), "heteroclinic cycle", ""),
        (flow([1, 0.4], **SHARES), "steady", "y"),
        (case("deep-crashes", K=1000), "cycle", ""),
    ],
)
def test_kinds(model, kind, lost):
    fate = refugia.long_run(model)
    assert (fate.kind, fate.lost) == (kind, tuple(lost))


@pytest.mark.parametrize(("a", "b"), [(0.8, 1.19), (0.8, 1.2), (0.8, 1.21), (0.9, 3), (0.2, 1.9)])
def test_may_and_leonards_three_competitors(a, b):
    exact = {-1: "steady", 0: "closed orbit", 1: "heteroclinic cycle"}[np.sign(round(a + b - 2, 9))]
    assert refugia.long_run(case("three-competitors", a=a, b=b)).kind == exact


@pytest.mark.parametrize(
    ("model", "level"),
    [
        (flow([0.5], x="1e-10*x*(1 - x)"), 1),
        (flow([1e15], x=ALLEE), 10),
        (flow([1e17], x="1 - x"), 1),
        (flow(x="x*exp(-t)"), math.e),
        (flow([1, 0], x="x*(1 - x - y)", y="y*(x - 0.5) + heav(t - 500)*heav(501 - t)"), 0.5),
        (
            flow([0.99, 0.01, 0], x="-3*x*I", I="3*x*I - I", R="I"),
            brentq(lambda s: math.log(s / 0.99) + 3 * (1 - s), 1e-3, 0.3),
        ),
    ],
)
def test_where_it_rests(model, level):
    assert refugia.long_run(model).state["x"] == pytest.approx(level, rel=1e-6)


def test_a_balanced_start_that_ends_on_a_saddle_is_said_to_be_special():
    fate = refugia.long_run(flow([2, 2], x="1 - y", y="1 - x"))
    assert fate.state == pytest.approx({"x": 1, "y": 1}) and "exactly balanced" in fate.note


def test_rounding_does_not_pick_a_winner_in_silence():
    rivals = flow([2, 2], x="x*(3 - x - 2*y)", y="y*(3 - y - 2*x)")
    assert "balanced" in refugia.long_run(rivals).note
    assert "balanced" not in refugia.long_run(rivals, {"x": 2.001}).note


def test_periods():
    assert refugia.long_run(case("deep-crashes", K=50)).period == pytest.approx(511.3017, abs=1e-3)
    assert refugia.long_run(flow(x="x*(1 - x) - 3*x*heav(mod(t, 10) - 9.8)")).period == 10
    late = refugia.long_run(flow(x="x*(1 - x) + 0.3*x*sin(t)*heav(t - 900)"))
    assert late.period == pytest.approx(2 * math.pi)


def test_the_closed_orbit_is_the_one_that_the_start_reaches():
    def rates(t, u):
        x, y, z = np.exp(u)
        return [0.9 - y, x - 1 - z, y - 1]

    def crossing(t, u):
        return u[1]

    crossing.direction = 1
    run = solve_ivp(
        rates, (0, 300), np.log([0.5, 1, 2]), "DOP853", events=crossing, rtol=1e-10, atol=1e-10
    )
    period = np.diff(run.t_events[0])[-1]
    assert refugia.long_run(case("runaway-chain", a=0.9)).period == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "exponent"),
    [
        (case("decay-exponent"), -1),
        (flow(x="x*(1 - x)", y="y*(x - 1.25)"), -0.25),
        (flow(x="x*(1 - x)", y="y*(x - 4)"), -1),
        (flow([0.5, 0], x="x*(1 - x)", y="y*x"), -1),
        (flow(x="x*(sin(t) - 0.3)"), -0.3),
        (flow(x="x*(2 + sin(t) - x)", y="-0.5*y"), -0.5),
        (case("late-harvest"), -3),
        (make({"x": "y", "y": "1000*(1 - x^2)*y - x"}, signed=True), 0),
    ],
)
def test_exponents_are_in_the_populations(model, exponent):
    assert refugia.lyapunov_exponent(model).value == pytest.approx(exponent, abs=1e-3)


def test_the_command(capsys):
    main(["long_run", "holling-ii", "--set", "a=7", "--start", "x=3", "--json"])
    told = json.loads(capsys.readouterr().out)
    assert (told["kind"], told["lost"]) == ("cycle", [])
    assert told["period"] == pytest.approx(18.7, abs=0.05)


@pytest.mark.parametrize("decay", [0.3, 1, 2])
@pytest.mark.parametrize("mu", [0, 4])
def test_a_signed_variable_that_decays_makes_no_orbit_closed(decay, mu):
    # The circle of radius 2 attracts, unless mu is 0, when every circle is an orbit.
    pull = "mu*(1 - (x^2 + y^2)/4)"
    equations = {"x": f"x*{pull} - y", "y": f"x + y*{pull}", "z": "-k*z"}
    for start in np.random.default_rng(0).normal(size=(8, 3)).tolist():
        model = make(equations, True, dict(zip("xyz", start, strict=True)), mu=mu, k=decay)
        fate = refugia.long_run(model)
        assert fate.kind == ("cycle" if mu else "closed orbit")
        assert fate.period == pytest.approx(2 * math.pi)


def test_a_start_on_an_unstable_equilibrium_does_not_settle():
    fate = refugia.long_run(make({"x": "x*(0.5 - y/(1 + x))", "y": "y*(2*x/(1 + x) - 1)"}))
    assert fate.sentence == "x and y stay at 1 and 1." and "unstable" in fate.note


def test_a_lone_species_that_dies_out_has_its_rate_of_decline_as_exponent():
    model = replace(make({"x": "x*(1 - x^0.8) - 3*x/(1 + x)"}, start={"x": 0.1}), until=1e4)
    assert refugia.lyapunov_exponent(model).value == pytest.approx(-2, rel=1e-6)
