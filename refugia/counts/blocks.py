"""Runs stacked one under another, whose label is written once: in a first cell, or as a title."""

import bisect
from dataclasses import replace

import numpy as np

from ..model import Array
from .grid import Grid
from .runs import is_replicate


def _filled(cells: list[str], starts: list[int]) -> list[str]:
    """A merged cell has its text in its first row only."""
    written = [k for k, cell in enumerate(cells) if cell]
    if len(written) < 2 or written[0] or not {*written} <= {*starts}:
        return cells
    return np.repeat(np.array(cells, object)[written], np.diff([*written, len(cells)])).tolist()


def labelled(grid: Grid, t: Array) -> Grid:
    """The grid, with each run's label in every one of its rows."""
    starts = [0, *(np.flatnonzero(np.diff(t) < 0) + 1).tolist()]
    if not 1 < len(starts) <= min(50, len(t) / 3):
        return grid
    columns = {name: _filled(cells, starts) for name, cells in grid.columns.items()}
    lines, titles, cells, title = sorted(grid.skipped), [], [], ""
    for start, end in zip(starts, [*starts[1:], len(t)], strict=True):
        after = bisect.bisect(lines, grid.lines[start - 1] if start else 0)
        above = [grid.skipped[n] for n in lines[after : bisect.bisect(lines, grid.lines[start])]]
        if lone := [row[0] for row in above if len(row) == 1]:
            titles.append(title := lone[-1][:60])
        cells += [title or "the first"] * (end - start)
    if len({*cells}) > 1 and not any(map(is_replicate, titles)):
        columns.setdefault("title", cells)
    return replace(grid, columns=columns)
