"""Search for the cycles that keep step with periodic forcing: yearly, or of several years."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...model import Array, Model
from ..equilibria.root_search import typical_sizes
from ..kernels.segments import ABSENT, FLOORED, LOGARITHM, PRESENT
from ..pacing import checkpoint
from ..periodic.coordinates import Mask
from ..periodic.measuring import unlikeness
from ..periodic.multipliers import AtPhases
from ..periodic.newton import approached
from ..periodic.problem import PeriodicProblem, Setting
from ..periodic.starting import Found, from_orbit, polished, problem_for
from ..solvers.choice import restarting_solver
from ..solvers.evaluation import rates_at

MOST_YEARS = 8
NO_PERIOD = "The rates change with time, but don't repeat from the start, so no cycle keeps step."
_WATCHED = 3 * MOST_YEARS
_LONGEST_RUN = 300  # years


def _is_face(model: Model, absent: Mask, year: float) -> bool:
    """Whether these species stay absent, all year."""
    state = np.where(absent, 0.0, 0.731 * typical_sizes(model))
    rates = rates_at(model, np.tile(state, (16, 1)), year * (np.arange(16) + 0.37) / 16)
    return not (rates[:, absent] > 0).any()


def _starts(model: Model, year: float) -> Array:
    """The model's own, a few scattered, and some that lack one species or have only the first."""
    signed, sizes = np.array(model.system.signed), typical_sizes(model)
    generator, count = np.random.default_rng(0), len(sizes)
    signs = np.where(signed, generator.choice([-1, 1], (10, count)), 1)
    scattered = signs * sizes * 10 ** generator.uniform(-2, 0.7, (10, count))
    masks = np.concatenate([np.eye(count), 1 - np.eye(count), 1 - np.tri(count)]) * ~signed > 0
    faces = [m for m in np.unique(masks, axis=0) if m.any() and _is_face(model, m, year)]
    return np.array([*model.starts[:4], *scattered, *(np.where(m, 0.0, sizes) for m in faces)])


def _yearly_states(model: Model, year: float, steps: int) -> tuple[Array, Array]:
    """For each start, the last years' first states; and those in coordinates of order one."""
    starts = _starts(model, year)
    solver = restarting_solver(model, -1.0 * np.array(model.system.signed))
    logs, floored = solver.modes == LOGARITHM, solver.modes == FLOORED
    u = np.where((logs | floored) & (starts <= 0), ABSENT, np.where(logs, np.log(starts), starts))
    history, left = [u], 2 * steps * len(starts)
    while len(history) < _LONGEST_RUN and (left > 0 or len(history) < 3):
        checkpoint()
        alive = np.isfinite(u).all(axis=1)
        u = u.copy()
        u[alive], taken = solver.advance(model.vector, u[alive], year, 1e-7, 5000)
        history.append(u)
        left -= taken
    every = np.array(history).swapaxes(0, 1)
    last = every[np.isfinite(u).all(axis=1), -_WATCHED:]
    states = np.where(logs, np.exp(last), np.where(last < PRESENT, 0, last))
    sizes = np.maximum(np.abs(states).max(axis=1, keepdims=True), 1e-9 * typical_sizes(model))
    return states, np.where(logs, np.maximum(last, -1e6), states / sizes)


def _near_returns(states: Array, u: Array, sizes: Array) -> Iterator[tuple[Array, int]]:
    """States that nearly come back, and after how many years."""
    falling = (np.diff(u, axis=0) < 0).all(axis=0) | (u[-MOST_YEARS:] < u[0] - 20).all(axis=0)
    dying = falling & (np.abs(states).max(axis=0) < 1e-6 * sizes)
    states, u, best = np.where(dying, 0.0, states), u[:, ~dying], np.inf
    for years in range(1, min(MOST_YEARS, len(u) - 1) + 1):
        gaps = np.abs(u[years:] - u[:-years]).max(axis=1, initial=0)
        if years == 1 or gaps.min() < min(0.05, 0.1 * best):
            yield states[gaps.argmin()], years
        best = min(best, gaps.min())
        if best < 1e-4:
            break


def _same(state: Array, other: Array, sizes: Array) -> bool:
    near = np.abs(state - other) <= 1e-3 * np.abs(other) + 1e-9 * sizes * (state * other <= 0)
    return bool(near.all())


def _from_shape(problem: PeriodicProblem, shape: AtPhases, year: float) -> Found | None:
    guess = problem.loop(shape, np.linspace(0, 1, 25), year, np.zeros(0))
    return polished(problem, approached(problem, guess))


def _from_mean(model: Model, year: float, states: Array) -> Found | None:
    """A longer cycle, or an irregular orbit, often winds round an unstable yearly one."""
    signed = np.array(model.system.signed)
    setting = Setting(model, typical_sizes(model), year=lambda _: year)
    problem = problem_for(setting, signed | (states[-1] > 0))
    mean = problem.coordinates.of(states.mean(axis=0))

    def shape(phases: Array) -> Array:
        return np.ones((*phases.shape, 1)) * mean

    return _from_shape(problem, shape, year)


def _from_folding(longer: Found) -> Found | None:
    """The mean of a cycle's years, which is near the yearly cycle that it doubled from."""
    problem, loop = longer
    yearly, turns = problem_for(problem.setting, problem.coordinates.present), problem.years

    def shape(phases: Array) -> Array:
        years = [problem.states(loop, (phases + k) / turns) for k in range(turns)]
        return yearly.coordinates.of(np.mean(years, axis=0))

    return _from_shape(yearly, shape, loop.period / turns)


def seasonal_loops(model: Model, year: float, steps: int) -> list[Found]:
    """Each has its least period. States that the seasons leave constant are among them."""
    with np.errstate(all="ignore"):
        runs = list(zip(*_yearly_states(model, year, steps), strict=True))
    sizes, loops = typical_sizes(model), []
    seen: list[tuple[Array, int]] = []  # new years' states: of cycles found, and of guesses

    def is_seen(state: Array, years: int) -> bool:
        return any(years == k and _same(state, other, sizes) for other, k in seen)

    def keep(found: Found | None, years: int) -> None:
        if found is None or any(
            years % k == 0 and unlikeness(found[1], k) < 1e-4 for k in range(2, years + 1)
        ):
            return
        new_years = found[0].states(found[1], np.arange(years) / years)
        if not any(_same(new_years[0], other, sizes) for other in known):
            loops.append(found)
            known.extend(new_years)
            seen.extend(zip(new_years, itertools.repeat(years)))

    known: list[Array] = []
    restless = []
    for states, u in runs:
        for state, years in _near_returns(states, u, sizes):
            if not is_seen(state, years):
                keep(from_orbit(model, state, years * year, years), years)
                seen.append((state, years))
        restless += [states] * (not _same(states[-1], states[-2], sizes))
    for states in restless[:: max(len(restless) // 2, 1)]:
        keep(_from_mean(model, year, states), 1)
    for longer in [found for found in loops if found[0].years > 1][:2]:
        keep(_from_folding(longer), 1)
    return loops
