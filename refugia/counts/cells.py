"""From a file's bytes to rows of text, whatever its encoding and separator."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import RefugiaError
from ..formats.documents import decode
from ..numerics.pacing import paced
from .values import is_clock, is_date, is_number, tidy
from .workbook import visible_sheets

LARGEST_TABLE = 10_000_000
MOST_ROWS = 100_000
_MOST_CELLS = 3_000_000
_COMMENT = re.compile(r"\s*(#(?!N/A)|//|%)+")


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


def too_long() -> RefugiaError:
    return RefugiaError(
        f"A table may have {MOST_ROWS:,} rows, and {_MOST_CELLS:,} cells. Thin it out."
    )


def values_in(cells: list[str]) -> int:
    return sum(is_number(cell) or is_date(cell) or is_clock(cell) for cell in cells)


def _split(line: str, separator: str) -> list[str]:
    line = line.strip().replace("\t", " ") if separator == " " else line
    if '"' not in line and separator != " ":
        return [tidy(cell) for cell in line.split(separator)]
    try:
        return [*map(tidy, next(csv.reader([line], delimiter=separator, skipinitialspace=True)))]
    except csv.Error:
        return [line[:100]]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """A heading in quotes may run over two lines."""
    lines = text.split("\n")
    for index, line in enumerate(paced(lines)):
        if line.count('"') % 2 and "".join(lines[index + 1 : index + 2]).count('"') % 2:
            line, lines[index + 1] = f"{line} {lines[index + 1]}", ""
        if line.strip():
            yield index + 1, line


def _from_text(text: str) -> tuple[list[Row], str]:
    if text.count("\n") > 3 * MOST_ROWS or sum(map(text.count, ",;\t|")) > 2 * _MOST_CELLS:
        raise too_long()
    lines = [(n, _COMMENT.match(line), line) for n, line in _lines(text)]
    sample = [line[:5000] for _, comment, line in lines if not comment][:200]

    def merit(separator: str) -> tuple[int, float]:
        rows = [
            cells for line in paced(sample, 4) if values_in(cells := _split(line, separator)) > 1
        ]
        return len(rows), sum(map(values_in, rows)) / (sum(map(len, rows)) or 1)

    merits = {separator: merit(separator) for separator in "\t;|, "}
    most = max(count for count, _ in merits.values())
    # A space also splits what a real separator does, and then loses the empty cells.
    fitting = [s for s, (count, _) in merits.items() if count >= 0.6 * most]
    separator = (
        fitting[0]
        if fitting[0] != ","
        else max(fitting, key=lambda s: merits[s][1] + 0.2 * (s == ","))
    )
    rows = [
        Row(
            n,
            _split(line[mark.end() :] if mark else line.partition(" #")[0], separator),
            bool(mark),
        )
        for n, mark, line in paced(lines, 16)
    ]
    return rows, separator


def _from_workbook(raw: bytes) -> dict[str, list[Row]]:
    """The visible sheets that have numbers in them."""
    sheets, size = {}, 0
    for name, table in visible_sheets(raw):
        rows = [Row(n, cells) for n, cells in enumerate(paced(table, 16), 1) if any(cells)]
        if sum(values_in(row.cells) > 1 for row in rows[:200]) > 1:
            sheets[name] = rows
        if (size := size + sum(map(len, table))) > _MOST_CELLS and sheets:
            break
    if not sheets:
        raise RefugiaError(
            "No table was found on a visible sheet. It needs a column of times, and one of counts."
        )
    return sheets


def read_rows(raw: bytes) -> tuple[dict[str, list[Row]], str]:
    """The rows that are not empty, by sheet, and their separator. Text is one sheet, named ''."""
    if raw.startswith(b"PK\x03\x04"):
        return _from_workbook(raw), ""
    if raw.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b", b"\x89PNG")):
        raise RefugiaError("This kind of file is not read. Save the table as CSV or xlsx.")
    rows, separator = _from_text(decode(raw))
    return {"": [row for row in paced(rows) if any(row.cells)]}, separator
