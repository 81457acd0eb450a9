"""The grades that an answer can get, and how answers are compared."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

# Declined: Refugia gave no answer, or warned of a gap. Unchecked: the referee could not tell.
RIGHT, DECLINED, WRONG, UNCHECKED = GRADES = ("right", "declined", "wrong", "unchecked")


class Mark(NamedTuple):
    kind: str
    grade: str
    why: str = ""


def show(numbers):
    return "(" + ", ".join(f"{number:.7g}" for number in numbers) + ")"


def same_numbers(ours, theirs, relative, absolute):
    """Whether two lists of complex numbers agree, in any order."""
    ours, theirs = np.array(ours, dtype=complex), np.array(theirs, dtype=complex)
    if len(ours) != len(theirs) or not np.isfinite(theirs).all():
        return False
    apart = abs(ours[:, None] - theirs) > relative * abs(ours[:, None]) + absolute
    return not apart[linear_sum_assignment(apart)].any()
