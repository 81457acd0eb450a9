"""A chart as an SVG picture that needs no script, for a page that is printed or sent on."""

import math
from html import escape

import numpy as np

from ..model import Array
from ..wording.words import figure
from .dressing import dressed
from .marks import Arrowheads, Axis, Cells, Chart, Columns, Line, Mark, Points, Words
from .palette import COLOURS
from .projection import PIXELS, Projection

_LEFT, _TOP, _RIGHT, _BOTTOM = 58, 14, 40, 42
_WIDTH, _HEIGHT = PIXELS.ravel()
_DASHES = {"dash": "7 4", "dot": "2 3", "dashdot": "8 3 2 3", "longdash": "14 5"}
_HOLLOW = ("open", "half", "dotted")


def _tag(name: str, inside: str = "", /, **attributes: object) -> str:
    pairs = "".join(f' {k.replace("_", "-")}="{escape(str(x))}"' for k, x in attributes.items())
    return f"<{name}{pairs}>{inside}</{name}>"


def _text(words: str, x: float, y: float, colour: str = "muted", **look: object) -> str:
    look = {"text_anchor": "middle", "font_size": 11, "fill": COLOURS[colour]} | look
    return _tag("text", escape(words), x=f"{x:.1f}", y=f"{y:.1f}", **look)


def _pixels(view: Projection, data: Columns) -> Array:
    across, up = view.shares(data).clip(-50, 50)
    return np.column_stack([across * _WIDTH, (1 - up) * _HEIGHT])


def _path(rows: Array) -> str:
    drawn, lifted = [], True
    for x, y in rows.tolist():
        if not (gap := math.isnan(x + y)):
            drawn.append(f"{'LM'[lifted]}{x:.1f} {y:.1f}")
        lifted = gap
    return "".join(drawn)


def _line(mark: Line, rows: Array) -> str:
    look = {"stroke_width": mark.width, "stroke_dasharray": _DASHES.get(mark.dash, "none")}
    fill = COLOURS.get(mark.fill, "none")
    return _tag(
        "path", d=_path(rows), stroke=COLOURS[mark.colour], fill=fill, opacity=mark.opacity, **look
    )


def _markers(mark: Points, rows: Array) -> str:
    colour, r, parts = COLOURS[mark.colour], mark.size, []
    fill = COLOURS["surface"] if mark.shape in _HOLLOW else colour
    extras = {
        "half": f"M0 {-r}A{r} {r} 0 0 0 0 {r}Z",
        "dotted": "M-1-1h2v2h-2z",
        "diamond": f"M0 {-1.3 * r}L{1.3 * r} 0L0 {1.3 * r}L{-1.3 * r} 0Z",
        "cross": f"M{-r} {-r}L{r} {r}M{-r} {r}L{r} {-r}",
    }
    round_part = "" if mark.shape in ("diamond", "cross") else _tag("circle", r=r, fill=fill)
    shape = round_part + _tag("path", d=extras.get(mark.shape, ""), fill=colour)
    for x, y in rows[np.isfinite(rows).all(axis=1)].tolist():
        parts.append(_tag("g", shape, transform=f"translate({x:.1f} {y:.1f})", stroke=colour))
    return "".join(parts)


def _arrows(tips: Array, ways: Array, shaft: float, colour: str, width: float) -> str:
    ways = ways / np.hypot(*ways.T)[:, None]
    side, gap = 2.4 * ways[:, ::-1] * [1, -1], np.full_like(tips, np.nan)
    strokes = [
        tips - shaft * ways,
        tips,
        gap,
        tips - 4 * ways + side,
        tips,
        tips - 4 * ways - side,
        gap,
    ]
    rows = np.stack(strokes, axis=1).reshape(-1, 2)
    return _tag("path", d=_path(rows), stroke=COLOURS[colour], fill="none", stroke_width=width)


