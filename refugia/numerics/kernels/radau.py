"""One adaptive step of the implicit method Radau IIA of order 13, for stiff stretches."""

import math

from ...model import Array
from .compiler import call, inner
from .radau_tables import (
    FROM_SYSTEMS,
    MIDDLE,
    NODES,
    SHIFTS,
    SLOPE_AT_CHECKS,
    SLOPE_AT_NODES,
    STAGES,
    SYSTEMS,
    TO_SEGMENT,
    TO_SYSTEMS,
)
from .segments import LOGARITHM, Modes, interpolate
from .shifted import factorise, fastest_rate, grows_faster, solve
from .stepper import (
    BEFORE,
    CHANGES,
    FASTEST,
    GIVEN,
    JACOBIAN,
    LONGEST_STEP,
    NEXT_STEP,
    NOW,
    RESIDUALS,
    SEGMENT,
    SLOPE,
    SOLVED,
    STEP,
    STEP_START,
    TIME,
    TOLERANCE,
    TRIAL,
    UNBROKEN,
    WEIGHTS,
    allowed_error,
)

_MOST_ITERATIONS = 12
_CENTRE = 3  # the stage whose Jacobian serves the whole step


@inner
def _weigh(modes: Modes, work: Array, tolerance: float) -> None:
    for i in range(len(modes)):
        work[NOW, i] = work[BEFORE, i] + work[CHANGES + STAGES - 1, i]
        too_large = modes[i] == LOGARITHM and work[NOW, i] > 700.0
        work[WEIGHTS, i] = math.inf if too_large else 1.0 / allowed_error(modes, work, i, tolerance)


@inner
def _guess(linearisation: int, p: Array, work: Array, clock: Array, h: float, ahead: bool) -> float:
    """Guess the stages, from the last step if `ahead`. Take the Jacobian, and give its size."""
    size, last = work.shape[1], work[SEGMENT:]
    for i in range(size):
        for stage in range(STAGES):
            fraction = 1.0 + NODES[stage] * h / clock[STEP]
            change = interpolate(last, i, fraction) - work[BEFORE, i] if ahead else 0.0
            work[CHANGES + stage, i] = change
        work[TRIAL, i] = work[BEFORE, i] + work[CHANGES + _CENTRE, i]
    t = clock[TIME] + (NODES[_CENTRE] * h if ahead else 0.0)
    call(linearisation, t, work[TRIAL], p, work[JACOBIAN - 1])
    for i in range(size):
        for j in range(size):
            if not math.isfinite(work[JACOBIAN + i, j]):
                work[JACOBIAN + i, j] = 0.0
    return fastest_rate(work[JACOBIAN:])


@inner
def _factors(size: int, system: int) -> int:
    """The row of the work array where this linear system's factors begin."""
    return JACOBIAN + size + system * (2 * size + 1)


@inner
def _correct(field: int, p: Array, work: Array, t: float, h: float) -> None:
    """One round of the simplified Newton's method. The corrections are left in RESIDUALS."""
    size, per_time = work.shape[1], 1.0 / h
    for stage in range(STAGES):
        for i in range(size):
            work[TRIAL, i] = work[BEFORE, i] + work[CHANGES + stage, i]
        call(field, t + NODES[stage] * h, work[TRIAL], p, work[RESIDUALS + stage])
    for i in range(size):
        for stage in range(STAGES):
            total = 0.0
            for other in range(STAGES):
                total += SLOPE_AT_NODES[stage, other] * work[CHANGES + other, i]
            work[RESIDUALS + stage, i] -= total * per_time
        for row in range(2 * SYSTEMS):
            total = 0.0
            for stage in range(STAGES):
                total += TO_SYSTEMS[row, stage] * work[RESIDUALS + stage, i]
            work[GIVEN + row, i] = total
    for system in range(SYSTEMS):
        solve(
            work[_factors(size, system) :], work[GIVEN + 2 * system :], work[SOLVED + 2 * system :]
        )
    for i in range(size):
        for stage in range(STAGES):
            total = 0.0
            for row in range(2 * SYSTEMS):
                total += FROM_SYSTEMS[stage, row] * work[SOLVED + row, i]
            work[RESIDUALS + stage, i] = total
            work[CHANGES + stage, i] += total


