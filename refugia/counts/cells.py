"""From a file's bytes to rows of text, whatever its encoding and separator."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook

from ..errors import RefugiaError
from ..formats.documents import decode
from ..numerics.pacing import checkpoint, paced
from .values import is_date, is_number, tidy

LARGEST_TABLE = 10_000_000
MOST_ROWS = 100_000
_MOST_CELLS = 3_000_000
_LARGEST_UNPACKED = 150_000_000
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
    return sum(is_number(cell) or is_date(cell) for cell in cells)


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


def _check_workbook(raw: bytes) -> None:
    """A small file can unpack to a vast one, or hold one cell in a far corner."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(each.file_size for each in archive.infolist()) > _LARGEST_UNPACKED:
            raise too_long()
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        for name in archive.namelist():
            checkpoint()
            sheet = archive.read(name)
            columns = set(re.findall(rb"""\br\s*=\s*["']([A-Za-z]+)\d""", sheet))
            rows = re.findall(rb"""\br\s*=\s*["'][A-Za-z]+(\d{1,12})""", sheet)
            width = max(
                (int(c[:6], 36) - 9 if len(c) == 1 else 26 ** min(len(c), 6) for c in columns),
                default=0,
            )
            if width * max(map(int, rows), default=0) > 5 * _MOST_CELLS:
                raise too_long()


def _from_workbook(raw: bytes) -> list[Row]:
    """The first sheet that has numbers in it."""
    try:
        _check_workbook(raw)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for name in workbook.sheet_names:
            table = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = [
                Row(n, [tidy(str(x)).removesuffix(".0") for x in row])
                for n, row in enumerate(paced(table, 16), 1)
            ]
            if sum(values_in(row.cells) > 1 for row in rows[:200]) > 1:
                return [row for row in rows if any(row.cells)]
    except (zipfile.BadZipFile, CalamineError, zlib.error, RuntimeError, EOFError, OSError):
        raise RefugiaError("This is no xlsx workbook that can be read. Save it as CSV.") from None
    return []


def read_rows(raw: bytes) -> tuple[list[Row], str]:
    """The rows that are not empty, and their separator if they came from text."""
    if raw.startswith(b"PK\x03\x04"):
        return _from_workbook(raw), ""
    if raw.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b", b"\x89PNG")):
        raise RefugiaError("This kind of file is not read. Save the table as CSV or xlsx.")
    rows, separator = _from_text(decode(raw))
    return [row for row in paced(rows) if any(row.cells)], separator
