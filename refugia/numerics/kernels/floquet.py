"""The periodic Schur form of a long product of matrices, which is never multiplied out."""

import math

import numpy as np

from ...model import Array
from .compiler import kernel
from .condensation import rotate_out


@kernel
def sweep_round(factors: Array, frame: Array) -> tuple[Array, Array]:
    """Carry an orthogonal frame through the factors: each one's triangle, and the last frame."""
    count, size, _ = factors.shape
    triangles, frame = np.zeros((count, size, size)), frame.copy()
    work = np.empty((size, 2 * size))
    for j in range(count):
        for row in range(size):
            for column in range(size):
                total = 0.0
                for k in range(size):
                    total += factors[j, row, k] * frame[k, column]
                work[row, column], work[row, size + column] = total, 1.0 * (row == column)
        for column in range(size):
            rotate_out(work, column, size)
        for row in range(size):
            for column in range(size):
                triangles[j, row, column] = work[row, column] if column >= row else 0.0
                frame[column, row] = work[row, size + column]
    return triangles, frame


@kernel
def block_product(triangles: Array, first: int, last: int) -> tuple[Array, float]:
    """The product of one diagonal block of the triangles, and the logarithm of its scale."""
    size = last - first
    product, scale = np.zeros((size, size)), 0.0
    for i in range(size):
        product[i, i] = 1.0
    for j in range(len(triangles)):
        largest = 1e-300
        for row in range(size):
            for column in range(row, size):
                total = 0.0
                for k in range(row, column + 1):
                    total += triangles[j, first + row, first + k] * product[k, column]
                product[row, column], largest = total, max(largest, abs(total))
        for row in range(size):
            for column in range(row, size):
                product[row, column] /= largest
        scale += math.log(largest)
    return product, scale
