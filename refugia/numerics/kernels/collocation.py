"""The collocation equations of a loop, and of small departures from it."""

import numpy as np

from ...model import Array
from .compiler import call, kernel
from .condensation import eliminate, substitute_back

Rule = tuple[Array, Array, Array]  # points in an interval; the basis and its slopes there


@kernel
def collocate(
    address: int, ps: Array, periods: Array, nudge: float, mesh: Array, nodes: Array, rule: Rule
) -> Array:
    """The blocks for `solve_chain`, with the residual as the right-hand side.

    The extra unknowns are the period's logarithm, then one for each later row of `ps` and
    `periods`, in which that unknown is larger by `nudge`.
    """
    points, values, slopes = rule
    count, degree, size = nodes.shape
    extra = (degree + 1) * size
    blocks = np.empty((count, degree * size, extra + len(ps) + 1))
    u, out = np.empty(size), np.empty(size * (size + 1))
    for j in range(count):
        width = mesh[j + 1] - mesh[j]
        span = width * periods[0]
        for c in range(degree):
            rows, phase = blocks[j, c * size : (c + 1) * size], mesh[j] + width * points[c]
            for i in range(size):
                u[i], rows[i, -1] = nodes[j, 0, i], 0.0
                for k in range(1, degree + 1):
                    rise = nodes[(j + k // degree) % count, k % degree, i] - nodes[j, 0, i]
                    u[i] += values[c, k] * rise
                    rows[i, -1] += slopes[c, k] * rise
            call(address, phase * periods[0], u, ps[0], out)
            for i in range(size):
                rows[i, extra] = -span * out[i]
                rows[i, -1] -= span * out[i]
                for k in range(degree + 1):
                    for other in range(size):
                        rows[i, k * size + other] = (
                            -span * values[c, k] * out[size * (i + 1) + other]
                        )
                    rows[i, k * size + i] += slopes[c, k]
            for k in range(1, len(ps)):
                call(address, phase * periods[k], u, ps[k], out)
                for i in range(size):
                    rows[i, extra + k] = (-width * periods[k] * out[i] - rows[i, extra]) / nudge
    return blocks


@kernel
def transfers(jacobians: Array, spans: Array, rule: Rule) -> Array:
    """The matrix that carries a small departure over each span, from Jacobians at its points."""
    _, values, slopes = rule
    count, degree, size, _ = jacobians.shape
    height = degree * size
    found = np.empty((count, size, size))
    matrix, known = np.empty((height, height + size)), np.zeros(height)
    for j in range(count):
        for c in range(degree):
            for k in range(degree + 1):
                first = (k - 1) * size if k else height
                for i in range(size):
                    row = matrix[c * size + i]
                    for other in range(size):
                        row[first + other] = -spans[j] * values[c, k] * jacobians[j, c, i, other]
                    row[first + i] += slopes[c, k]
        eliminate(matrix, height, height)
        for other in range(size):
            substitute_back(matrix, height - size, height, height + other, known)
            for i in range(size):
                found[j, i, other] = -known[height - size + i]
    return found


@kernel
def loop_at(mesh: Array, nodes: Array, phases: Array) -> Array:
    """Lagrange's polynomials through each interval's evenly spaced nodes, at any phases."""
    count, degree, size = nodes.shape
    found, j = np.zeros((len(phases), size)), 0
    weights = np.ones(degree + 1)
    for k in range(degree + 1):
        for other in range(degree + 1):
            weights[k] /= k - other if other != k else 1
    for row in range(len(phases)):
        phase = mesh[0] + (phases[row] - mesh[0]) % 1.0
        if phase < mesh[j]:
            j = 0
        while j + 1 < count and phase >= mesh[j + 1]:
            j += 1
        place = degree * (phase - mesh[j]) / (mesh[j + 1] - mesh[j])
        for k in range(degree + 1):
            weight = weights[k]
            for other in range(degree + 1):
                if other != k:
                    weight *= place - other
            interval, node = (j, k) if k < degree else ((j + 1) % count, 0)
            for i in range(size):
                found[row, i] += weight * nodes[interval, node, i]
    return found
