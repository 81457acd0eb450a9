"""Small pictures of a scene, for choosing among many."""

import numpy as np
from dash import html

from refugia.equations.caching import remembered
from refugia.figures.palette import species_colour
from refugia.model import Array
from refugia.numerics.solvers.orbit import integrate
from refugia.scenes.links import whole_scene
from refugia.scenes.snapshot import take_snapshot

from .markup import drawing, shape
from .panel import Node
from .widgets import link

_WIDTH, _HEIGHT, _MARGIN = 96, 56, 3


def _polyline(across: Array, up: Array, colour: str) -> str:
    xs, ys = _MARGIN + across * (_WIDTH - 2 * _MARGIN), _MARGIN + (1 - up) * (_HEIGHT - 2 * _MARGIN)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    return shape("polyline", points=points, data_colour=colour)


@remembered(256)
def thumbnail(link: str, portrait: bool = False) -> Node:
    """The scene's time series or its orbits, each variable at its own scale."""
    scene = whole_scene(link)
    curves = [
        integrate(model, start, scene.until, most_steps=20_000).curve(0.01, 400)
        for model in scene.overlaid or [scene.current]
        for start in scene.vectors
    ]
    every = np.concatenate([states for _, states in curves])
    low = np.minimum(every.min(axis=0), 0)
    lines = []
    for t, states in curves:
        shares = ((states - low) / (every.max(axis=0) - low + 1e-300)).T
        if portrait:
            lines.append(_polyline(shares[0], shares[-1], "orbit"))
            continue
        lines += [
            _polyline(t / scene.until, shares[i], species_colour(scene.base, i))
            for i, name in enumerate(scene.base.variables)
            if name not in scene.hidden
        ]
    return drawing(*lines, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")


@remembered(64)
def isoclines_thumbnail(link: str) -> Node:
    """The nullclines of a model of two variables, in the scene's window."""
    snapshot = take_snapshot(whole_scene(link).changed(layers=["nullclines"]), dragging=True)
    model, lines = snapshot.scene.base, []
    low, high = np.array([snapshot.ranges[name] for name in model.variables[:2]]).T
    for index, points in enumerate(snapshot.nullclines):
        for piece in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))):
            across, up = ((piece[np.isfinite(piece[:, 0])] - low) / (high - low)).T
            lines.append(_polyline(across, up, species_colour(model, index)))
    return drawing(*lines, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")


def scene_card(target: str, picture: Node, title: str, words: str) -> Node:
    return link([picture, html.Span([html.Strong(title), html.Span(words)])], target, "model")
