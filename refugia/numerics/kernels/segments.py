"""Coordinates, and the polynomial that stands for the solution over one step."""

import math

import numpy as np
from numpy.typing import NDArray

from ...model import Array
from .compiler import inner
from .vectors import where

Modes = NDArray[np.int64]

# How a variable is integrated: freely, as its logarithm, or with a floor at zero.
SIGNED, LOGARITHM, FLOORED = 0, 1, 2

# The coordinate of a population at exactly zero. It absorbs any step added to it.
ABSENT = -1e305
PRESENT = -1e304

# A segment is the start of a step and seven coefficients, in DOP853's nested basis.
SEGMENT_ROWS = 8


@inner
def interpolate(segment: Array, i: int, fraction: float) -> float:
    rest = 1.0 - fraction
    value = segment[6, i] + fraction * segment[7, i]
    value = segment[4, i] + fraction * (segment[5, i] + rest * value)
    value = segment[2, i] + fraction * (segment[3, i] + rest * value)
    return segment[0, i] + fraction * (segment[1, i] + rest * value)


@inner
def population(coordinate: float, mode: int) -> float:
    if mode == LOGARITHM:
        return math.exp(coordinate)
    return where(coordinate < 0.0, 0.0, coordinate) if mode == FLOORED else coordinate


@inner
def coordinate_of(value: float, mode: int) -> float:
    if mode == SIGNED:
        return value
    if value <= 0.0:
        return ABSENT
    return math.log(value) if mode == LOGARITHM else value


@inner
def state_within(segment: Array, fraction: float, modes: Modes, state: Array) -> None:
    for i in range(len(modes)):
        state[i] = population(interpolate(segment, i, fraction), modes[i])
