"""The normal equations of multiple shooting: a band for the nodes, bordered by the parameters.

SciPy's least squares solves sparse problems only by iteration, which stalls on tight joins.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from ...model import Array, Indices

STENCIL = 4  # the nodes that a count is interpolated from


@dataclass(frozen=True, eq=False)
class NormalEquations:
    band: Array  # its diagonals, from the main one down
    border: Array
    corner: Array
    by_levels: Array  # the gradient
    by_parameters: Array

    @staticmethod
    def of_joins(gaps: Array, flows: Array, pulls: Array, weight: float) -> "NormalEquations":
        """A gap is a piece's end less the next node.

        `flows` are its derivatives by the piece's own node, and `pulls` by the parameters.
        """
        pieces, size, count = pulls.shape
        ends = np.concatenate([flows, -np.broadcast_to(np.eye(size), flows.shape)], axis=2) * weight
        rest = np.concatenate([pulls, gaps[:, :, None]], axis=2) * weight
        blocks, sides = ends.swapaxes(1, 2) @ ends, ends.swapaxes(1, 2) @ rest
        band = np.zeros((STENCIL * size, pieces + 1, size))
        for column in range(2 * size):
            later, i = divmod(column, size)
            band[: 2 * size - column, later : pieces + later, i] += blocks[:, column:, column].T
        border = np.zeros((pieces + 1, size, count + 1))
        border[:-1] += sides[:, :size]
        border[1:] += sides[:, size:]
        beside, flat = border.reshape(-1, count + 1), rest.reshape(-1, count + 1)
        corner = flat[:, :-1].T @ flat
        diagonals = band.reshape(len(band), -1)
        return NormalEquations(
            diagonals, beside[:, :-1], corner[:, :-1], beside[:, -1], corner[:, -1]
        )

    def add_counts(self, places: Indices, slopes: Array, misses: Array) -> None:
        """Each miss depends on the levels at its row of `places`, with these slopes."""
        length, size = self.band.shape[1], len(self.band) // STENCIL
        self.by_levels[:] += np.bincount(places.ravel(), (slopes * misses[:, None]).ravel(), length)
        for apart in range(STENCIL):
            products = slopes[:, : STENCIL - apart] * slopes[:, apart:]
            where = places[:, : STENCIL - apart].ravel()
            self.band[apart * size] += np.bincount(where, products.ravel(), length)

    def step(self, damping: float) -> tuple[Array, Array]:
        """Levenberg's step, in the levels and in the parameters."""
        band = self.band.copy()
        band[0] += damping
        sides = np.column_stack([self.border, self.by_levels])
        solved = solveh_banded(band, sides, lower=True, check_finite=False)
        reduced = self.border.T @ solved
        corner = self.corner + damping * np.eye(len(self.corner)) - reduced[:, :-1]
        parameters = np.linalg.solve(corner, reduced[:, -1] - self.by_parameters)
        return -solved[:, -1] - solved[:, :-1] @ parameters, parameters