def _cells(mark: Cells) -> str:
    """Each run of cells in a row is one stroke. They fill the plot."""
    grid, paths = mark.values.reshape(-1, mark.columns)[::-1], []
    for k, each in enumerate(mark.classes):
        rows, edges = np.nonzero(np.diff(grid == k, prepend=False, append=False))
        runs = zip(edges[::2], rows[::2] + 0.5, np.diff(edges)[::2], strict=True)
        strokes = "".join(f"M{x} {y}h{length}" for x, y, length in runs) if each.detail else ""
        paths.append(_tag("path", d=strokes, stroke=COLOURS[each.colour]))
    return _tag(
        "g", "".join(paths), transform=f"scale({_WIDTH / mark.columns} {_HEIGHT / len(grid)})"
    )


def _drawn(mark: Mark, view: Projection) -> str:
    if isinstance(mark, Cells):
        return _cells(mark)
    rows = _pixels(view, mark.data)
    match mark:
        case Line():
            return _line(mark, rows)
        case Points():
            return _markers(mark, rows)
        case Words():
            places = rows + np.array(mark.shifts or [(0, 0)]) * [1, -1] + [0, 4]
            return "".join(
                _text(t, x, y, mark.colour) for t, (x, y) in zip(mark.text, places, strict=True)
            )
        case Arrowheads():
            return _arrows(rows[1::2], rows[1::2] - rows[::2], 0, mark.colour, 2)
    ahead = _pixels(view, [a + b for a, b in zip(mark.data, mark.along, strict=True)])
    return _arrows(rows, ahead - rows, 10, mark.colour, mark.width)


def _ticks(axis: Axis) -> Array:
    low, high = np.log10(axis.range) if axis.log else axis.range
    size = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(k * size for k in (1, 2, 5, 10, 20) if (high - low) / (k * size) < 7)
    ticks = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * float(step)
    return 10.0**ticks if axis.log else ticks


def _frame(view: Projection) -> str:
    (across, up), parts = view.axes, []
    for value in _ticks(across):
        x = _pixels(view, [np.array([value]), np.array([up.range[0]])])[0, 0]
        parts += [_tag("path", d=f"M{x:.1f} 0V{_HEIGHT}", stroke=COLOURS["grid"])]
        parts += [_text(figure(value, 6), x, _HEIGHT + 15)]
    for value in _ticks(up):
        y = _pixels(view, [np.array([across.range[0]]), np.array([value])])[0, 1]
        parts += [_tag("path", d=f"M0 {y:.1f}H{_WIDTH}", stroke=COLOURS["grid"])]
        parts += [_text(figure(value, 6), -5, y + 4, text_anchor="end")]
    parts += [_text(across.title, _WIDTH / 2, _HEIGHT + 34, "ink")]
    return "".join([*parts, _text(up.title, -_HEIGHT / 2, -44, "ink", transform="rotate(-90)")])


@np.errstate(all="ignore")
def as_svg(chart: Chart) -> tuple[str, list[tuple[str, str]]]:
    """The picture, and its legend: a small picture for each name."""
    view = Projection(chart.axes)
    marks = dressed(chart, view).marks
    lines = "".join(_drawn(mark, view) for mark in marks if not isinstance(mark, Words))
    # An inner picture clips what leaves the axes. Markers on an edge get a little room.
    room = {"x": -6, "y": -6, "width": _WIDTH + 12, "height": _HEIGHT + 12}
    parts = [
        "" if chart.solid else _frame(view),
        _tag("svg", lines, viewBox=" ".join(map(str, room.values())), **room),
        *(_drawn(mark, view) for mark in marks if isinstance(mark, Words)),
    ]
    box = f"{-_LEFT} {-_TOP} {_LEFT + _WIDTH + _RIGHT} {_TOP + _HEIGHT + _BOTTOM}"
    keys: dict[str, str] = {}
    for mark in sorted(
        (x for x in marks if isinstance(x, Line | Points) and x.name), key=lambda x: x.rank
    ):
        key = (
            _line(mark, np.array([[0, 7], [24, 7]]))
            if isinstance(mark, Line)
            else _markers(mark, np.array([[12, 7]]))
        )
        keys.setdefault(mark.name, _tag("svg", key, width=24, height=14))
    picture = _tag("svg", "".join(parts), viewBox=box, role="img", aria_label=chart.title)
    return picture, list(keys.items())
