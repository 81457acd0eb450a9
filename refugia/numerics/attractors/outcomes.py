"""Name the fates of many orbits, and fill a grid with them while computing few of its cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...errors import RefugiaError
from ...model import Array, Indices, Model
from ...results import outcome_name
from .fate import ENDINGS, OPEN_ENDED, Ending, Fates

TOLERANCE = 1e-7
MOST_STEPS = 3000
LARGEST_GRID = 2000
_COARSEST_STRIDE = 4


@dataclass(frozen=True)
class Outcome:
    """`kind` is an ending, "extinction", or "depends on the start". `lost` names species."""

    kind: str
    lost: tuple[str, ...]
    name: str
    _swings: bool = False  # whether one of several possible fates is a cycle or chaos


def outcome_codes(model: Model, fates: Fates) -> Indices:
    """One integer for each fate: its ending, and a bit for each species lost."""
    endings = np.where(fates.are(*OPEN_ENDED), ENDINGS.index(Ending.UNDECIDED), fates.endings)
    decided = ~fates.are(Ending.ESCAPE, *OPEN_ENDED)
    lost = (fates.maxima == 0) & ~np.array(model.system.signed) & decided[..., None]
    return endings + len(ENDINGS) * (lost @ (1 << np.arange(len(model.variables))))


def outcome_of(model: Model, code: int) -> Outcome:
    bits, ending = code // len(ENDINGS), ENDINGS[code % len(ENDINGS)]
    lost = tuple(name for i, name in enumerate(model.variables) if bits >> i & 1)
    kind = "extinction" if len(lost) == len(model.variables) else ending.value
    return Outcome(kind, lost, outcome_name(model, ending, lost))


@np.errstate(all="ignore")  # an orbit that escapes has no finite place
def same_attractor(fates: Fates, other: Fates, sizes: Array) -> Array:
    """Whether fates with the same code also have the same place and period."""
    low, high = fates.minima, fates.maxima
    slack = 2e-3 * np.abs(high) + 1e-5 * sizes + 0.15 * (high - low)
    near = (np.abs(high - other.maxima) <= slack).all(axis=-1)
    in_step = np.abs(fates.periods - other.periods) <= 0.02 * other.periods
    # A whole multiple of the period is the same cycle, recognised late.
    shorter = np.minimum(fates.periods, other.periods)
    ratio = np.maximum(fates.periods, other.periods) / (shorter + 1e-300)
    in_step |= np.abs(ratio - np.round(ratio)) < 0.02
    steady, cycling = fates.are(Ending.STEADY), fates.are(Ending.CYCLE)
    return np.where(steady, near, np.where(cycling, near & in_step, True))


def checked_size(size: int) -> int:
    if not isinstance(size, int | np.integer) or not 2 <= size <= LARGEST_GRID:
        raise RefugiaError(f"size must be a whole number of cells from 2 to {LARGEST_GRID}.")
    return int(size)


def cell_centres(size: int) -> Array:
    return (np.arange(size) + 0.5) / size


def fill_grid(size: int, label: Callable[[Indices, Indices], Indices], every_cell: bool) -> Indices:
    """Label a coarse grid, then only the cells on borders, following each border to its end."""
    labels, known = np.zeros((size, size), dtype=np.intp), np.zeros((size, size), dtype=bool)
    rows, columns = np.indices((size, size))
    wanted = np.ones_like(known)
    stride = 1 if every_cell or size < 10 else _COARSEST_STRIDE
    while True:
        on_grid = (rows % stride == 0) | (rows == size - 1)
        batch = wanted & on_grid & on_grid.T & ~known
        if batch.any():
            labels[batch], known[batch] = label(rows[batch], columns[batch]), True
            closest = ndimage.distance_transform_edt(
                ~known, return_distances=False, return_indices=True
            )
            labels = labels[tuple(closest)]
        elif stride == 1:
            return labels
        else:
            stride //= 2
        wanted = ndimage.maximum_filter(labels, 3) != ndimage.minimum_filter(labels, 3)
