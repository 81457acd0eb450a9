"""Small dense algebra on a Jacobian J: solve (shift - J) x = b, and judge its eigenvalues."""

import math

from ...model import Array
from .compiler import inner


@inner
def factorise(jacobian: Array, shift: complex, weights: Array, out: Array) -> None:
    """Write the LU factors of shift - J: rows of real parts, of imaginary parts, then pivots.

    Pivots are chosen in units of 1/`weights`, since variables may differ by 200 powers of ten.
    """
    size = len(weights)
    order = out[2 * size]
    for i in range(size):
        order[i] = i
        for j in range(size):
            out[i, j], out[size + i, j] = -jacobian[i, j], 0.0
        out[i, i] += shift.real
        out[size + i, i] = shift.imag
    for k in range(size):
        best, largest = k, 0.0
        for i in range(k, size):
            entry = (abs(out[i, k]) + abs(out[size + i, k])) * (weights[int(order[i])] / weights[k])
            if entry > largest:
                best, largest = i, entry
        if best != k:
            order[k], order[best] = order[best], order[k]
            for j in range(size):
                out[k, j], out[best, j] = out[best, j], out[k, j]
                out[size + k, j], out[size + best, j] = out[size + best, j], out[size + k, j]
        scale = 1.0 / (abs(out[k, k]) + abs(out[size + k, k]))
        real, imaginary = out[k, k] * scale, out[size + k, k] * scale
        scale /= real * real + imaginary * imaginary
        inverse = complex(real * scale, -imaginary * scale)
        out[k, k], out[size + k, k] = inverse.real, inverse.imag
        for i in range(k + 1, size):
            ratio = complex(out[i, k], out[size + i, k]) * inverse
            out[i, k], out[size + i, k] = ratio.real, ratio.imag
            for j in range(k + 1, size):
                change = ratio * complex(out[k, j], out[size + k, j])
                out[i, j] -= change.real
                out[size + i, j] -= change.imag


@inner
def solve(factors: Array, given: Array, out: Array) -> None:
    """`given` and `out` each have a row of real parts, and one of imaginary parts."""
    size = factors.shape[1]
    for i in range(size):
        source = int(factors[2 * size, i])
        value = complex(given[0, source], given[1, source])
        for j in range(i):
            value -= complex(factors[i, j], factors[size + i, j]) * complex(out[0, j], out[1, j])
        out[0, i], out[1, i] = value.real, value.imag
    for i in range(size - 1, -1, -1):
        value = complex(out[0, i], out[1, i])
        for j in range(i + 1, size):
            value -= complex(factors[i, j], factors[size + i, j]) * complex(out[0, j], out[1, j])
        value *= complex(factors[i, i], factors[size + i, i])
        out[0, i], out[1, i] = value.real, value.imag


@inner
def fastest_rate(jacobian: Array) -> float:
    """About the size of the largest eigenvalue, whatever the variables' units."""
    total = 0.0
    for i in range(jacobian.shape[1]):
        for j in range(jacobian.shape[1]):
            total += abs(jacobian[i, j] * jacobian[j, i])
    return math.sqrt(total)


@inner
def _to_hessenberg(matrix: Array, size: int) -> None:
    for k in range(1, size - 1):
        best = k
        for i in range(k + 1, size):
            if abs(matrix[i, k - 1]) > abs(matrix[best, k - 1]):
                best = i
        for j in range(size):
            matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        for j in range(size):
            matrix[j, k], matrix[j, best] = matrix[j, best], matrix[j, k]
        for i in range(k + 1, size):
            if matrix[i, k - 1] != 0.0:
                ratio = matrix[i, k - 1] / matrix[k, k - 1]
                for j in range(size):
                    matrix[i, j] -= ratio * matrix[k, j]
                for j in range(size):
                    matrix[j, k] += ratio * matrix[j, i]


@inner
def grows_faster(jacobian: Array, rate: float, scratch: Array) -> bool:
    """Whether an eigenvalue's real part is above `rate` > 0, by La Budde's recurrence and Routh.

    Unlike powers of the matrix, these keep the slow eigenvalues beside very fast ones.
    """
    size = jacobian.shape[1]
    # Row k of `minors` is the polynomial of the leading block of size k + 1, less its leading 1.
    matrix, minors = scratch, scratch[size:]
    for i in range(size):
        for j in range(size):
            matrix[i, j] = jacobian[i, j] / rate - (1.0 if i == j else 0.0)
    _to_hessenberg(matrix, size)
    for k in range(size):
        for j in range(k + 1):
            minors[k, j] = minors[k - 1, j] if j < k else 0.0
        chain = 1.0
        for i in range(k, -1, -1):
            weight = chain * matrix[i, k]
            minors[k, k - i] -= weight
            for j in range(i):
                minors[k, k - i + j + 1] -= weight * minors[i - 1, j]
            chain *= matrix[i, max(i - 1, 0)]
    polynomial, leading = minors[size - 1], 1.0
    for k in range(size):
        if polynomial[k] <= 0.0:
            return True
        for j in range(k + 1, size - 1, 2):
            polynomial[j] -= leading / polynomial[k] * polynomial[j + 1]
        leading = polynomial[k]
    return False
