"""Where to sample an orbit that has no seasons, and what to keep of it between samples.

That is at the peaks of a weighted total. After a deep crash the total is flat for long, and
rounding makes peaks of its own, so it is then at the troughs of the species that crashed.
"""

import math

from ...model import Array
from .compiler import inlined, inner
from .recurrence import HIGH, LOW, STATE
from .segments import LOGARITHM, Modes, population

# Rows of the notes that are kept on an orbit, with a column for each variable.
TOPS, PEAKS = 0, 1  # the largest populations yet, and those that set the scale of "rare"
LOOP_LOW, LOOP_HIGH, LATE_LOW, LATE_HIGH = 2, 3, 4, 5  # since the last sample, and since halfway
TOTAL, TROUGHS = 6, 7  # the weights of each kind of section
ACROSS, FULLEST = 8, 9  # states: where the total is least, and where no species is far down
MARK, EXTENTS = 10, 11  # a sample that later ones are compared with, and the scale for that
FIRST_LOOP = 12  # three rows: the state, minima and maxima of the loop that the start reached
WINDOW = 15  # the first of the rows that `stopping` keeps
NOTE_ROWS = WINDOW + 5


@inlined
def keep(notes: Array, row: int, u: Array) -> None:
    for i in range(len(u)):
        notes[row, i] = u[i]


@inlined
def widen(notes: Array, row: int, u: Array) -> None:
    """Take `u` into the range that this row and the next one hold."""
    for i in range(len(u)):
        notes[row, i], notes[row + 1, i] = min(notes[row, i], u[i]), max(notes[row + 1, i], u[i])


@inner
def open_notes(notes: Array, start: Array, u: Array, sizes: Array) -> float:
    """It returns how far outside the usual sizes the start is, and at least 1."""
    far = 1.0
    for i in range(len(u)):
        for row in range(NOTE_ROWS):
            notes[row, i] = 0.0
        far = max(far, abs(start[i]) / sizes[i])
        notes[TOPS, i] = abs(start[i])
        notes[TOTAL, i] = 1.0 / (sizes[i] * math.sqrt(1.0 + 1.7 * i))
    for row in (LOOP_LOW, LOOP_HIGH, ACROSS, FULLEST):
        keep(notes, row, u)
    return far


@inlined
def note_step(
    notes: Array, modes: Modes, u: Array, slope: Array, sizes: Array, far: float
) -> tuple[int, float]:
    """It returns a species on its way back from a deep crash, or -1, and the total's slope."""
    returning, gain, total = -1, 0.0, 0.0
    for i in range(len(u)):
        value = abs(population(u[i], modes[i]))
        top = notes[TOPS, i] = max(notes[TOPS, i], value)
        notes[PEAKS, i] = max(min(top, sizes[i]), top / far)
        total += notes[TOTAL, i] * slope[i] * (value if modes[i] == LOGARITHM else 1.0)
        if modes[i] == LOGARITHM:
            gain += max(u[i], -700.0) - max(notes[FULLEST, i], -700.0)
            returning = i if value < 1e-8 * notes[PEAKS, i] and slope[i] > 0.0 else returning
    if gain > 0.0:
        keep(notes, FULLEST, u)
    widen(notes, LOOP_LOW, u)
    widen(notes, LATE_LOW, u)
    return returning, total


@inner
def close_loop(notes: Array, modes: Modes, u: Array, sample: Array) -> bool:
    """Move the loop's extremes into a sample, and say whether anything swung."""
    swung = False
    for i in range(len(u)):
        low, high = notes[LOOP_LOW, i], notes[LOOP_HIGH, i]
        most = population(high, modes[i])
        swung = swung or most - population(low, modes[i]) > 1e-3 * max(notes[PEAKS, i], abs(most))
        sample[STATE, i], sample[LOW, i], sample[HIGH, i] = u[i], low, high
        notes[LOOP_LOW, i] = notes[LOOP_HIGH, i] = u[i]
    return swung


@inner
def late_distance(notes: Array, state: Array) -> float:
    """From the marked sample, as a share of the late range, in the species that are not lost."""
    apart = 0.0
    for i in range(len(state)):
        if notes[LATE_HIGH, i] > max(notes[LATE_LOW, i], -700.0):
            extent = notes[LATE_HIGH, i] - notes[LATE_LOW, i]
            apart = max(apart, abs(state[i] - notes[MARK, i]) / extent)
    return apart
