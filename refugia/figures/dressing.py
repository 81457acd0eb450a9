"""Place what marks only ask for: arrowheads on orbits, words beside things, and a box's walls."""

import numpy as np

from ..model import Array
from ..numerics.kernels.placing import place_beside, places_along
from .box import box_marks
from .marks import Arrowheads, Chart, Line, Mark, Points, Words
from .projection import PIXELS, Projection

_ARROWS_AT = np.array([55.0, 225.0, 565.0, 1075.0])  # pixels along an orbit
_USUAL = float(PIXELS[0, 0]), float(PIXELS[1, 0])
_NARROWEST = 290.0, 300.0  # a label must fit on a phone too


def _arrowheads(line: Line, view: Projection) -> list[Mark]:
    pieces, along = places_along(view.shares(line.data), _USUAL, _ARROWS_AT)
    if not len(pieces):
        return []
    at = pieces.astype(np.intp)
    return [Arrowheads([x[at] + along * (x[at + 1] - x[at]) for x in line.data], line.colour)]


def _beside_points(mark: Points, view: Projection) -> Words:
    """Up and to the right, unless an edge is there."""
    reach = mark.size + 7
    shifts = [
        [1.2 * reach * (1 if across < 0.9 else -1), 0.9 * reach * (1 if up < 0.92 else -1)]
        for across, up in view.shares(mark.data).T.tolist()
    ]
    return Words(mark.data, mark.text, mark.colour, shifts=shifts)


def _label(line: Line, shares: Array, taken: Array) -> list[Words]:
    """Beside the line, as far as can be from the edges and from what is already drawn."""
    k, *shift = place_beside(shares, _NARROWEST, 3.3 * len(line.label) + 6, taken)
    if k < 0:
        return []
    middle = [(values[k : k + 1] + values[k + 1]) / 2 for values in line.data]
    return [Words(middle, [line.label], line.colour, 12, [shift])]


def _places(words: Words, view: Projection) -> Array:
    return view.shares(words.data) + (np.array(words.shifts) / _NARROWEST).T


@np.errstate(all="ignore")  # points far outside the plot, and gaps, fail every comparison
def dressed(chart: Chart, view: Projection, walls: bool = True) -> Chart:
    drawn = box_marks(view) if chart.solid and walls else []
    words: list[Words] = []
    for mark in chart.marks:
        drawn.append(mark)
        if isinstance(mark, Line) and mark.arrows:
            drawn += _arrowheads(mark, view)
        elif isinstance(mark, Points) and mark.text:
            words.append(_beside_points(mark, view))
    labelled = {m: view.shares(m.data) for m in chart.marks if isinstance(m, Line) and m.label}
    written = np.hstack([np.empty((2, 0)), *(_places(each, view) for each in words if labelled)])
    for line, shares in labelled.items():
        others = [other[:, ::6] for other in labelled.values() if other is not shares]
        for each in _label(line, shares, np.ascontiguousarray(np.hstack([written, *others]))):
            words.append(each)
            written = np.hstack([written, _places(each, view)])
    return Chart(chart.title, chart.axes, [*drawn, *words])
