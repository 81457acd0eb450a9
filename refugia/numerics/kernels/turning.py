"""The peaks and troughs of one variable, along a recorded orbit."""

import numpy as np

from ...model import Array
from .compiler import inner, kernel
from .segments import interpolate

_PROBES = 4  # in each step
_GOLDEN = 0.3819660112501051


@inner
def _at(spans: Array, segments: Array, i: int, place: float) -> float:
    """`place` counts steps, and fractions of them."""
    k = min(int(place), len(spans) - 1)
    return interpolate(segments[k], i, place - k)


@kernel
def turning_points(spans: Array, segments: Array, i: int, sign: float) -> Array:
    """Rows of a time and the coordinates then, where `sign` times coordinate i has a peak."""
    size, count = segments.shape[2], 0
    found = np.empty((len(spans) * _PROBES // 2 + 1, size + 1))
    before, here = sign * _at(spans, segments, i, 0.0), sign * _at(spans, segments, i, 1 / _PROBES)
    for probe in range(1, len(spans) * _PROBES):
        low, high = (probe - 1) / _PROBES, (probe + 1) / _PROBES
        after = sign * _at(spans, segments, i, high)
        if before < here >= after:
            for _ in range(30):
                left, right = low + _GOLDEN * (high - low), high - _GOLDEN * (high - low)
                if sign * _at(spans, segments, i, left) < sign * _at(spans, segments, i, right):
                    low = left
                else:
                    high = right
            k = min(int(low), len(spans) - 1)
            found[count, 0] = spans[k, 0] + (low - k) * spans[k, 1]
            for j in range(size):
                found[count, j + 1] = _at(spans, segments, j, low)
            count += 1
        before, here = here, after
    return found[:count]
