"""The referee's inner loops. Derivatives are central differences, so no algebra is shared."""

import numba
import numpy as np

from . import laws

compiled = numba.njit(error_model="numpy")
growth = compiled(laws.growth)
DEEPEST = -640.0  # the logarithm below which a population counts as absent


@compiled
def velocity(u, _time, values, table, linear):
    """In logarithms, but for species under a quota, which can reach zero and then stay there."""
    state = np.empty(len(u))
    for i in range(len(u)):
        state[i] = max(u[i], 1e-280) if linear[i] else np.exp(min(max(u[i], DEEPEST), 50.0))
    rates = growth(state, values, table)
    for i in range(len(u)):
        if linear[i]:
            rates[i] *= state[i]
    return rates


@compiled
def slopes_at(u, values, table, linear):
    slopes = np.empty((len(u), len(u)))
    for j in range(len(u)):
        moved = u.copy()
        moved[j] = u[j] + 1e-5
        above = velocity(moved, 0.0, values, table, linear)
        moved[j] = u[j] - 1e-5
        below = velocity(moved, 0.0, values, table, linear)
        for i in range(len(u)):
            slopes[i, j] = (above[i] - below[i]) / 2e-5
    return slopes


@compiled
def with_tangents(both, _time, values, table, linear):
    """The rates of the state, of its sensitivities, and last of the integral of the trace."""
    n = len(linear)
    u, rates = both[:n].copy(), np.zeros(len(both))
    own, slopes = velocity(u, 0.0, values, table, linear), slopes_at(u, values, table, linear)
    for i in range(n):
        rates[i] = own[i]
        rates[-1] += slopes[i, i]
        for j in range(n):
            for k in range(n):
                rates[n + i * n + j] += slopes[i, k] * both[n + k * n + j]
    return rates


@compiled
def newton(u, values, table, linear):
    """Moves u to a root with the same species present, and says whether it got there."""
    n, present = len(u), u > DEEPEST
    for _ in range(40):
        step, slopes = velocity(u, 0.0, values, table, linear), slopes_at(u, values, table, linear)
        for i in range(n):
            if not present[i]:
                step[i] = 0.0
                for j in range(n):
                    slopes[i, j] = 1.0 if i == j else 0.0
        for j in range(n):  # Gauss and Jordan: Numba's own solver takes long to compile
            best = j
            for i in range(j, n):
                if abs(slopes[i, j]) > abs(slopes[best, j]):
                    best = i
            step[j], step[best] = step[best], step[j]
            for k in range(n):
                slopes[j, k], slopes[best, k] = slopes[best, k], slopes[j, k]
            for i in range(n):
                if i != j:
                    factor = slopes[i, j] / slopes[j, j]
                    step[i] -= factor * step[j]
                    for k in range(n):
                        slopes[i, k] -= factor * slopes[j, k]
        size = 0.0
        for i in range(n):
            step[i] /= slopes[i, i]
            size += abs(step[i])
        for i in range(n):
            if present[i]:
                u[i] -= step[i] * min(1.0, 1.5 / size) if size else 0.0
                if not abs(u[i]) < 25:
                    return False
        if size < 1e-10:
            return True
    return False
