"""A closed curve as a polynomial on each interval of a mesh, and how to choose that mesh."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from ...model import Array
from ..kernels.collocation import Rule, loop_at

DEGREE = 5
FEWEST_INTERVALS, MOST_INTERVALS = 8, 600
_ERROR_PER_KINK = 0.033  # half the greatest integral of Legendre's polynomial of this degree


def _rule(points: Array) -> Rule:
    """For each point of an interval, the weights of its evenly spaced nodes."""
    lagrange = np.linalg.inv(np.vander(np.linspace(0, 1, DEGREE + 1), increasing=True))
    powers = np.vander(points, DEGREE + 1, increasing=True)
    return points, powers @ lagrange, powers[:, :-1] * np.arange(1, DEGREE + 1) @ lagrange[1:]


GAUSS = _rule((legendre.leggauss(DEGREE)[0] + 1) / 2)
GAUSS_WEIGHTS = legendre.leggauss(DEGREE)[1] / 2
RADAU = _rule((legendre.legroots([0] * (DEGREE - 1) + [-1, 1]) + 1) / 2)
_NODE_SLOPES = _rule(np.linspace(0, 1, DEGREE + 1))[2]


def following(values: Array) -> Array:
    """Each interval's next neighbour, round the loop."""
    return np.concatenate([values[1:], values[:1]])


def preceding(values: Array) -> Array:
    return np.concatenate([values[-1:], values[:-1]])


def within(mesh: Array, fractions: Array) -> Array:
    """The phases at these fractions of each interval."""
    return mesh[:-1, None] + (mesh[1:] - mesh[:-1])[:, None] * fractions


def divided(mesh: Array, parts: Array) -> Array:
    """Each interval in so many equal parts."""
    ends = np.append(0, parts.cumsum())
    return np.interp(np.arange(ends[-1] + 1), ends, mesh)


@dataclass(frozen=True, eq=False)
class Loop:
    """A phase is a time divided by the period. The mesh spans one turn, from any phase."""

    mesh: Array
    nodes: Array  # by interval, node and coordinate; an interval ends where the next begins
    period: float
    shares: Array  # of the ranges of any parameters that vary

    @cached_property
    def widths(self) -> Array:
        return self.mesh[1:] - self.mesh[:-1]

    @property
    def phases(self) -> Array:
        """Of the nodes."""
        return within(self.mesh, np.arange(self.nodes.shape[1]) / self.nodes.shape[1])

    @cached_property
    def pieces(self) -> Array:
        """The nodes of each interval, with both its ends."""
        return np.concatenate([self.nodes, following(self.nodes[:, :1])], axis=1)

    @cached_property
    def slopes(self) -> Array:
        """With respect to phase, at the nodes of `pieces`."""
        return _NODE_SLOPES @ (self.pieces - self.nodes[:, :1]) / self.widths[:, None, None]

    @cached_property
    def _by_coordinate(self) -> Array:
        """NumPy reduces along the last axis many times faster."""
        count, degree, size = self.nodes.shape
        return np.ascontiguousarray(self.nodes.reshape(count * degree, size).T)

    @cached_property
    def highest(self) -> Array:
        return np.asarray(self._by_coordinate.max(axis=1))

    @cached_property
    def extent(self) -> Array:
        return np.asarray(self.highest - self._by_coordinate.min(axis=1))

    def at(self, phases: Array) -> Array:
        """The coordinates, along one more axis."""
        found = loop_at(self.mesh, np.ascontiguousarray(self.nodes), phases.ravel())
        return found.reshape(*phases.shape, self.nodes.shape[2])

    def on(self, mesh: Array) -> "Loop":
        return replace(self, mesh=mesh, nodes=self.at(replace(self, mesh=mesh).phases))

    def twice(self) -> "Loop":
        mesh = np.append(self.mesh[:-1], self.mesh + 1) / 2
        return Loop(mesh, np.concatenate([self.nodes] * 2), 2 * self.period, self.shares)

    def needs(self, errors: Array) -> Array:
        """How many intervals each one should become, to keep within each coordinate's error.

        The kinks between neighbouring polynomials measure the first derivative that they lack.
        """
        kinks = np.abs(self.slopes[:, 0] - preceding(self.slopes[:, -1])) / errors
        powers = self.widths**DEGREE
        lacking = _ERROR_PER_KINK * kinks.max(axis=1, initial=0) / (powers + preceding(powers))
        density = lacking ** (1 / (DEGREE + 1))
        return np.asarray(self.widths * (density + following(density)) / 2)


def equidistributed(mesh: Array, needs: Array) -> Array:
    """A mesh that shares the error evenly."""
    # Where a derivative happens to vanish, the estimate is too hopeful.
    needs = np.maximum(needs, 0.25 * (preceding(needs) + following(needs)))
    ends = np.append(0, np.maximum(needs, 0.3).cumsum())
    count = min(max(math.ceil(1.15 * ends[-1]), FEWEST_INTERVALS), MOST_INTERVALS)
    return np.interp(np.linspace(0, ends[-1], count + 1), ends, mesh)
