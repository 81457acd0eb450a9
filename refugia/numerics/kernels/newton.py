"""Newton's method on the field, in integration coordinates."""

import math

import numpy as np

from ...model import Array
from .compiler import call, inner, kernel
from .segments import LOGARITHM, PRESENT, Modes, coordinate_of


@inner
def solve_in_place(matrix: Array, vector: Array, size: int) -> bool:
    """Gauss elimination on a flat matrix. An unknown with no pivot is left at zero."""
    regular = True
    for column in range(size):
        best = column
        for row in range(column + 1, size):
            if abs(matrix[row * size + column]) > abs(matrix[best * size + column]):
                best = row
        for k in range(size):
            upper, lower = column * size + k, best * size + k
            matrix[upper], matrix[lower] = matrix[lower], matrix[upper]
        vector[column], vector[best] = vector[best], vector[column]
        pivot = matrix[column * size + column]
        if pivot == 0.0:
            regular = False
            continue
        for row in range(column + 1, size):
            ratio = matrix[row * size + column] / pivot
            for k in range(column, size):
                matrix[row * size + k] -= ratio * matrix[column * size + k]
            vector[row] -= ratio * vector[column]
    for row in range(size - 1, -1, -1):
        for k in range(row + 1, size):
            vector[row] -= matrix[row * size + k] * vector[k]
        pivot = matrix[row * size + row]
        vector[row] = vector[row] / pivot if pivot != 0.0 else 0.0
    return regular


@inner
def linearise(linearisation: int, p: Array, u: Array, out: Array) -> None:
    """The field and its Jacobian. An absent species gets a harmless decay of its own."""
    size = len(u)
    call(linearisation, 0.0, u, p, out)
    decay = 0.0
    for i in range(size):
        if u[i] > PRESENT:
            decay = max(decay, abs(out[size + i * size + i]))
    for i in range(size):
        if u[i] < PRESENT:
            for k in range(size):
                out[size + i * size + k] = out[size + k * size + i] = 0.0
            out[size + i * size + i] = -decay if decay > 0.0 else -1.0


@inner
def newton(linearisation: int, p: Array, modes: Modes, u: Array, out: Array, most: int) -> bool:
    """Move `u` to a zero of the field, holding absent species absent."""
    size = len(modes)
    moved, reach = math.inf, 0.0
    for i in range(size):
        reach = max(reach, 0.0 if modes[i] == LOGARITHM else abs(u[i]) * (u[i] > PRESENT))
    for _ in range(most):
        linearise(linearisation, p, u, out)
        solve_in_place(out[size:], out, size)
        moved, damping = 0.0, 1.0
        for i in range(size):
            if not math.isfinite(out[i]):
                return False
            logarithmic = modes[i] == LOGARITHM
            moved = max(moved, abs(out[i]) / (1.0 if logarithmic else abs(u[i]) + 1e-9 * reach))
            if logarithmic:
                damping = min(damping, 2.0 / abs(out[i]))
        for i in range(size):
            u[i] -= damping * out[i]
            if modes[i] == LOGARITHM and u[i] > PRESENT and abs(u[i]) > 70.0:
                return False
        if moved < 1e-12:
            return True
    return moved < 1e-7


@inner
def _is_new(roots: Array, last: int) -> bool:
    for k in range(last):
        alike = True
        for i in range(roots.shape[1]):
            alike &= abs(roots[k, i] - roots[last, i]) <= 1e-13 * abs(roots[last, i])
        if alike:
            return False
    return True


@kernel
def roots_from(linearisation: int, p: Array, modes: Modes, starts: Array) -> Array:
    """The states that Newton's method reaches from these, with failures and repeats left out."""
    size, count = len(modes), 0
    roots, u, out = np.empty_like(starts), np.empty(size), np.empty(size + size * size)
    for start in starts:
        for i in range(size):
            u[i] = coordinate_of(start[i], modes[i])
        if newton(linearisation, p, modes, u, out, 100):
            for i in range(size):
                linear = u[i] if u[i] > PRESENT else 0.0
                roots[count, i] = math.exp(u[i]) if modes[i] == LOGARITHM else linear
            count += _is_new(roots, count)
    return roots[:count]
