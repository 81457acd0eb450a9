"""The outline of a region of non-negative states that linear bounds enclose."""

import numpy as np
from scipy.spatial import HalfspaceIntersection

from ...model import Array

_SLACK = 1e-9


def _around(corners: Array) -> Array:
    """The corners of a flat convex face, in order, ending where they began."""
    centred = corners - corners.mean(axis=0)
    across, up = np.linalg.svd(centred)[2][:2] @ centred.T
    ordered = corners[np.argsort(np.arctan2(up, across))]
    return np.concatenate([ordered, ordered[:1]])


@np.errstate(all="ignore")  # a region that is open has corners at infinity
def outlines(weights: Array, limits: Array) -> list[Array]:
    """For weights @ state <= limits: the polygon in a plane, or each bound's face in space.

    Every limit is above zero, and every variable has a positive weight in some bound.
    """
    size = weights.shape[1]
    if size < 2:
        return []
    # In these units no weight is above 1, so a point inside is known, whatever the model's units.
    units = 1 / (weights / limits[:, None]).max(axis=0)
    bounds = weights * units / limits[:, None]
    planes = np.vstack([bounds, -np.eye(size)])
    levels = np.append(np.ones(len(bounds)), np.zeros(size))
    halves = np.column_stack([planes, -levels])
    corners = HalfspaceIntersection(halves, np.full(size, 0.5 / size)).intersections
    corners = corners[(corners @ planes.T <= levels + _SLACK).all(axis=1)]
    corners[np.abs(corners) < _SLACK] = 0
    faces = [corners] if size == 2 else [corners[corners @ w >= 1 - _SLACK] for w in bounds]
    return [_around(face) * units for face in faces if len(face) > 2]
