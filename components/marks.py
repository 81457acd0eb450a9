"""The one description of a figure. The page draws it on a canvas in a drag, then with Plotly.

Colours are names of the theme's CSS variables.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from refugia.model import Array, Model
from refugia.numerics.equilibria.stability import Equilibrium, Kind

Mark = dict[str, Any]
Figure = dict[str, Any]
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


def axis(title: str, limits: Sequence[float], key: str = "", log: bool = False) -> dict[str, Any]:
    """`key` names the axis in a scene's zoom."""
    return {"title": title, "range": list(limits), "key": key, "log": log}


def figure(title: str, axes: Sequence[dict[str, Any]], marks: Sequence[Mark]) -> Figure:
    return {"title": title, "axes": list(axes), "marks": list(marks)}


def columns(points: ArrayLike, light: bool = False) -> list[Array]:
    """Rows of points as one array for each axis. `light` halves the bytes, for a drag."""
    table = np.asarray(points, dtype=np.float64)
    if light:
        return list(np.clip(table, -1e38, 1e38).T.astype(np.float32))
    return list(table.T)


def line(data: Sequence[Array], colour: str, width: float = 2, **style: Any) -> Mark:
    """Styles: name (for the legend), dash, opacity, arrows, label, and t (for Play)."""
    return {"kind": "line", "data": list(data), "colour": colour, "width": width, **style}


def points(rows: ArrayLike, shape: str, colour: str = "ink", **style: Any) -> Mark:
    """Shapes: filled, open, half, dotted, diamond, cross, dot. Styles: name, size, text, hover."""
    return {"kind": "points", "data": columns(rows), "shape": shape, "colour": colour, **style}


def cells(
    values: ArrayLike,
    columns: int,
    extent: Sequence[Sequence[float]],
    classes: list[dict[str, str]],
) -> Mark:
    """A grid, row by row, of indices into `classes`. A class has a colour, name and detail."""
    flat = np.asarray(values).astype(np.uint8).ravel()
    return {
        "kind": "cells",
        "values": flat,
        "columns": columns,
        "extent": extent,
        "classes": classes,
    }


def species_colour(model: Model, index: int) -> str:
    """Blue for the first, and orange for the last of two or three, which is the top predator."""
    order = (0, 2, 1) if len(model.variables) == 3 else range(8)
    return f"species-{order[index % len(order)]}"


def stability_shape(equilibrium: Equilibrium) -> tuple[str, str]:
    """A marker's shape, and what it stands for."""
    if equilibrium.stable:
        return "filled", "stable"
    if equilibrium.kind in (Kind.SADDLE, Kind.SADDLE_FOCUS):
        return "half", "saddle"
    if equilibrium.kind in (Kind.CENTRE, Kind.NON_HYPERBOLIC):
        return "dotted", str(equilibrium.kind)
    return "open", "unstable"
