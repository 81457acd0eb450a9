"""Evaluate a model's machine code from Python."""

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
