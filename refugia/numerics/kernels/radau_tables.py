"""The constants of Radau IIA with seven stages, worked out from its nodes.

The unknowns are the stages' changes from the start of the step, so the node at 0 has no column.
"""

import numpy as np
from numpy.polynomial import Legendre

from ...model import Array

STAGES = 7
SYSTEMS = 4  # Newton's method splits into one real system and three complex ones

_RADAU = Legendre([0] * (STAGES - 1) + [-1, 1], domain=[0, 1])
_ROUGH = np.sort(_RADAU.roots().real)[:-1]
NODES = np.append(_ROUGH - _RADAU(_ROUGH) / _RADAU.deriv()(_ROUGH), 1.0)

_POINTS = np.append(0.0, NODES)
_APART = _POINTS[:, None] - _POINTS + np.eye(STAGES + 1)
_BARYCENTRIC = 1 / _APART.prod(axis=1)
_SLOPES = _BARYCENTRIC / _BARYCENTRIC[:, None] / _APART
_SLOPES -= np.diag(_SLOPES.sum(axis=1))

# The polynomial's slope at each stage: the inverse of Butcher's matrix.
SLOPE_AT_NODES = np.ascontiguousarray(_SLOPES[1:, 1:])

# The error is measured at the start of the step, and in the widest gap between its nodes.
MIDDLE = float(NODES[2] + NODES[3]) / 2
_LAGRANGE = _BARYCENTRIC / (MIDDLE - _POINTS) * (MIDDLE - _POINTS).prod()
SLOPE_AT_CHECKS = np.array([_SLOPES[0, 1:], (_LAGRANGE @ _SLOPES)[1:]])

_NESTED = np.cumprod([1 - NODES if k % 2 else NODES for k in range(STAGES)], axis=0)
TO_SEGMENT = np.linalg.inv(_NESTED.T)


def _split() -> tuple[Array, Array, Array]:
    """An eigenvalue from each conjugate pair, the real one first, and the change of basis."""
    values, vectors = np.linalg.eig(SLOPE_AT_NODES)
    vectors /= vectors[-1]  # the same on every machine, as compiled kernels may be copied
    kept = np.argsort(values.imag)[-SYSTEMS:]
    rows, columns = np.linalg.inv(vectors)[kept], vectors.T[kept] * [[1], [2], [2], [2]]
    into = np.stack([rows.real, rows.imag], axis=1).reshape(-1, STAGES)
    back = np.stack([columns.real, -columns.imag], axis=1).reshape(-1, STAGES)
    return values[kept], into, np.ascontiguousarray(back.T)


SHIFTS, TO_SYSTEMS, FROM_SYSTEMS = _split()
