"""Rough courses through the counts, drawn without the model, for a search to start from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ...model import Array
from .misfit import Observations

_FEWEST_NODES, _MOST_NODES = 24, 500
_PADDING = 16  # frequencies tried for each one that the span resolves
_LOWEST = 0.02  # of a population's mean, which stands in for a count of 0 or less


@dataclass(frozen=True, eq=False)
class Sketcher:
    """A course has a row for each of the evenly spaced `nodes`, and is given in levels.

    A population's level is its logarithm, and a signed variable's is in units of its size.
    """

    data: Observations
    signed: NDArray[np.bool_]
    sizes: Array  # also of the variables that were not counted

    def levels_of(self, states: Array) -> Array:
        scaled = states / self.sizes
        return np.where(self.signed, scaled, np.log(scaled.clip(1e-300)))

    def states_of(self, levels: Array) -> Array:
        return self.sizes * np.where(self.signed, levels, np.exp(levels.clip(-600, 60)))

    @cached_property
    def levels(self) -> Array:
        """Those of the counts."""
        values = self.data.values
        least = np.where(values > 0, values, np.inf).min(axis=0).clip(max=_LOWEST * self.sizes)
        return self.levels_of(np.where(~self.signed & (values <= 0), least, values))

    @cached_property
    def nodes(self) -> Array:
        """One for each count, and more where counts fall between them."""
        span, gaps = self.data.t[-1], np.diff(np.unique(np.append(self.data.t, 0.0)))
        usual = float(np.median(gaps))
        even = np.allclose(gaps / usual, np.round(gaps / usual), atol=0.05)
        count = round(min(span / usual * (1 if even else 1.5), _MOST_NODES))
        return np.linspace(0, span, count * -(-_FEWEST_NODES // count) + 1)

    @cached_property
    def frequencies(self) -> Array:
        """The peaks of the counts' periodogram, highest first, in radians a unit of time."""
        nodes, power = self.nodes, np.zeros(_PADDING * len(self.nodes) // 2 + 1)
        nearest = np.rint(self.data.t / nodes[1]).astype(int)
        for levels, counted in zip(self.levels.T, self.data.counted.T, strict=True):
            if counted.any():
                ranks = np.searchsorted(np.sort(levels[counted]), levels[counted])  # tame outliers
                binned = np.bincount(nearest[counted], (ranks - ranks.mean()) / len(ranks))
                power += np.abs(np.fft.rfft(binned, _PADDING * len(nodes))) ** 2
        peaks = np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])) + 1
        # A trend, or a stretch that was counted too low, would pass for one or two slow cycles.
        heights = power[peaks] * np.minimum(peaks / (3 * _PADDING), 1) ** 2
        peaks = peaks[np.argsort(-heights)] if len(peaks) else np.array([_PADDING])
        return 2 * np.pi * peaks / (_PADDING * len(nodes) * nodes[1])

    @cached_property
    def nodes_in_a_cycle(self) -> float:
        return float(np.clip(2 * np.pi / self.frequencies[0] / self.nodes[1], 4, len(self.nodes)))

    def smoothed(self) -> Array:
        """The counts joined up, and blurred a little."""
        course = np.zeros((len(self.nodes), len(self.sizes)))
        for i, counted in enumerate(self.data.counted.T):
            if counted.any():
                course[:, i] = np.interp(self.nodes, self.data.t[counted], self.levels[counted, i])
        return np.asarray(gaussian_filter1d(course, self.nodes_in_a_cycle / 16, 0, mode="nearest"))

    def periodic(self, frequency: float) -> Array:
        """One cycle over and over, which keeps time through gaps and bad counts."""

        def waves(t: Array) -> Array:
            angles = frequency * t[:, None] * [1, 2]
            return np.column_stack([np.ones(len(t)), np.cos(angles), np.sin(angles)])

        course = np.zeros((len(self.nodes), len(self.sizes)))
        for i, counted in enumerate(self.data.counted.T):
            basis = waves(self.data.t[counted])
            normal = basis.T @ basis + np.diag([1e-9, 0.1, 1, 0.1, 1])
            amplitudes = np.linalg.solve(normal, basis.T @ self.levels[counted, i])
            course[:, i] = waves(self.nodes) @ amplitudes
        return course
