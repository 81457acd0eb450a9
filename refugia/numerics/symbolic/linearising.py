"""The Jacobian at a family of equilibria, its independent blocks, and their Hurwitz quantities."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...equations import calculus
from ...equations.expression import ZERO, Expr, symbol
from ...equations.relations import Relation
from .families import Family, without
from .ratios import Ratio, determinant
from .translating import Symbolic

Matrix = list[list[Ratio]]


def jacobian_of(system: Symbolic, family: Family) -> Matrix:
    """In the variables that are present. Taking away rate/x, which is zero, shows more signs."""

    def entry(row: int, column: int) -> Ratio:
        rate = system.rates[row]
        if row == column and system.positive[row] and row not in family.absent:
            own = system.symbol(row)
            return without((rate / own).slope(row) * own, family.absent)
        return without(rate.slope(column), family.absent)

    return [[entry(row, column) for column in system.variables] for row in system.variables]


@dataclass(frozen=True, eq=False)
class Block:
    """Variables that each affect the others. The eigenvalues are those of the blocks together."""

    members: tuple[int, ...]
    matrix: Matrix

    @cached_property
    def coefficients(self) -> list[Ratio]:
        """a₁ to aₙ of det(λI − J), from its principal minors."""
        found, indices = [], range(len(self.members))
        for size in range(1, len(indices) + 1):
            total = self.matrix[0][0].algebra.zero
            for kept in itertools.combinations(indices, size):
                total += determinant([[self.matrix[i][j] for j in kept] for i in kept])
            found.append(-total if size % 2 else total)
        return found

    def minor(self, order: int) -> Ratio:
        """Hurwitz's. That of order n − 1 is zero where two eigenvalues add up to zero."""
        algebra = self.matrix[0][0].algebra
        a = dict(enumerate([algebra.one, *self.coefficients]))
        rows = range(order)
        return determinant([[a.get(2 * j - i + 1, algebra.zero) for j in rows] for i in rows])

    @property
    def test_names(self) -> list[str]:
        """Every push shrinks just when these are all positive, by Liénard and Chipart."""
        if (size := len(self.members)) <= 2:
            return ["eigenvalue"] if size == 1 else ["trace", "determinant"]
        names = [f"a{k}" for k in range(2 - size % 2, size + 1, 2)]
        return names + [f"minor {k}" for k in range(1 + size % 2, size, 2)]

    def test(self, name: str) -> Ratio:
        if name.startswith("minor"):
            return self.minor(int(name[-1]))
        return self.coefficients[_position(name)]


def _position(name: str) -> int:
    return int(name[1:]) - 1 if name[1:].isdigit() else int(name == "determinant")


def entry_name(row: int, column: int) -> Expr:
    return symbol(f"J_{row + 1}{column + 1}")


def in_entries(matrix: list[list[Expr]], name: str) -> Relation:
    """One of the tests of a block of up to three variables."""
    sums = [ZERO] * len(matrix)  # of the principal minors of each size
    for size in range(1, len(matrix) + 1):
        for kept in itertools.combinations(range(len(matrix)), size):
            sums[size - 1] += calculus.determinant([matrix[i][j] for i in kept for j in kept])
    if name.startswith("minor"):
        return Relation(sums[0] * sums[1], "<", sums[2])
    return Relation(sums[_position(name)], "<>"[_position(name) % 2], ZERO)


def blocks_of(matrix: Matrix) -> list[Block]:
    linked = np.array([[bool(entry) for entry in row] for row in matrix])
    groups = connected_components(linked, connection="strong")[1]
    members = (np.flatnonzero(groups == k).tolist() for k in dict.fromkeys(groups.tolist()))
    return [Block(tuple(own), [[matrix[i][j] for j in own] for i in own]) for own in members]
