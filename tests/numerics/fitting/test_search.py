"""The search must end no higher than the parameters that made the counts."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import odeint

import refugia
from generated.censuses import census
from refugia.numerics.fitting.banded import NormalEquations
from refugia.numerics.fitting.descent import minimised
from refugia.numerics.fitting.estimation import attempt
from refugia.numerics.fitting.guesses import Guesser
from refugia.numerics.fitting.misfit import Effort, Observations, Problem
from support import make

CASES = Path(__file__).parents[2] / "cases" / "counts"
CLASSIC = refugia.load("lotka-volterra")


def problem_of(model, t, counts, errors="normal"):
    return Problem.of(model, Observations(t, counts), errors, None)


def classic_orbit(t):
    rates = lambda u, _: [u[0] * (0.9 - 0.02 * u[1]), u[1] * (0.01 * u[0] - 0.5)]  # noqa: E731
    return odeint(rates, [200, 45], t, rtol=1e-10)


def test_a_long_noisy_cycle():
    assert refugia.fit(CLASSIC, CASES / "long-noisy-cycle.csv").sum_of_squares <= 52_128


@pytest.mark.parametrize("seed", [1, 4, 14])
def test_tables_with_a_badly_counted_stretch(tmp_path, seed):
    table = census(seed)
    assert table.fit(tmp_path).sum_of_squares <= table.true_sum_of_squares


def test_negative_counts_fit_under_normal_errors_only():
    t = np.linspace(0, 120, 110)
    noise = np.random.default_rng(0).normal(0, 25, (len(t), 2))
    noise[0, 1] = -50
    counts = classic_orbit(t) + noise
    assert counts[0, 1] < 0 and (counts < 0).sum() > 20
    problem = problem_of(CLASSIC, t, counts)
    assert problem.sum_of_squares(attempt(problem, 0)) <= np.square(noise).sum()
    with pytest.raises(refugia.RefugiaError, match=r"-\d.* has no logarithm. Use normal errors"):
        problem_of(CLASSIC, t, counts, "lognormal")


def test_a_long_table_whose_species_take_turns():
    t = np.linspace(0, 150, 1000)
    noise = np.random.default_rng(0).normal(0, 0.3, (len(t), 2))
    noise[::2, 0] = noise[1::2, 1] = np.nan
    problem = problem_of(CLASSIC, t, classic_orbit(t) * np.exp(noise), "lognormal")
    assert attempt(problem, 0)[:4] == pytest.approx([0.9, 0.02, 0.5, 0.01], rel=0.1)


@pytest.mark.parametrize("signed", [True, False])
def test_variables_that_are_not_stepped_as_logarithms(signed):
    model = make({"x": "a - (b + 1)*x + x^2*y", "y": "b*x - x^2*y"}, signed=signed, a=1.0, b=3.0)

    def brusselator(u, _):
        return [1.5 - 5 * u[0] + u[0] ** 2 * u[1], 4 * u[0] - u[0] ** 2 * u[1]]

    t = np.linspace(0, 60, 150)
    noise = np.random.default_rng(0).normal(0, 0.2, (len(t), 2))
    problem = problem_of(model, t, odeint(brusselator, [1, 2], t, rtol=1e-10) + noise)
    assert problem.sum_of_squares(attempt(problem, 0)) <= np.square(noise).sum()


def test_rates_that_change_with_time():
    t = np.linspace(0, 20, 40)
    counts = 3 * np.exp(0.05 * t + 0.8 * (1 - np.cos(t)))
    problem = problem_of(make({"x": "x*(r + e*sin(t))"}, r=0.1, e=0.3), t, counts[:, None])
    assert attempt(problem, 0) == pytest.approx([0.05, 0.8, 3], rel=1e-4)


def test_parameters_follow_the_units():
    model = refugia.load("holling-ii")
    guesser = Guesser(problem_of(model, np.arange(9.0), np.tile([3e5, 2e-3], (9, 1))))
    (prey, predators), pace = guesser.units, 1 / 365
    factors = [prey, prey, pace, pace * prey / predators, pace, pace]
    assert guesser.rescaled(pace)[:6] == pytest.approx(model.vector * factors, rel=1e-3)


def test_a_descent_ends_when_its_effort_is_spent():
    effort = Effort(10)

    def valley(u):
        effort.left -= 1
        return np.array([100 * (u[1] - u[0] ** 2), 1 - u[0]])

    minimised(valley, np.array([-1.2, 1.0]), np.zeros(2, bool), 1e-5, effort)
    assert -10 < effort.left <= 0


def test_the_banded_step_is_the_dense_one():
    normal = np.random.default_rng(0).normal
    gaps, flows, pulls = normal(size=(5, 2)), normal(size=(5, 2, 2)), normal(size=(5, 2, 3))
    places = np.array([[0], [1], [3], [4], [4]]) + 2 * np.arange(4)
    slopes, misses = normal(size=(5, 4)), normal(size=5)
    equations = NormalEquations.of_joins(gaps, flows, pulls, 7.0)
    equations.add_counts(places, slopes, misses)
    dense = np.zeros((15, 15))
    for k in range(5):
        dense[2 * k : 2 * k + 2, 2 * k : 2 * k + 4] = 7 * np.c_[flows[k], -np.eye(2)]
        dense[2 * k : 2 * k + 2, 12:] = 7 * pulls[k]
        dense[10 + k, places[k]] = slopes[k]
    right = np.linalg.solve(
        dense.T @ dense + 0.3 * np.eye(15), -dense.T @ np.append(7 * gaps, misses)
    )
    assert np.concatenate(equations.step(0.3)) == pytest.approx(right)


def test_counts_from_one_time_are_refused():
    with pytest.raises(refugia.RefugiaError, match="from one time"):
        problem_of(CLASSIC, np.zeros(9), np.ones((9, 2)))
