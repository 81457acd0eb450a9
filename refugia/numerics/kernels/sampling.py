"""Read points off a recorded orbit: at given times, or wherever the curve bends."""

import math

import numpy as np

from ...model import Array
from .compiler import in_place, inner, kernel
from .segments import PRESENT, Modes, interpolate, population, state_within
from .vectors import LANES, as_vectors


@inner
def _to_populations(block: Array, modes: Modes) -> None:
    vectors = as_vectors(block)
    for i in range(len(modes)):
        vectors[i] = population(vectors[i], modes[i])


@kernel
def at_times(spans: Array, segments: Array, modes: Modes, times: Array) -> Array:
    states, block, k = np.empty((len(times), len(modes))), np.zeros((len(modes), LANES)), 0
    for first in range(0, len(times), LANES):
        count = min(LANES, len(times) - first)
        for lane in range(count):
            t = times[first + lane]
            while k + 1 < len(spans) and t >= spans[k + 1, 0]:
                k += 1
            segment, fraction = segments[k], (t - spans[k, 0]) / spans[k, 1]
            for i in range(len(modes)):
                block[i, lane] = interpolate(segment, i, fraction)
        _to_populations(block, modes)
        for lane in range(count):
            for i in range(len(modes)):
                states[first + lane, i] = block[i, lane]
    return states


@in_place
def is_ever_absent(segments: Array, i: int) -> bool:
    absent = False
    for k in range(len(segments)):
        absent |= not segments[k, 0, i] > PRESENT
    return absent


@inner
def _channels(segment: Array, fraction: float, modes: Modes, out: Array) -> None:
    """The state, followed by its logarithm if `out` has room for it."""
    state_within(segment, fraction, modes, out)
    for i in range(len(modes), len(out)):
        out[i] = math.log(max(out[i - len(modes)], 1e-300))


@kernel
def _allowances(
    spans: Array, segments: Array, modes: Modes, tolerance: float, widest: Array
) -> Array:
    """How far each channel may stray: a share of its own extent, or of `widest` if less."""
    size = len(widest)
    low, high, point = np.empty(size), np.empty(size), np.empty(size)
    for c in range(size):
        low[c], high[c] = math.inf, -math.inf
    for k in range(len(spans) + 1):
        last = min(k, len(spans) - 1)
        fraction = (spans[last, 2] - spans[last, 0]) / spans[last, 1] if k > last else 0.0
        _channels(segments[last], fraction, modes, point)
        for c in range(size):
            low[c], high[c] = min(low[c], point[c]), max(high[c], point[c])
    for c in range(size):
        extent = max(min(high[c] - low[c], widest[c]), 1e-5 * abs(high[c]), 1e-300)
        point[c] = tolerance * extent
    return point


@inner
def _keep(points: Array, count: int, t: float, channels: Array, door: Array) -> int:
    points[count, 0] = t
    for c in range(len(channels)):
        points[count, c + 1] = channels[c]
        door[0, c], door[1, c] = -math.inf, math.inf
    return count + 1


@inner
def _within_door(anchor: Array, t: float, point: Array, allowed: Array, door: Array) -> bool:
    """Whether a line from `anchor` to this point passes near all the points since the anchor."""
    inside, inverse = True, 1.0 / max(t - anchor[0], 1e-300)
    for c in range(len(point)):
        slope = (point[c] - anchor[c + 1]) * inverse
        inside = inside and door[0, c] <= slope <= door[1, c]
        door[0, c] = max(door[0, c], slope - allowed[c] * inverse)
        door[1, c] = min(door[1, c], slope + allowed[c] * inverse)
    return inside


@kernel
def along_curve(
    spans: Array, segments: Array, modes: Modes, tolerance: float, widest: Array, most: int
) -> Array:
    """Rows of (time, channels) whose polyline stays near the orbit. Empty if `most` is too few."""
    size = len(widest)
    allowed = _allowances(spans, segments, modes, tolerance, widest)
    points, door, scratch = np.empty((most, size + 1)), np.empty((2, size)), np.empty((3, size))
    last, middle, ahead = scratch[0], scratch[1], scratch[2]
    _channels(segments[0], 0.0, modes, last)
    last_time = kept_time = spans[0, 0]
    count = _keep(points, 0, last_time, last, door)
    for k in range(len(spans)):
        done, stride, finish = 0.0, 0.5, (spans[k, 2] - spans[k, 0]) / spans[k, 1]
        while done < finish:
            target = finish if done + 1.1 * stride >= finish else done + stride
            _channels(segments[k], 0.5 * (done + target), modes, middle)
            _channels(segments[k], target, modes, ahead)
            bend = 1e-9
            for c in range(size):
                bend = max(bend, abs(middle[c] - 0.5 * (last[c] + ahead[c])) / allowed[c])
            stride = (target - done) * min(2.0, max(0.2, 0.85 / math.sqrt(bend)))
            if bend > 1.0 and stride > 1e-4:
                continue
            t = spans[k, 2] if target == finish else spans[k, 0] + target * spans[k, 1]
            if not _within_door(points[count - 1], t, ahead, allowed, door):
                if count + 2 > most:
                    return points[:0]
                if last_time > kept_time:
                    count, kept_time = _keep(points, count, last_time, last, door), last_time
                    _within_door(points[count - 1], t, ahead, allowed, door)
            for c in range(size):
                last[c] = ahead[c]
            last_time, done, stride = t, target, min(max(stride, 1e-4), 0.5)
    return points[: _keep(points, count, last_time, last, door)]