@inner
def _collocate(field: int, p: Array, modes: Modes, work: Array, clock: Array, h: float) -> int:
    """Solve for the stages. The number of rounds that took, or 0 if they did not converge."""
    size, jacobian = len(modes), work[JACOBIAN:]
    _weigh(modes, work, clock[TOLERANCE])
    for system in range(SYSTEMS):
        shift = SHIFTS[system] * (1.0 / h)
        factorise(jacobian, shift, work[WEIGHTS], work[_factors(size, system) :])
    enough, previous = max(0.003, 2e-15 / clock[TOLERANCE]), math.inf
    for rounds in range(1, _MOST_ITERATIONS + 1):
        _correct(field, p, work, clock[TIME], h)
        _weigh(modes, work, clock[TOLERANCE])
        total = 0.0
        for stage in range(STAGES):
            for i in range(len(modes)):
                total += (work[RESIDUALS + stage, i] * work[WEIGHTS, i]) ** 2
        moved = math.sqrt(total / (STAGES * len(modes)))
        ratio = moved / previous
        # The first round mostly removes the guess's error, so its ratio flatters the rest.
        if moved * (min(1.0, 2.0 * ratio) if rounds > 2 else 1.0) < enough:
            return rounds
        if not ratio < (0.6 if rounds > 2 else 2.0):
            return rounds if moved < 0.3 else 0  # only rounding is left, or else it diverges
        previous = moved
    return 0


@inner
def _error(field: int, p: Array, work: Array, t: float, h: float) -> float:
    """Write the step's polynomial, and estimate its error from how far it misses the equations.

    The usual estimate, at the start alone, is blind to a fast variable's error between nodes.
    """
    size = work.shape[1]
    for i in range(size):
        work[SEGMENT, i] = work[BEFORE, i]
        for row in range(STAGES):
            total = 0.0
            for stage in range(STAGES):
                total += TO_SEGMENT[row, stage] * work[CHANGES + stage, i]
            work[SEGMENT + 1 + row, i] = total
        work[SEGMENT + 1, i] = work[CHANGES + STAGES - 1, i]
        work[TRIAL, i], work[GIVEN, i] = interpolate(work[SEGMENT:], i, MIDDLE), work[0, i]
    call(field, t + MIDDLE * h, work[TRIAL], p, work[GIVEN + 1])
    for i in range(size):
        for check in range(2):
            total = 0.0
            for stage in range(STAGES):
                total += SLOPE_AT_CHECKS[check, stage] * work[CHANGES + stage, i]
            work[GIVEN + check, i] -= total / h
    solve(
        work[_factors(size, 0) :], work[GIVEN:], work[SOLVED:]
    )  # a real system solves both at once
    total = 0.0
    for i in range(size):
        total += (0.3 * work[SOLVED, i] * work[WEIGHTS, i]) ** 2
        total += (2.0 * work[SOLVED + 1, i] * work[WEIGHTS, i]) ** 2
    return math.sqrt(total / size)


@inner
def implicit_step(
    field: int, linearisation: int, p: Array, modes: Modes, work: Array, clock: Array, end: float
) -> bool:
    """Move NOW on by one step, with its polynomial, unless only an explicit one's length works."""
    size, t, growth = len(modes), clock[TIME], 8.0
    for i in range(len(modes)):
        work[BEFORE, i], work[0, i] = work[NOW, i], work[SLOPE, i]
    while True:
        h = min(clock[NEXT_STEP], clock[LONGEST_STEP], 1e300)
        if not h > 4e-16 * t + 1e-290 or t > 1e300 or (growth == 1.0 and h * clock[FASTEST] < 1.0):
            for i in range(len(modes)):
                work[NOW, i] = work[BEFORE, i]
            return False
        last = t + h >= end
        h = end - t if last else (t + h) - t
        ahead = clock[UNBROKEN] > 0.0 and h < 3.0 * clock[STEP]
        fastest = _guess(linearisation, p, work, clock, h, ahead)
        if ahead and not fastest < 4.0 * clock[FASTEST]:
            fastest = _guess(linearisation, p, work, clock, h, False)
        clock[FASTEST], clock[UNBROKEN], factor = fastest, 0.0, 0.4
        # A long implicit step would damp a growing mode, and so rest on an unstable state.
        if not grows_faster(work[JACOBIAN:], 4.0 / h + 1e-13 * fastest, work[_factors(size, 0) :]):
            rounds = _collocate(field, p, modes, work, clock, h)
            if rounds:
                error = _error(field, p, work, t, h)
                factor = 0.8 / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
                if error <= 1.0:
                    break
        clock[NEXT_STEP], growth = h * (min(factor, 0.7) if factor > 0.2 else 0.2), 1.0
    growth = min(growth, factor, 8.0 if rounds < 6 else 1.5 if rounds < 9 else 1.0)
    clock[NEXT_STEP] = max(h * growth, clock[NEXT_STEP] if last else 0.0)
    clock[STEP_START], clock[STEP], clock[TIME] = t, h, end if last else t + h
    clock[UNBROKEN] = 1.0
    call(field, clock[TIME], work[NOW], p, work[SLOPE])
    return True
