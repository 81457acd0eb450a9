"""Least squares from several starts, each of which can be tried on its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Array
from ..solvers.kinds import Analysis, has
from .descent import Coordinates, minimised
from .guesses import Guesser
from .misfit import Effort, Problem
from .shooting import Shooting

_ROWS_TO_SEARCH = 600
_EFFORT = 200_000  # for the main part of an attempt, with up to 12 unknowns


class _Plan(NamedTuple):
    """How multiple shooting sets out."""

    peak: int | None  # of the periodogram, to sketch a cycle from; None joins up the counts
    memory: float  # the cycles over which the pieces hold together at first
    forgiving: bool
    matched: bool  # whether the parameters are first matched to the sketch's slopes


_PLANS = (
    _Plan(0, 0.5, True, True),
    _Plan(None, 0.1, True, False),
    _Plan(0, 1.0, False, False),
    _Plan(None, 0.2, False, True),
    _Plan(1, 1.0, True, False),
    _Plan(2, 1.0, False, True),
)
ATTEMPTS = len(_PLANS) + 4


def _descended(problem: Problem, guess: Array, effort: Effort) -> Array:
    rough = replace(problem, tolerance=1e-8, effort=effort)
    return minimised(rough.misses, guess, problem.positive, 1e-5, effort)


def _effort(problem: Problem, times: float = 1.0) -> Effort:
    return Effort(times * _EFFORT * max(len(problem.names) / 12, 1))


def _in_pieces(guesser: Guesser, plan: _Plan) -> Array:
    problem, sketcher = guesser.problem, guesser.sketcher
    frequency = sketcher.frequencies[(plan.peak or 0) % len(sketcher.frequencies)]
    course = sketcher.smoothed() if plan.peak is None else sketcher.periodic(frequency)
    guess = guesser.rescaled(guesser.pace_for(frequency))
    if plan.matched:
        guess = guesser.matched(guess, course)
    shooting = Shooting(problem, sketcher, guess, _effort(problem), plan.forgiving)
    guess = shooting.joined(course, plan.memory * sketcher.nodes_in_a_cycle)
    return _descended(problem, guess, _effort(problem, 0.5))


def _in_one_piece(guesser: Guesser, number: int, times: float) -> Array:
    """From the model as it is, rescaled or matched to the slopes. Later starts are scattered."""
    problem = guesser.problem
    guess = guesser.rescaled() if number % 3 else guesser.as_it_is
    if number % 3 == 1:
        guess = guesser.matched(guess, guesser.sketcher.smoothed())
    if number >= 3:
        scatter = np.random.default_rng(number).normal(0, 0.7, len(guess))
        scatter[len(problem.free) :] = 0
        guess = Coordinates(guess, problem.positive).at(scatter)
    # A cycle that drifts out of step traps a fit, so it takes the early counts first.
    for share in (0.25, 0.5):
        early = problem.data.rows(slice(int(share * len(problem.data.t))))
        if early.counted.sum() > len(guess) and early.t[-1] > 0:
            guess = _descended(replace(problem, data=early), guess, _effort(problem, times / 3))
    return _descended(problem, guess, _effort(problem, times))


def attempt(problem: Problem, number: int) -> Array:
    """One start, followed to its minimum, the same on every run."""
    # Every other row could be all one species, or all at one phase of the cycle.
    rows = np.random.default_rng(0).permutation(len(problem.data.t))[:_ROWS_TO_SEARCH]
    thinned = problem.data.rows(np.sort(rows))
    if thinned.counted.sum() > len(problem.names) and thinned.t[-1] > 0:
        problem = replace(problem, data=thinned)
    with np.errstate(all="ignore"):
        guesser = Guesser(problem)
        # Pieces all start at time 0, which will not do for rates that change with time.
        plans = _PLANS if has(problem.model_at(guesser.as_it_is), Analysis.RESTART) else ()
        if number < len(plans):
            return _in_pieces(guesser, plans[number])
        return _in_one_piece(guesser, number - len(plans), 0.5 if plans else 1.0)


def polished(problem: Problem, guess: Array) -> Array:
    effort = _effort(problem, 4)
    return minimised(replace(problem, effort=effort).misses, guess, problem.positive, 1e-13, effort)
