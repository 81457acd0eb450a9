"""Chance, against the master equation and closed forms. Bounds are four standard errors."""

import math

import numpy as np
import pytest
from scipy import stats

import refugia
from refugia.equations.events import events_of
from refugia.equations.printing import to_text
from support import make, reference


@reference("chance")
def test_against_the_master_equation(case):
    model, count = make(case["equations"], start=case["start"], **case["parameters"]), 40_000
    runs = refugia.ensemble(model, case["size"], count, 3, [0, case["until"]])
    assert runs.exact and (runs.states[:, 0] == model.starts[0]).all()
    for name, x in zip(model.variables, runs.states[:, 1].T, strict=True):
        zero, deviation = case["zero"][name], case["deviation"][name]
        assert abs((x == 0).mean() - zero) < 4 * math.sqrt(zero * (1 - zero) / count)
        assert abs(x.mean() - case["mean"][name]) < 4 * deviation / math.sqrt(count)
        assert x.std() == pytest.approx(deviation, 0.04)


def test_waiting_times_are_exponential():
    times = np.array([0.01, 0.3, 1, 3, 6, 8, 9])
    gone = refugia.ensemble(make({"x": "-x"}), 1, 400_000, 1, times).gone[:, 0]
    expected = 1 - np.exp(-times)
    assert (np.abs(gone - expected) < 4 * np.sqrt(expected * (1 - expected) / 400_000)).all()


@pytest.mark.parametrize("size", [300, 3000, 1e7, 1e12])
def test_leaps_keep_the_mean_and_the_variance(size):
    model, count = make({"x": "2 - x"}), 4000
    runs = refugia.ensemble(model, size, count, 1, [1])
    counts, kept = runs.states[:, 0, 0] * size, math.exp(-1)
    mean, variance = size * (2 - kept), size * (kept * (1 - kept) + 2 * (1 - kept))
    assert abs(counts.mean() - mean) < max(4 * math.sqrt(variance / count), 1e-4 * mean)
    assert counts.var() == pytest.approx(variance, 4 * math.sqrt(2 / count))
    assert runs.exact == (size == 300) == ("leap" not in runs.message)


def test_a_rare_species_stays_exact_beside_one_that_leaps():
    model = make({"x": "1 - x", "y": "x*y - 0.8*y"}, start={"x": 1, "y": 3e-6})
    runs, share = refugia.ensemble(model, 1e6, 4000, 1, [5]), 0.36797
    assert not runs.exact and abs(runs.gone[0, 1] - share) < 4 * math.sqrt(share / 4000)


def test_rates_that_change_with_time():
    runs = refugia.ensemble(make({"x": "1 + sin(3*t)"}, start={"x": 0}), 5, 4000, 1, [2])
    mean = 5 * (2 + (1 - math.cos(6)) / 3)
    assert abs(5 * runs.states.mean() - mean) < 4 * math.sqrt(mean / 4000)
    assert "held" in runs.message and not runs.exact


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ({"x": "a*x*(1 - x/b)"}, [("a*x", "", "x"), ("a*x^2/b", "x", "")]),
        ({"x": "(a - b)*x"}, [("a*x", "", "x"), ("b*x", "x", "")]),
        ({"x": "-a*x*y/(b + x)", "y": "y*(x*a/(x + b))"}, [("a*x*y/(b + x)", "x", "y")]),
        ({"x": "-a*x*y", "y": "b*a*x*y"}, [("a*x*y", "x", ""), ("b*a*x*y", "", "y")]),
        ({"x": "a*(y - x)", "y": "a*(x - y)"}, [("a*x", "x", "y"), ("a*y", "y", "x")]),
    ],
)
def test_rates_are_multiplied_out_into_events(equations, expected):
    events = events_of(make(equations, a=1, b=2).system)
    assert [(to_text(rate), loser, gainer) for rate, loser, gainer in events] == expected


@pytest.mark.parametrize("rate", ["-3", "a", "a*x", "x*log(0.01/x)", "-x/(x + x^2)"])
def test_no_count_goes_below_zero(rate):
    runs = refugia.ensemble(make({"x": rate}, a=-3), 10, 50, 1, np.linspace(0, 30, 60))
    assert runs.states.min() == 0 and runs.gone[-1, 0] == 1


def test_a_move_keeps_the_total():
    model = make({"x": "y - x", "y": "x - y"}, start={"x": 1, "y": 0})
    for size in (20, 20_000):
        counts = np.round(refugia.ensemble(model, size, 50, 1, [9]).states * size)
        assert (counts.sum(axis=2) == size).all() and np.ptp(counts[:, 0, 0]) > 0


@pytest.mark.parametrize("size", [2, 300])
def test_a_run_depends_on_its_seed_and_number_alone(size):
    model, times = refugia.load("holling-ii"), [1, 5]
    few, many, other = (refugia.ensemble(model, size, *x, times) for x in ((3, 7), (11, 7), (3, 8)))
    assert (few.states == many.states[:3]).all() and (few.states != other.states).any()


def test_the_sentence_and_its_error():
    model = refugia.load("lotka-volterra")
    runs = refugia.ensemble(model, 2, 300, 1)
    lost = int((runs.states[:, -1, 1] == 0).sum())
    assert f"With 60 prey, predators die out by t = 40 in {lost / 300:.0%} of runs" in runs.sentence
    interval = stats.binomtest(lost, 300).proportion_ci(method="wilson")
    assert runs.gone_between[:, -1, 1] == pytest.approx([interval.low, interval.high])
    assert "in any of 30 runs" in refugia.ensemble(model, 500, 30).sentence
    assert len(runs.figure().data) > len(runs.figure(gone=True).data) > 2


def test_a_population_that_explodes_is_said_to():
    runs = refugia.ensemble(make({"x": "x"}), 50, 5, 1, [1, 500])
    assert np.isinf(runs.states[:, 1]).all() and "past all counting" in runs.message


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("ricker", {}, "map"),
        ("hutchinson", {}, "delay to 0"),
        ("holling-ii", {"size": -1}, "individuals in one unit"),
        ("holling-ii", {"size": 1e20}, "Lower the size"),
        ("holling-ii", {"runs": 0.5}, "whole number"),
        ("holling-ii", {"seed": -1}, "seed"),
        ("holling-ii", {"runs": 10**7, "times": [100]}, "hours"),
    ],
)
def test_what_cannot_be_run_says_why(model, options, words):
    with pytest.raises(refugia.RefugiaError, match=words):
        refugia.ensemble(refugia.load(model), **options)
