"""Multiple shooting, for cycles so sensitive that no solver gets round them in one piece."""

import numpy as np

from .arithmetic import velocity, with_tangents
from .referee import CannotTell, Referee


def piece(referee, u, length, points=500):
    """The path, the sensitivity of its end, and the integral of the trace."""
    n = len(u)
    both = np.concatenate([u, np.eye(n).ravel(), [0]])
    path = referee.follow(both, np.linspace(0, length, points), 1e-10, with_tangents)
    return path[:, :n], path[-1, n:-1].reshape(n, n), path[-1, -1]


def _ends(referee, nodes, step):
    return np.array([referee.follow(u, [0, step], 1e-12)[-1] for u in nodes])


def cycle_near(recipe, value, guess, period, present):
    """The parameter, and evenly timed points, of a cycle of this period near the guessed ones.

    The period is held and the parameter is free: near a saddle, the reverse is ill-posed.
    """
    nodes, step, n = guess.copy(), period / len(guess), present.sum()
    heading = velocity(guess[0].copy(), 0.0, *Referee(recipe, value).moving)[present]
    size = n * len(nodes)
    for _ in range(10):
        referee = Referee(recipe, value)
        ends = _ends(referee, nodes, step)
        misses = (ends - np.roll(nodes, -1, axis=0))[:, present].ravel()
        if abs(misses).max() < 1e-9:
            return value, nodes
        shifted = _ends(Referee(recipe, value * (1 + 1e-7)), nodes, step)
        slopes = np.zeros((size + 1, size + 1))
        slopes[:size, :size] = -np.roll(np.eye(size), n, axis=1)
        for k, node in enumerate(nodes):
            block = slice(k * n, (k + 1) * n)
            slopes[block, block] = piece(referee, node, step, 2)[1][np.ix_(present, present)]
        slopes[:size, -1], slopes[-1, :n] = (shifted - ends)[:, present].ravel() / 1e-7, heading
        change = np.linalg.lstsq(slopes, np.append(-misses, 0))[0]
        change /= max(1, 3 * abs(change).max())
        nodes[:, present] += change[:-1].reshape(-1, n)
        value *= 1 + change[-1]
    raise CannotTell("multiple shooting did not converge")
