"""The outline of a region of non-negative states that linear bounds enclose."""

import itertools

import numpy as np

from ...model import Array


def _around(corners: Array) -> Array:
    """The corners of a flat convex face, in order, ending where they began."""
    centred = corners - corners.mean(axis=0)
    across, up = np.linalg.svd(centred)[2][:2] @ centred.T
    ordered = corners[np.argsort(np.arctan2(up, across))]
    return np.concatenate([ordered, ordered[:1]])


def outlines(weights: Array, limits: Array) -> list[Array]:
    """For weights @ state <= limits: the polygon in a plane, or each bound's face in space."""
    size = weights.shape[1]
    planes, levels = np.vstack([weights, -np.eye(size)]), np.append(limits, np.zeros(size))
    slack = 1e-9 * np.abs(limits).max()
    choices = map(list, itertools.combinations(range(len(planes)), size))
    meeting = [np.linalg.solve(planes[k], levels[k]) for k in choices if np.linalg.det(planes[k])]
    corners = np.array([point for point in meeting if (planes @ point <= levels + slack).all()])
    if size == 2:
        return [_around(corners)]
    faces = (
        corners[corners @ w >= limit - slack] for w, limit in zip(weights, limits, strict=True)
    )
    return [_around(face) for face in faces if len(face) > 2]
