"""How a map is drawn: its states as points, a cobweb, and its cascade to chaos."""

from dataclasses import replace

import numpy as np

from ..model import Array
from ..numerics.bifurcation.cycle_collecting import CycleBranch
from ..scenes.framing import Interval
from .marks import Cells, Class, Line, Mark, Points, cells

_MOST_JOINED, _MOST_DOTS = 300, 2000
_MOST_STRANDS = 150
_ROWS = 360


def as_steps(line: Line, most_joined: int = _MOST_DOTS) -> list[Mark]:
    """Points, joined lightly while there are few, since nothing lies between them."""
    count = len(line.data[0])
    size = 2.8 if count <= 120 else 1.8 if count <= _MOST_JOINED else 1.1
    joins = replace(line, width=1, opacity=0.35 * line.opacity, arrows=False)
    dots = Points(
        [x[-_MOST_DOTS:] for x in line.data], "dot", line.colour, size, opacity=line.opacity
    )
    if count > most_joined:
        return [replace(dots, name=line.name, rank=line.rank)]
    return [joins, dots]


def over_time(line: Line) -> list[Mark]:
    return [replace(line, width=1)] if len(line.data[0]) > _MOST_DOTS else as_steps(line)


def cobweb(t: Array, x: Array) -> list[Array]:
    """Up to the curve and across to the diagonal, for the first steps."""
    whole = int(np.append(np.diff(t) != 1, True).argmax()) + 1
    corners = x[: min(whole, _MOST_STRANDS)].repeat(2)
    return [corners[:-1], np.append(0.0, corners[2:])]


def periodic_lines(
    branch: CycleBranch, states: Array, index: int
) -> list[tuple[bool, list[Array]]]:
    """The stable stretches, and the unstable ones of a short period: all would hide the rest."""
    stable, period = np.append(branch.stable, False), states.shape[1]
    across = np.tile(np.append(branch.values, np.nan), period)
    up = np.vstack([states[:, :, index], np.full(period, np.nan)]).T.ravel()
    unstable = ~stable | ~np.roll(stable, 1) | ~np.roll(stable, -1)
    unstable &= np.convolve(np.append(~branch.stable, False), [1, 1, 1], "same") > 0
    parts = [(False, unstable)] * (period <= 2) + [(True, stable)]
    return [
        (kept, [across, np.where(np.tile(x, period), up, np.nan)]) for kept, x in parts if x.any()
    ]


@np.errstate(all="ignore")
def cascade(late: Array, across: Interval, upright: Interval) -> Cells:
    """Late states, a row of them for each value, shaded by how often each place is visited."""
    rows = np.floor((late - upright[0]) / (upright[1] - upright[0]) * _ROWS)
    inside = (rows >= 0) & (rows < _ROWS)
    places = (rows * len(late) + np.arange(len(late))[:, None])[inside].astype(np.intp)
    visits = np.bincount(places, minlength=_ROWS * len(late)).reshape(_ROWS, -1)
    name = "long-run values, from start 1"
    shades = [Class("clear", "", ""), Class("faint", "", name), Class("muted", name, name)]
    return cells(np.digitize(visits, [1, 3]), [across, upright], shades)
