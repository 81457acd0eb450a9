"""Solve the linear equations of a closed chain of intervals, one interval at a time."""

import math

import numpy as np

from ...model import Array
from .compiler import inner, kernel


@inner
def _clear_below(matrix: Array, column: int, first_row: int) -> None:
    # Unsigned indices need no test for wrapping round, which lets the loop be vectorised.
    pivot, width, inverse = np.uintp(column), np.uintp(matrix.shape[1]), 1 / matrix[column, column]
    for row in range(np.uintp(first_row), np.uintp(len(matrix))):
        if matrix[row, pivot] != 0.0:
            factor = matrix[row, pivot] * inverse
            for k in range(pivot, width):
                matrix[row, k] -= factor * matrix[pivot, k]


@inner
def eliminate(matrix: Array, columns: int, rows: int) -> None:
    """Gauss's method on the first `columns`, with pivots from the first `rows`."""
    for column in range(columns):
        best = column
        for row in range(column + 1, rows):
            if abs(matrix[row, column]) > abs(matrix[best, column]):
                best = row
        for k in range(column, matrix.shape[1] if best != column else 0):
            matrix[column, k], matrix[best, k] = matrix[best, k], matrix[column, k]
        _clear_below(matrix, column, column + 1)


@inner
def rotate_out(matrix: Array, column: int, rows: int) -> None:
    """Givens's rotations, which can't grow along the chain as Gauss's multiples can."""
    for row in range(column + 1, rows):
        if matrix[row, column] != 0.0:
            length = math.hypot(matrix[column, column], matrix[row, column])
            cos, sin = matrix[column, column] / length, matrix[row, column] / length
            for k in range(column, matrix.shape[1]):
                upper, lower = matrix[column, k], matrix[row, k]
                matrix[column, k] = cos * upper + sin * lower
                matrix[row, k] = cos * lower - sin * upper


@inner
def substitute_back(matrix: Array, first: int, last: int, side: int, known: Array) -> None:
    """Fill `known[first:last]` from a triangle of rows, and the unknowns after them."""
    for row in range(last - 1, first - 1, -1):
        value = matrix[row, side]
        for k in range(row + 1, len(known)):
            value -= matrix[row, k] * known[k]
        known[row] = value / matrix[row, row]


@kernel
def solve_chain(blocks: Array, borders: Array, corner: Array) -> tuple[Array, Array]:
    """The changes of the nodes and of the extra unknowns, for each right-hand side.

    A block's columns are its interval's nodes, with both ends, then the extra unknowns, then
    its part of the first right-hand side. Each extra unknown has one more equation, whose
    coefficients are `borders[equation, interval]` at the intervals' starts. Its row of `corner`
    has those of the extra unknowns, then every right-hand side.
    """
    count, height = blocks.shape[:2]
    extras, size = len(corner), borders.shape[2]
    sides, inside = corner.shape[1] - extras, height - size
    # Columns: inner nodes, start, end, the chain's first node, extra unknowns, sides.
    end, origin, extra = height, height + size, height + 2 * size
    side = extra + extras
    # Rows: the block, what links its start to the first node, the extra equations.
    work = np.zeros((count + 1, height + size + extras, side + sides))
    for i in range(size):
        work[0, height + i, inside + i], work[0, height + i, origin + i] = 1.0, -1.0
    for row in range(extras):
        for k in range(extras + sides):
            work[0, origin + row, extra + k] = corner[row, k]
    for j in range(count):
        matrix = work[j]
        for row in range(height):
            for k in range(inside):
                matrix[row, k] = blocks[j, row, size + k]
            for i in range(size):
                matrix[row, inside + i] = blocks[j, row, i]
                matrix[row, end + i] = blocks[j, row, height + i]
            for k in range(extras + 1):
                matrix[row, extra + k] = blocks[j, row, origin + k]
        for row in range(extras):
            for i in range(size):
                matrix[origin + row, inside + i] += borders[row, j, i]
        eliminate(matrix, inside, height)
        for column in range(inside, height):
            rotate_out(matrix, column, origin)
            _clear_below(matrix, column, origin)
        for row in range(height, len(matrix)):
            for i in range(size):
                work[j + 1, row, inside + i] = matrix[row, end + i]
            for k in range(origin, side + sides):
                work[j + 1, row, k] = matrix[row, k]
    # The chain's last end is its first node.
    closing = np.empty((size + extras, size + extras + sides))
    for row in range(size + extras):
        for k in range(size + extras + sides):
            closing[row, k] = work[count, height + row, origin + k]
        for i in range(size):
            closing[row, i] += work[count, height + row, inside + i]
    eliminate(closing, len(closing), len(closing))
    nodes, changes = np.empty((sides, count, height)), np.empty((sides, extras))
    known = np.zeros(side)
    for which in range(sides):
        substitute_back(closing, 0, len(closing), len(closing) + which, known[origin:])
        for k in range(extras):
            changes[which, k] = known[extra + k]
        for j in range(count - 1, -1, -1):
            for i in range(size):
                known[end + i] = known[(origin if j == count - 1 else inside) + i]
            substitute_back(work[j], 0, height, side + which, known)
            for k in range(height):
                nodes[which, j, k] = known[(inside + k) % height]
    return nodes, changes
