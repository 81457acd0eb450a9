"""Place what marks only ask for: arrowheads on orbits, words beside things, and a box's walls."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..numerics.kernels.placing import place_beside, places_along
from .box import box_marks
from .marks import Arrowheads, Chart, Line, Mark, Points, Words, columns
from .projection import PIXELS, Projection

_ARROWS_AT = np.array([55.0, 225.0, 565.0, 1075.0])  # pixels along an orbit
_USUAL = float(PIXELS[0, 0]), float(PIXELS[1, 0])
_NARROWEST = 290.0, 300.0  # a label must fit on a phone too
_Place = tuple[float, float]  # shares across and up


def _arrowheads(line: Line, view: Projection) -> list[Mark]:
    points = np.array(line.data, dtype=np.float64)
    heads = places_along(points, view.shares(line.data), _USUAL, _ARROWS_AT)
    return [Arrowheads(columns(heads), line.colour)] if len(heads) else []


def _beside_points(marks: list[Points], view: Projection) -> tuple[list[Words], list[_Place]]:
    """Up and to the right, unless an edge is there. It also gives where the words then are."""
    if not marks:
        return [], []
    together = [np.concatenate(part) for part in zip(*(mark.data for mark in marks), strict=True)]
    shares, words, places = iter(view.shares(together).T.tolist()), [], []
    for mark in marks:
        reach, shifts = mark.size + 7, []
        for across, up in islice(shares, len(mark.data[0])):
            shift = (
                1.2 * reach * (1 if across < 0.9 else -1),
                0.9 * reach * (1 if up < 0.92 else -1),
            )
            shifts.append(list(shift))
            places.append((across + shift[0] / _NARROWEST[0], up + shift[1] / _NARROWEST[1]))
        words.append(Words(mark.data, mark.text, mark.colour, shifts=shifts))
    return words, places


def _labels(lines: list[Line], view: Projection, written: list[_Place]) -> Iterator[Words]:
    """Beside each line, as far as can be from the edges and from what is already drawn."""
    everyone = [view.shares(line.data) for line in lines]
    for line, shares in zip(lines, everyone, strict=True):
        others = [other[:, ::6].T for other in everyone if other is not shares]
        taken = np.ascontiguousarray(np.concatenate([np.array(written).reshape(-1, 2), *others]))
        k, right, up, x, y = place_beside(shares, _NARROWEST, 3.3 * len(line.label) + 6, taken)
        if k >= 0:
            written.append((x, y))
            middle = [(values.item(k) + values.item(k + 1)) / 2 for values in line.data]
            yield Words(columns([middle]), [line.label], line.colour, 12, [[right, up]])


@np.errstate(all="ignore")  # points far outside the plot, and gaps, fail every comparison
def dressed(chart: Chart, view: Projection, walls: bool = True) -> Chart:
    drawn = box_marks(view) if chart.solid and walls else []
    for mark in chart.marks:
        drawn.append(mark)
        if isinstance(mark, Line) and mark.arrows:
            drawn += _arrowheads(mark, view)
    words, places = _beside_points(
        [m for m in chart.marks if isinstance(m, Points) and m.text], view
    )
    words += _labels([m for m in chart.marks if isinstance(m, Line) and m.label], view, places)
    return Chart(chart.title, chart.axes, [*drawn, *words])
