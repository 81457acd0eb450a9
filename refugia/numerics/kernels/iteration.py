"""Iterate a map. A population too small for a float is carried on as its logarithm."""

import math

import numpy as np

from ...model import Array
from .compiler import call, inner, kernel
from .segments import ABSENT, LOGARITHM, SEGMENT_ROWS, SIGNED, Modes
from .stepper import FINISHED, OVERFLOW, RUNNING, STUCK

# The addresses of the next values; of their logarithms; and of the next tangent. The last two
# take the state, its logarithms and a tangent, one after another.
Code = tuple[int, int, int]
# Rows of the work array. DEEP is the logarithm of a value under _TINY, and otherwise 0.
STATE, DEEP, NEXT, OUT, INPUT, LOGS, TANGENT, ROWS = range(8)
_TINY = 1e-150


@inner
def begin_at(work: Array, start: Array) -> None:
    for i in range(len(start)):
        work[STATE, i], work[DEEP, i] = start[i], 0.0


@inner
def level(work: Array, i: int) -> float:
    """The logarithm of a variable's size."""
    return float(work[DEEP, i]) if work[DEEP, i] else math.log(abs(work[STATE, i]))


@inner
def fill_inputs(work: Array) -> None:
    for i in range(work.shape[1]):
        work[INPUT, i], work[LOGS, i] = work[STATE, i], level(work, i)


@inner
def _in_logarithms(code: Code, t: float, p: Array, modes: Modes, work: Array) -> None:
    fill_inputs(work)
    call(code[1], t, work[INPUT], p, work[OUT])
    for i in range(len(modes)):
        size, plain = work[OUT, i], work[NEXT, i]
        if modes[i] != LOGARITHM:
            continue
        work[DEEP, i] = 0.0
        if work[STATE, i] == 0.0:
            work[NEXT, i] = 0.0
        elif size > -math.inf and (plain != plain or math.copysign(1.0, plain) > 0.0):
            work[NEXT, i] = max(math.exp(size), 1e-300)
            work[DEEP, i] = size if work[NEXT, i] < _TINY else 0.0


@inner
def step(code: Code, t: float, p: Array, modes: Modes, work: Array) -> int:
    """Move STATE on. NEXT keeps the values before any were raised to zero."""
    call(code[0], t, work[STATE], p, work[NEXT])
    for i in range(len(modes)):
        tiny = work[DEEP, i] != 0.0 or not abs(work[NEXT, i]) > _TINY
        if modes[i] == LOGARITHM and tiny and work[STATE, i] != 0.0:
            _in_logarithms(code, t, p, modes, work)
            break
    for i in range(len(modes)):
        value = work[NEXT, i] if modes[i] == SIGNED or not work[NEXT, i] < 0.0 else 0.0
        if not abs(value) < 1e299:
            return STUCK if value != value else OVERFLOW
    for i in range(len(modes)):
        work[STATE, i] = work[NEXT, i] if modes[i] == SIGNED or work[NEXT, i] > 0.0 else 0.0
    return RUNNING


@kernel
def record_steps(
    code: Code, p: Array, modes: Modes, start: Array, count: int
) -> tuple[int, Array, Array]:
    """Straight segments from each state to the next, and a last one that only holds the end."""
    size = len(modes)
    work, spans = np.zeros((ROWS, size)), np.empty((count + 1, 3))
    segments = np.zeros((count + 1, SEGMENT_ROWS, size))
    begin_at(work, start)
    for i in range(size):
        segments[0, 0, i] = start[i]
    for done in range(count + 1):
        spans[done, 0], spans[done, 1], spans[done, 2] = done, 1.0, done
        status = FINISHED if done == count else step(code, 1.0 * done, p, modes, work)
        if status != RUNNING:
            return status, spans[: done + 1], segments[: done + 1]
        spans[done, 2] = done + 1
        for i in range(size):
            was, now = segments[done, 0, i], work[STATE, i]
            emptied = modes[i] != SIGNED and (work[NEXT, i] < 0.0 or (was == ABSENT and not now))
            segments[done, 1, i] = 0.0 if was == ABSENT else now - was
            segments[done + 1, 0, i] = ABSENT if emptied else 0.0 if work[DEEP, i] < -690 else now
    return FINISHED, spans, segments


@kernel
def late_states(code: Code, ps: Array, modes: Modes, start: Array, skip: int, keep: int) -> Array:
    """For each row of `ps`, `keep` states after the first `skip`, or NaN past an overflow."""
    work, states = np.zeros((ROWS, len(modes))), np.full((len(ps), keep, len(modes)), np.nan)
    for row in range(len(ps)):
        begin_at(work, start)
        for t in range(skip + keep):
            if step(code, 1.0 * t, ps[row], modes, work) != RUNNING:
                break
            for i in range(len(modes) if t >= skip else 0):
                states[row, t - skip, i] = work[STATE, i]
    return states


@kernel
def compose(linearised: int, p: Array, start: Array, count: int) -> tuple[Array, Array]:
    """`count` + 1 states, and the derivative of the last by the first and by one parameter.

    `linearised` gives the next values, and then those derivatives of one step.
    """
    size = len(start)
    states, out = np.empty((count + 1, size)), np.empty(size * (size + 2))
    total, ahead = np.zeros((size, size + 1)), np.empty((size, size + 1))
    for i in range(size):
        states[0, i], total[i, i] = start[i], 1.0
    for k in range(count):
        call(linearised, 0.0, states[k], p, out)
        for i in range(size):
            states[k + 1, i], row = out[i], size + i * (size + 1)
            for j in range(size + 1):
                ahead[i, j] = out[row + size] if j == size else 0.0
                for m in range(size):
                    ahead[i, j] += out[row + m] * total[m, j]
        total, ahead = ahead, total
    return states, total
