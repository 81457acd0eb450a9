"""Name the fates of many orbits, and fill a grid with them while computing few of its cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...errors import RefugiaError
from ...model import Array, Indices, Model
from ...wording.words import listed
from ..kernels.fate import HEAD, KIND, PERIOD
from .fate import ENDINGS, Ending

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


def outcome_codes(model: Model, verdicts: Array) -> Indices:
    """One integer for each verdict: its ending, and a bit for each species lost."""
    size, kinds = len(model.variables), verdicts[..., KIND].astype(np.intp)
    kinds[kinds == ENDINGS.index(Ending.IRREGULAR)] = ENDINGS.index(Ending.UNDECIDED)
    open_ended = np.isin(kinds, [ENDINGS.index(Ending.ESCAPE), ENDINGS.index(Ending.UNDECIDED)])
    lost = (verdicts[..., -size:] == 0) & ~np.array(model.system.signed) & ~open_ended[..., None]
    return kinds + len(ENDINGS) * (lost @ (1 << np.arange(size)))


def outcome_of(model: Model, code: int) -> Outcome:
    bits, ending = code // len(ENDINGS), ENDINGS[code % len(ENDINGS)]
    lost = tuple(name for i, name in enumerate(model.variables) if bits >> i & 1)
    if len(lost) == len(model.variables):
        return Outcome("extinction", lost, "all extinct")
    plain = any(model.system.signed) or len(model.variables) == 1
    words = {
        Ending.STEADY: "steady state" if plain else "steady coexistence",
        Ending.CYCLE: "cycles",
        Ending.CLOSED: "closed orbits",
        Ending.ESCAPE: "escape to infinity",
    }.get(ending, ending.value)
    if lost:
        rest = "" if ending is Ending.STEADY else f", {words} for the rest"
        words = f"{listed([model.label(name) for name in lost])} lost{rest}"
    return Outcome(ending.value, lost, words)


@np.errstate(all="ignore")  # an orbit that escapes has no finite place
def same_attractor(verdicts: Array, other: Array, sizes: Array) -> Array:
    """Whether verdicts with the same code also have the same place and period."""
    size = len(sizes)
    low, high, other_high = (
        verdicts[..., HEAD + size : -size],
        verdicts[..., -size:],
        other[..., -size:],
    )
    slack = 2e-3 * np.abs(high) + 1e-5 * sizes + 0.15 * (high - low)
    near = (np.abs(high - other_high) <= slack).all(axis=-1)
    in_step = np.abs(verdicts[..., PERIOD] - other[..., PERIOD]) <= 0.02 * other[..., PERIOD]
    kinds = verdicts[..., KIND]
    steady, cycling = (kinds == ENDINGS.index(ending) for ending in (Ending.STEADY, Ending.CYCLE))
    # A whole multiple of the period is the same cycle, recognised late.
    ratio = np.maximum(verdicts[..., PERIOD], other[..., PERIOD]) / (
        np.minimum(verdicts[..., PERIOD], other[..., PERIOD]) + 1e-300
    )
    in_step |= np.abs(ratio - np.round(ratio)) < 0.02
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
    stride = 1 if every_cell or size < 16 else _COARSEST_STRIDE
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
