"""Carry a stiff orbit on with SciPy's LSODA and the exact Jacobian."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.integrate import LSODA

from ...model import Array, Indices
from ..kernels.floor import apply_floor
from ..kernels.segments import LOGARITHM, PRESENT, SEGMENT_ROWS, SIGNED
from ..kernels.stepper import (
    LONGEST_STEP,
    NOW,
    PEAK,
    SEGMENT,
    SLOPE,
    STEP,
    STEP_START,
    STIFFNESS,
    TIME,
    TOLERANCE,
)
from ..pacing import checkpoint
from .evaluation import evaluate
from .flow import Flow

# A step's polynomial, fitted at Chebyshev's points, takes the same form as the explicit ones.
_FRACTIONS = (1 - np.cos(np.pi * np.arange(1, SEGMENT_ROWS) / (SEGMENT_ROWS - 1))) / 2
_BASIS = np.cumprod([1 - _FRACTIONS if k % 2 else _FRACTIONS for k in range(SEGMENT_ROWS - 1)], 0)
_FIT = np.linalg.inv(_BASIS.T)

# A failure is reported as the orbit's status, and would otherwise fill a server's log.
warnings.filterwarnings("ignore", "lsoda: ", UserWarning)


def _solver(flow: Flow, p: Array, work: Array, clock: Array, end: float, present: Indices) -> LSODA:
    size, tolerance = len(flow.modes), clock[TOLERANCE] / 10
    state = work[NOW].copy()
    slopes_at, matrix_at = (
        each.bound(state, p) for each in (flow.field, flow.system.compile(flow.jacobian))
    )

    def slope(t: float, y: Array) -> Array:
        state[present] = y
        return slopes_at(t)[present]

    def jacobian(t: float, y: Array) -> Array:
        state[present] = y
        matrix = matrix_at(t).reshape(size, size)
        return np.nan_to_num(matrix[np.ix_(present, present)], posinf=0, neginf=0)

    modes = flow.modes[present]
    peaks = np.where(work[PEAK] > 0, work[PEAK], work[PEAK].max() or 1)[present]
    floors = np.where(modes == SIGNED, 1e-4, 1e-14) * peaks
    return LSODA(
        slope,
        clock[TIME],
        work[NOW, present],
        end,
        jac=jacobian,
        max_step=clock[LONGEST_STEP],
        rtol=np.where(modes == LOGARITHM, 1e-13, tolerance),
        atol=tolerance * np.where(modes == LOGARITHM, 1, floors),
    )


def stiff_steps(
    flow: Flow, p: Array, work: Array, clock: Array, end: float
) -> Iterator[tuple[Array, Array]]:
    """Each step's span and segment. Stops at the end, at a switch, or on failure."""
    present = np.flatnonzero(work[NOW] > PRESENT)
    if not len(present):
        return
    solver = _solver(flow, p, work, clock, end, present)
    work[SEGMENT:] = 0
    while solver.status == "running":
        checkpoint()
        solver.step()
        moved = solver.t - clock[TIME] > 1e-14 * solver.t
        if solver.status == "failed" or not moved or not np.abs(solver.y).max() < 1e290:
            return
        clock[STEP_START], clock[STEP], clock[TIME] = clock[TIME], solver.t - clock[TIME], solver.t
        inside = solver.dense_output()(clock[STEP_START] + clock[STEP] * _FRACTIONS)
        work[SEGMENT] = work[NOW]
        work[SEGMENT + 1 :, present] = _FIT @ (inside.T - work[NOW, present])
        work[NOW, present] = solver.y
        switched = bool(flow.floored) and apply_floor(*flow.arguments(p), work, clock)
        yield clock[[STEP_START, STEP, TIME]], work[SEGMENT:]
        if switched:
            return


def hand_back(flow: Flow, p: Array, work: Array, clock: Array) -> None:
    """Make ready for explicit steps, from wherever the stiff ones stopped."""
    work[SLOPE] = evaluate(flow.field, work[NOW], p, clock[TIME])
    clock[STIFFNESS] = 0
