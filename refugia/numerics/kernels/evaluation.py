"""Evaluate a model's machine code from Python."""

import math

import numpy as np

from ...model import Array
from .compiler import call, kernel


@kernel
def evaluate_rows(address: int, size: int, times: Array, states: Array, p: Array) -> Array:
    """One row of outputs for each row of states. A single time serves all rows."""
    out = np.empty((len(states), size))
    for row in range(len(states)):
        call(address, times[min(row, len(times) - 1)], states[row], p, out[row])
    return out


@kernel
def arrows(address: int, points: Array, p: Array, width: float, height: float) -> Array:
    """The planar rates at each point, scaled to a fiftieth of a window of this size."""
    out = np.empty_like(points)
    for row in range(len(points)):
        call(address, 0.0, points[row], p, out[row])
        across, up = out[row, 0] / width, out[row, 1] / height
        larger = max(abs(across), abs(up))  # their squares could overflow
        across, up = across / larger, up / larger
        length = 50.0 * math.sqrt(across * across + up * up)
        out[row, 0], out[row, 1] = across * width / length, up * height / length
    return out


@kernel
def independence(address: int, states: Array, p: Array) -> float:
    """Gram's determinant of the rates at these states, each scaled to its largest, or NaN."""
    rates = evaluate_rows(address, states.shape[1], np.zeros(1), states, p)
    (count, size), volume = rates.shape, 1.0
    for i in range(size):
        largest = 1e-300
        for row in range(count):
            if not math.isfinite(rates[row, i]):
                return math.nan
            largest = max(largest, abs(rates[row, i]))
        for row in range(count):
            rates[row, i] /= largest
        for j in range(i + 1):  # Gram and Schmidt's process, ending on its own length
            product = 0.0
            for row in range(count):
                product += rates[row, i] * rates[row, j]
            for row in range(count):
                if j < i:
                    rates[row, i] -= product * rates[row, j]
                else:
                    rates[row, i] /= math.sqrt(product) + 1e-300
            volume *= product if j == i else 1.0
    return volume
