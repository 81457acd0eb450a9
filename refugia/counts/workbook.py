"""The visible sheets of an xlsx workbook, as rows of text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..errors import RefugiaError
from ..numerics.pacing import checkpoint, paced
from .values import tidy

_LARGEST_UNPACKED = 150_000_000
_LARGEST_AREA = 15_000_000
_WIDEST_KEPT = 200
# Shading or a border is saved as a cell with nothing in it, which the reader passes over.
_BLANK_CELL = re.compile(rb"<c\s[^<>]{0,200}(?:/>|></c>)")
_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]+)(\d{1,12})""")


def _column_number(letters: bytes) -> int:
    return sum(26**k * (letter - 64) for k, letter in enumerate(letters[:8].upper()[::-1]))


def _check_size(raw: bytes) -> None:
    """A small file can unpack to a vast one, or hold one cell in a far corner."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(each.file_size for each in archive.infolist()) > _LARGEST_UNPACKED:
            raise RefugiaError("This workbook is too large. Save the table alone, as CSV.")
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        for name in archive.namelist():
            checkpoint()
            filled = _ADDRESS.findall(_BLANK_CELL.sub(b"", archive.read(name)))
            width = max(map(_column_number, {letters for letters, _ in filled}), default=0)
            height = max((int(row) for _, row in filled), default=0)
            if width * height > _LARGEST_AREA:
                raise RefugiaError(
                    f"A sheet has entries as far as row {height:,} and column {width:,}, and a "
                    "table may have 100,000 rows. Delete the far cells, or save the table as CSV."
                )


def _as_text(table: list[list[object]]) -> list[list[str]]:
    rows = [
        [tidy(str(x)).removesuffix(".0") if x != "" else "" for x in row]
        for row in paced(table, 16)
    ]
    if rows and len(rows[0]) > _WIDEST_KEPT:  # a note far to the right adds one column only
        used = sorted({k for row in paced(rows, 16) for k, cell in enumerate(row) if cell})
        return [[row[k] for k in used] for row in paced(rows, 16)]
    return rows


def visible_sheets(raw: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    try:
        _check_size(raw)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for sheet in workbook.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
                table = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield sheet.name, _as_text(table)  # type: ignore[arg-type]
    except (zipfile.BadZipFile, CalamineError, zlib.error, RuntimeError, EOFError, OSError):
        raise RefugiaError("This is no xlsx workbook that can be read. Save it as CSV.") from None
