"""Place what marks only ask for: arrowheads on orbits, words beside things, and a box's walls."""

import numpy as np

from ..model import Array
from .box import box_marks
from .marks import Arrowheads, Chart, Line, Mark, Points, Words
from .projection import PIXELS, Projection

_ARROWS_AT = np.array([55.0, 225.0, 565.0, 1075.0])  # pixels along an orbit
_NARROWEST = np.array([[290.0], [300.0]])  # a label must fit on a phone too
_PLACES_TRIED = 40


def _arrowheads(line: Line, view: Projection) -> list[Mark]:
    shares = view.shares(line.data)
    steps = PIXELS * (shares[:, 1:] - shares[:, :-1])
    seen = (np.abs(shares[:, 1:] + shares[:, :-1] - 1) <= 1).all(axis=0)
    lengths = np.where(seen, np.hypot(*steps), 0)
    travelled = lengths.cumsum()
    wanted = _ARROWS_AT[: _ARROWS_AT.searchsorted(travelled[-1] if len(travelled) else 0)]
    if not len(wanted):
        return []
    piece = travelled.searchsorted(wanted)
    left = travelled[piece] - wanted
    along = 1 - (left[:, None] + [3, 0]) / lengths[piece, None]
    ends = [(values[piece, None], values[piece + 1, None]) for values in line.data]
    return [Arrowheads([(a + along * (b - a)).ravel() for a, b in ends], line.colour)]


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
    at = np.arange(0, shares.shape[1] - 1, shares.shape[1] // _PLACES_TRIED + 1)
    start = _NARROWEST * shares[:, at]
    dx, dy = _NARROWEST * shares[:, at + 1] - start
    half, length = 3.3 * len(line.label) + 6, np.hypot(dx, dy)
    normal = np.array([dy, -dx]) * np.where((dy > 0) | ((dy == 0) & (dx < 0)), 1, -1) / length
    shift = normal * (np.abs(normal[0]) * half + np.abs(normal[1]) * 10 + 2)
    place = start + np.array([dx, dy]) / 2 + shift
    room = (np.minimum(place, _NARROWEST - place) - [[half], [8]]).min(axis=0)
    across, up = place[:, :, None] - (_NARROWEST * taken)[:, None]
    apart = np.fmin.reduce(np.hypot(across / 3, up), axis=1, initial=24)
    outer = (place / _NARROWEST).sum(axis=0)
    score = np.where(room >= 0, 3 * np.minimum(room, 8) + apart + 10 * outer, -np.inf)
    if not (room >= 0).any():
        return []
    best = (score - 15 * (length > 100)).argmax()
    middle = [values[at[best] : at[best] + 2].mean(keepdims=True) for values in line.data]
    return [Words(middle, [line.label], line.colour, 12, [shift[:, best].tolist()])]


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
    for line, shares in labelled.items():
        taken = [other[:, ::6] for other in labelled.values() if other is not shares]
        for each in words:
            taken.append(view.shares(each.data) + np.transpose(each.shifts) / _NARROWEST)
        words += _label(line, shares, np.hstack([np.empty((2, 0)), *taken]))
    return Chart(chart.title, chart.axes, [*drawn, *words])
