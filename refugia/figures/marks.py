"""The one description of a figure: axes, and marks on them. Colours are names in the palette."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model import Array

Columns = Sequence[Array]  # one array for each axis
Dash = Literal["solid", "dash", "dot", "dashdot", "longdash"]
Shape = Literal["filled", "open", "half", "dotted", "diamond", "cross", "dot"]
DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dashdot", "longdash")


@dataclass(frozen=True)
class Axis:
    title: str
    range: Sequence[float]
    key: str = ""  # its name in a scene's zoom
    log: bool = False


@dataclass(eq=False)
class Line:
    """A NaN lifts the pen."""

    data: Columns
    colour: str
    width: float = 2
    name: str = ""  # in the legend
    about: str = ""  # under the pointer and in a table, if the name does not do
    rank: int = 20  # its place in the legend
    dash: Dash = "solid"
    opacity: float = 1
    fill: str = ""
    arrows: bool = False
    label: str = ""  # written beside it
    t: Array | None = None  # when each point is passed, for Play


@dataclass(eq=False)
class Points:
    data: Columns
    shape: Shape
    colour: str = "ink"
    size: float = 5.5  # the radius, in pixels
    name: str = ""
    rank: int = 20
    opacity: float = 1
    text: Sequence[str] = ()  # written beside each
    hover: Sequence[str] = ()


@dataclass(eq=False)
class Words:
    data: Columns
    text: Sequence[str]
    colour: str = "muted"
    size: float = 11
    shifts: Sequence[Sequence[float]] = ()  # for each, pixels right and up


@dataclass(eq=False)
class Arrowheads:
    """Points in pairs: one just behind a tip, then the tip."""

    data: Columns
    colour: str


@dataclass(eq=False)
class Field:
    """Arrows of one length, each pointing `along`."""

    data: Columns
    along: Columns
    colour: str
    width: float = 1


@dataclass(frozen=True)
class Class:
    colour: str
    name: str  # in the legend
    detail: str


@dataclass(eq=False)
class Cells:
    """A grid, row by row, of indices into `classes`."""

    values: NDArray[np.uint8]
    columns: int
    extent: Sequence[Sequence[float]]
    classes: Sequence[Class]


Mark = Line | Points | Words | Arrowheads | Field | Cells


@dataclass(eq=False)
class Chart:
    title: str
    axes: Sequence[Axis]
    marks: list[Mark]

    @property
    def solid(self) -> bool:
        return len(self.axes) == 3


def columns(rows: ArrayLike, light: bool = False) -> list[Array]:
    """Rows of points as one array for each axis. `light` halves the bytes, for a drag."""
    table = np.asarray(rows, dtype=np.float64).T
    if light:
        table = np.minimum(np.maximum(table, -1e38), 1e38).astype(np.float32)
    return [table[k] for k in range(len(table))]


def points(rows: ArrayLike, shape: Shape, colour: str = "ink", **style: Any) -> Points:
    return Points(columns(rows), shape, colour, **style)


def cells(grid: NDArray[Any], extent: Sequence[Sequence[float]], classes: Sequence[Class]) -> Cells:
    return Cells(grid.astype(np.uint8).ravel(), grid.shape[1], extent, classes)
