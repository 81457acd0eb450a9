"""Random numbers for single events, from a stream that one 64-bit number holds.

Numba's own generator takes longer than the rest of an event. This is Steele, Lea and Flood's
SplitMix64, with Marsaglia and Tsang's ziggurat for waiting times.
"""

import math

import numpy as np

from .compiler import inner

Stream = np.uint64
STRIDE = np.uint64(0x9E3779B97F4A7C15)
_EDGE, _AREA = 7.69711747013104972, 3.9496598225815571993e-3  # of 256 layers under exp(-x)


def _layers() -> np.ndarray:
    widths = [_AREA / math.exp(-_EDGE), _EDGE]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + _AREA / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layers()
_HEIGHTS = np.exp(-_WIDTHS)


@inner
def mixed(z: Stream) -> Stream:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inner
def share(bits: Stream) -> float:
    """Uniform, from 0 up to 1."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inner
def _beyond_the_core(bits: Stream) -> float:
    passed = 0.0
    while True:
        layer = np.int64(bits & np.uint64(255))
        x = share(bits) * _WIDTHS[layer]
        if x < _WIDTHS[layer + 1]:
            return float(passed + x)
        bits = mixed(bits + STRIDE)
        height = _HEIGHTS[layer] + share(bits) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
        if layer == 0:
            passed += _EDGE
        elif height < math.exp(-x):
            return float(passed + x)
        bits = mixed(bits + STRIDE)


@inner
def wait(bits: Stream) -> float:
    """Exponential, with a mean of 1."""
    layer = np.int64(bits & np.uint64(255))
    x = share(bits) * _WIDTHS[layer]
    return float(x) if x < _WIDTHS[layer + 1] else _beyond_the_core(bits)
