"""Recognise that an orbit has come to rest."""

import math

from ...model import Array
from .compiler import call, inlined, inner
from .newton import linearise, newton
from .segments import ABSENT, FLOORED, LOGARITHM, PRESENT, Modes
from .stepper import BEFORE, NOW, SLOPE, SPARE
from .stopping import keeps_falling


@inner
def decays_faster(matrix: Array, size: int, rate: float, relative: float, scratch: Array) -> bool:
    """Routh's test that every eigenvalue's real part is below -(rate + relative * their size)."""
    power, product, polynomial = scratch[0], scratch[1], scratch[2]
    polynomial[0] = 1.0
    for k in range(size * size):
        product[k] = 0.0
    for degree in range(1, size + 1):  # Faddeev and LeVerrier's recurrence
        for k in range(size * size):
            power[k] = product[k] + (polynomial[degree - 1] if k % (size + 1) == 0 else 0.0)
        trace = 0.0
        for k in range(size * size):
            row, column = k // size, k % size
            product[k] = 0.0
            for j in range(size):
                product[k] += matrix[row * size + j] * power[j * size + column]
            trace += product[k] if row == column else 0.0
        polynomial[degree] = -trace / degree
    shift = rate + relative * abs(polynomial[size]) ** (1.0 / size)
    for last in range(size, 0, -1):
        for k in range(1, last + 1):
            polynomial[k] -= shift * polynomial[k - 1]
    for first in range(size):
        if not polynomial[first + 1] > 0.0:
            return False
        ratio = polynomial[first] / polynomial[first + 1]
        for k in range(first + 2, size, 2):
            polynomial[k] -= ratio * polynomial[k + 1]
    return True


@inner
def scale_of(coordinate: float, mode: int, peak: float) -> float:
    """What counts as a change of order one in this coordinate."""
    if mode == LOGARITHM or coordinate < PRESENT:
        return 1.0
    return abs(coordinate) + (1e-3 if mode == FLOORED else 0.1) * peak + 1e-300


@inner
def _sinks(linearisation: int, p: Array, modes: Modes, work: Array, scratch: Array) -> bool:
    """Whether those that SPARE leaves out get there. One far above its level only seems to."""
    falls, u = scratch[2], scratch[3]
    for i in range(len(modes)):
        dropped = work[SPARE, i] < PRESENT < work[NOW, i]
        falls[i] = -work[SLOPE, i] if dropped else 0.0
        u[i] = work[NOW if dropped else SPARE, i]
    return keeps_falling(linearisation, p, 0.0, modes, u, falls, scratch)


@inner
def _may_be_dropped(modes: Modes, work: Array, peaks: Array, i: int) -> bool:
    falling = modes[i] == LOGARITHM and work[SLOPE, i] < 0.0
    return bool(falling and math.exp(work[NOW, i]) < 0.01 * peaks[i])


@inlined
def has_slowed(modes: Modes, work: Array, peaks: Array) -> bool:
    """Whether the last step was so short that it is worth looking for an equilibrium."""
    for i in range(len(modes)):
        moved = abs(work[NOW, i] - work[BEFORE, i]) / scale_of(work[NOW, i], modes[i], peaks[i])
        if moved > 0.2 and not _may_be_dropped(modes, work, peaks, i):
            return False
    return True


@inner
def _distance(modes: Modes, work: Array, peaks: Array) -> float:
    """From the orbit to SPARE."""
    distance, u = 0.0, work[SPARE]
    for i in range(len(modes)):
        if u[i] > PRESENT:
            distance = max(distance, abs(u[i] - work[NOW, i]) / scale_of(u[i], modes[i], peaks[i]))
    return distance


@inner
def rests_nearby(
    linearisation: int, p: Array, modes: Modes, work: Array, peaks: Array, scratch: Array, lax: bool
) -> bool:
    """Whether the orbit is so near a stable equilibrium that its linear terms rule.

    The equilibrium is left in SPARE. With `lax`, any near one that is not unstable will do.
    """
    size, u, out = len(modes), work[SPARE], scratch[3]
    for dropping in range(2):
        dropped = False
        for i in range(size):
            u[i] = work[NOW, i]
            if dropping and _may_be_dropped(modes, work, peaks, i):
                u[i], dropped = ABSENT, True
        if dropping and not dropped:
            continue
        # Where linear terms rule, Newton's first step is about the whole way.
        newton(linearisation, p, modes, u, out, 1)
        if not lax and _distance(modes, work, peaks) > 0.05:
            continue
        if not newton(linearisation, p, modes, u, out, 4):
            continue
        distance = _distance(modes, work, peaks)
        for i in range(size):
            if modes[i] == FLOORED and PRESENT < u[i] < -1e-12 * peaks[i]:
                distance = math.inf
        if distance > (0.2 if lax else 0.02):
            continue
        linearise(linearisation, p, u, out)
        # The weaker the damping, the smaller an unstable cycle around the equilibrium can be.
        margin = -1e-9 if lax else 30.0 * distance**2
        fastest, stuck = 0.0, False
        for i in range(size):
            fastest, reach = max(fastest, abs(out[size + i * size + i])), 0.0
            for j in range(size):
                reach += abs(out[size + i * size + j]) * scale_of(u[j], modes[j], peaks[j])
            stuck = stuck or abs(out[i]) > 1e-6 * reach
        # Where the Jacobian is singular, Newton's method stops short, and rounding picks a sign.
        rounding = 0.0 if lax else 1e-12 * fastest
        if stuck or not decays_faster(out[size:], size, rounding, margin, scratch):
            continue
        invaded = False
        for i in range(size):
            if u[i] < PRESENT < work[NOW, i]:
                u[i] = -600.0
                call(linearisation, 0.0, u, p, out)
                u[i], invaded = ABSENT, invaded or not out[i] < 0.0
        if not invaded and (not dropped or _sinks(linearisation, p, modes, work, scratch)):
            return True
    return False
