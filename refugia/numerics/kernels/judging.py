"""The fates of many orbits, with irregular ones tested for chaos."""

import numpy as np

from ...model import Array
from .compiler import kernel
from .fate import CHAOS, EXPONENT, HEAD, IRREGULAR, KIND, PERIOD, follow
from .integration import Compiled
from .lyapunov import largest_exponent
from .segments import Modes


@kernel
def judge(
    compiled: Compiled,
    ps: Array,
    modes: Modes,
    starts: Array,
    sizes: Array,
    span: float,
    forced: bool,
    tolerance: float,
    most_steps: int,
    chaos_steps: int,
) -> Array:
    """A verdict for each row of `starts`. A single row of parameters serves all."""
    size = len(modes)
    verdicts = np.zeros((len(starts), HEAD + 3 * size))
    for row in range(len(starts)):
        p, verdict = ps[min(row, len(ps) - 1)], verdicts[row]
        follow(
            compiled,
            p,
            modes,
            starts[row],
            sizes,
            span,
            forced,
            tolerance,
            most_steps,
            verdict,
        )
        # Without forcing, the plane has no room for chaos.
        if verdict[KIND] == IRREGULAR and chaos_steps > 0 and (size > 2 or forced):
            state, swing = starts[row] if forced else verdict[HEAD : HEAD + size], verdict[PERIOD]
            exponent, error, time = largest_exponent(
                compiled, p, modes, state, sizes, swing / 2, tolerance, chaos_steps
            )
            verdict[EXPONENT] = exponent
            if exponent > 2.5 * error and exponent * time > 10.0 and exponent * swing > 0.02:
                verdict[KIND] = CHAOS
    return verdicts
