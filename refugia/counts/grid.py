"""Find the table among a file's rows: its header, its body, and what is neither."""

import re
from collections import Counter
from dataclasses import dataclass

from ..errors import RefugiaError
from ..numerics.pacing import paced
from .cells import MOST_ROWS, Row, too_long, values_in
from .values import is_missing, is_number

TIME_WORDS = re.compile(
    r"(t|time|timestamp|date|datetime|year|yr|month|week|day|hour|generation|census"
    r"|zeit|datum|jahr|tag|temps|année|annee|jour|tiempo|fecha|año|ano|anno)s?(\b|_)",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median):?", re.IGNORECASE)
_MOST_COLUMNS = 200


@dataclass(frozen=True)
class Grid:
    columns: dict[str, list[str]]
    lines: list[int]
    has_header: bool
    skipped: dict[int, list[str]]  # the words of each other line


def _width(cells: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(cells) if cell), default=0)


def _header(above: list[Row], width: int) -> Row | None:
    """The nearest row that could name the columns. A row of units repeats itself, and can't."""

    def names(row: Row) -> list[str]:
        return [cell for cell in row.cells if cell]

    rows = [row for row in reversed(above[-6:]) if len(names(row)) > 1]
    rows = [row for row in rows if not row.comment or _width(row.cells) == width]
    rows = [
        row
        for row in rows
        if not all(re.fullmatch(r"[-=:_+]+|[(\[].*[)\]]", c) for c in names(row))
    ]

    def merit(row: Row) -> tuple[bool, ...]:
        distinct = len(set(names(row))) == len(names(row))
        return not row.comment, _width(row.cells) == width, distinct, not values_in(row.cells)

    return max(rows, key=merit, default=None)


def _names(header: Row | None, width: int) -> list[str]:
    names: list[str] = []
    for k, cell in enumerate((header.cells if header else [])[:width] + [""] * width):
        name = " ".join(cell.split())[:80] or f"column {k + 1}"
        names.append(name if name not in names else f"{name} ({k + 1})")
    return names[:width]


def _turned(rows: list[Row]) -> list[Row]:
    """A table with its times along the first row, on its side."""
    width = max(len(row.cells) for row in rows)
    columns = zip(*(row.cells + [""] * (width - len(row.cells)) for row in rows), strict=True)
    return [Row(k, list(cells)) for k, cells in enumerate(columns, 1)]


def find_grid(rows: list[Row]) -> Grid:
    full = (k for k, row in enumerate(paced(rows)) if not row.comment and values_in(row.cells) > 1)
    if (first := next(full, None)) is None:
        raise RefugiaError("No table was found. It needs a column of times, and one of counts.")
    lead = rows[first].cells
    if TIME_WORDS.fullmatch(lead[0]) and values_in(lead) > 2 and len(rows) < _MOST_COLUMNS:
        return find_grid(_turned([row for row in rows[first:] if not row.comment]))
    # The first rows may have a time and nothing else.
    while first and not rows[first - 1].comment and _is_empty_count(rows[first - 1].cells):
        first -= 1
    body = [
        row for row in paced(rows[first:]) if not row.comment and any(map(_is_value, row.cells))
    ]
    if sum(bool(_SUMMARY.fullmatch(row.cells[0])) for row in body[-8:]) < min(len(body) / 3, 4):
        body[-4:] = [row for row in body[-4:] if not _SUMMARY.fullmatch(row.cells[0])]
    if len(body) > MOST_ROWS:
        raise too_long()
    width = Counter(_width(row.cells) for row in paced(body)).most_common(1)[0][0]
    header = _header(rows[:first], width)
    if header and _width(header.cells) == width - 1 and _is_numbered(body):  # R leaves it unnamed
        header = Row(header.line, ["", *header.cells])
    width = len(header.cells) if header else max(_width(row.cells) for row in paced(body))
    if width > _MOST_COLUMNS:
        raise RefugiaError(f"A table may have {_MOST_COLUMNS} columns. Remove some.")
    for row in paced(body):
        if any(map(is_number, row.cells[width:])):
            raise RefugiaError(
                f"Line {row.line} has {_width(row.cells)} cells, but the header has {width}. "
                "If commas both separate and mark decimals, save it with semicolons or tabs."
            )
    padded = (row.cells[:width] + [""] * (width - len(row.cells)) for row in paced(body))
    columns = dict(
        zip(_names(header, width), map(list, paced(zip(*padded, strict=True), 1)), strict=True)
    )
    used = {row.line for row in body} | ({header.line} if header else set())
    skipped = {row.line: [*filter(None, row.cells)] for row in rows if row.line not in used}
    return Grid(columns, [row.line for row in body], header is not None, skipped)


def _is_value(cell: str) -> bool:
    return bool(values_in([cell]))


def _is_empty_count(cells: list[str]) -> bool:
    return (
        len(cells) > 1
        and values_in(cells) == 1
        and is_missing(cells[-1])
        and not TIME_WORDS.match(cells[0])
    )


def _is_numbered(body: list[Row]) -> bool:
    return [row.cells[0] for row in body] == [str(k + 1) for k in range(len(body))]
