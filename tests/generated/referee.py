"""Works out a recipe's answers with SciPy and Newton's method, without units or Refugia."""

import itertools
import warnings

import numpy as np
from scipy.integrate import odeint, solve_ivp

from . import laws
from .arithmetic import DEEPEST, growth, newton, slopes_at, velocity


class CannotTell(Exception):
    """The referee has no answer that it trusts."""


class Referee:
    def __init__(self, recipe, varied_value=None):
        self.recipe, self.count = recipe, len(recipe.scales)
        values = recipe.plain.copy()
        if varied_value is not None:
            values[recipe.varied] = varied_value
        self.linear = np.zeros(self.count, dtype=bool)
        self.in_logs = (values, recipe.table, self.linear.copy())
        self.linear[[i for i, _ in recipe.having(laws.QUOTA)]] = True
        self.moving = (values, recipe.table, self.linear)
        self.never_zero = [i for i, _ in recipe.having(laws.QUOTA) + recipe.having(laws.CHEMOSTAT)]

    def growth(self, state):
        return growth(np.array(state, dtype=float), *self.in_logs[:2])

    def is_singular(self, state):
        """Whether the rates have no derivative there."""
        having = self.recipe.having
        pairs = having(laws.GOMPERTZ) + having(laws.RATIO) + having(laws.HASSELL_VARLEY)
        return any(state[i] == 0 and state[j] == 0 for i, j in pairs)

    def root_near(self, state):
        u = _logs(state)
        return np.where(u > DEEPEST, np.exp(u), 0) if newton(u, *self.in_logs) else None

    def eigenvalues(self, state):
        present = state > 0
        block = slopes_at(_logs(state), *self.in_logs)[np.ix_(present, present)]
        return np.concatenate([np.linalg.eigvals(block), self.growth(state)[~present]])

    def equilibria(self, tries=40, hints=()):
        """Newton's method from many starts, for each set of species that could live together."""
        rng, found = np.random.default_rng(0), []
        starts = [_logs(hint) for hint in hints]
        eats = [(i, j) for law, i, j, _ in self.recipe.table if law >= laws.HOLLING_I]
        for present in itertools.product((False, True), repeat=self.count):
            fed = all(any(present[i] for i, k in eats if k == j) for _, j in eats if present[j])
            if fed and all(present[i] for i in self.never_zero):
                guesses = rng.normal(-1.2, 1.5, (1 + tries * sum(present) // 2, self.count))
                starts += list(np.where(present, guesses, DEEPEST))
        for u in starts:
            if newton(u, *self.in_logs) and all(abs(u - other).max() > 1e-6 for other in found):
                found.append(u)
        return [np.where(u > DEEPEST, np.exp(u), 0) for u in found]

    def coordinates(self, state):
        return np.where(self.linear, state, _logs(state))

    def populations(self, u):
        return np.where(self.linear, np.maximum(u, 0), np.exp(np.minimum(u, 50)))

    def follow(self, u, times, tolerance=1e-10, rates=velocity):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            path, notes = odeint(
                rates, u, times, self.moving, rtol=tolerance, atol=tolerance,
                mxstep=20_000, full_output=True,
            )  # fmt: skip
        if "successful" not in notes["message"] or not np.isfinite(path).all():
            raise CannotTell("LSODA gave up")
        return path

    def trajectory(self, times, method, tolerance):
        u = self.coordinates(self.recipe.plain_start)
        if method == "LSODA":
            return self.populations(self.follow(u, times, tolerance))
        calls = itertools.count()

        def rates(t, u):
            if next(calls) > 150_000:
                raise CannotTell(f"{method} takes too long")
            return velocity(u, t, *self.moving)

        with np.errstate(all="ignore"):
            run = solve_ivp(rates, (0, times[-1]), u, method, times, rtol=tolerance, atol=tolerance)
        if not run.success:
            raise CannotTell(f"{method} gave up")
        return self.populations(run.y.T)


def _logs(state):
    return np.maximum(np.log(np.maximum(state, 1e-300)), DEEPEST)
