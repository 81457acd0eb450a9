"""Numbers and dates as people write them."""

import calendar
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

import numpy as np

from ..errors import RefugiaError
from ..model import Array
from ..numerics.pacing import paced
from .questions import DoubtError

_MISSING = {"", *"na n/a n.a. nan null none nil nd n.d. missing - -- – — . .. ? #n/a \\n".split()}
_NUMBER = re.compile(
    r"[-+]?(\d+|\d{1,3}([.,' ’]\d{2,3})*[.,' ’]\d{3}|(?=[.,]\d))([.,]\d*)?([eE][-+]?\d+)?"
)
_MONTHS = {
    name.lower(): k
    for k, name in enumerate("- Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split())
}
_CLOCK = r"(?:[T ,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?(?:z| ?utc|[-+]\d\d:?\d\d)?)?"
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_DATE = re.compile(rf"{_PART}[-/., ]+{_PART}(?:[-/., ]+(\d{{1,4}}))?{_CLOCK}", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE)
_DATE_WORDS = re.compile(r"(?<![a-z])(date|datum|fecha)|timestamp|[a-z](?-i:Date)", re.IGNORECASE)


def tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
        cell = re.sub("[\u200b\u200e\u200f\ufeff]", "", cell)
    return cell.strip(" \t\x1a\x00").removeprefix("=").strip("\"'“” ")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    plain = cell.replace(".", "", 1).isdecimal()
    return len(cell) < 40 and (plain or _NUMBER.fullmatch(cell) is not None)


def is_date(cell: str) -> bool:
    match = _DATE.fullmatch(cell) if len(cell) < 50 and not is_number(cell) else None
    parts = [part for part in match.groups()[:3] if part] if match else []
    named = all(part.isdigit() or part[:3].lower() in _MONTHS for part in parts)
    return named and (len(parts) == 3 or any(len(p) == 4 and p.isdigit() for p in parts))


def is_clock(cell: str) -> bool:
    return ":" in cell and _TIME_OF_DAY.fullmatch(cell) is not None


def hours(cell: str) -> float:
    if not (match := _TIME_OF_DAY.fullmatch(cell)):
        return math.nan
    hour, minute, second, half = match.groups()
    whole = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    return whole + int(minute) / 60 + float(second or 0) / 3600


def _from_day_number(cell: str) -> str:
    """A spreadsheet counts days from 1900, which it takes for a leap year."""
    if re.fullmatch(r"(1[6-9]|20)\d\d[01]\d[0-3]\d", cell):
        return f"{cell[:4]}-{cell[4:6]}-{cell[6:]}"
    if not re.fullmatch(r"\d{1,5}([.,]\d+)?", cell):
        return cell
    days = float(cell.replace(",", "."))
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(86400 * (days + (days < 61))))
    return moment.isoformat(" ").removesuffix(" 00:00:00")


def spelled_out(name: str, cells: list[str]) -> list[str]:
    """A spreadsheet's day numbers as dates, months as numbers, 0830 as 08:30."""
    if name.lower() in ("month", "mon"):
        return [str(_MONTHS.get(cell[:3].lower()) or cell) for cell in paced(cells)]
    is_military = all(re.fullmatch(r"([01]\d|2[0-3])[0-5]\d|", cell) for cell in cells)
    if is_military and name.lower() in ("time", "hour") and any("0600" <= c < "1" for c in cells):
        return [cell and f"{cell[:2]}:{cell[2:]}" for cell in cells]
    is_dated = any(map(is_date, cells[:20]))
    if not is_dated and not _DATE_WORDS.search(name):
        return cells
    whole = (re.fullmatch(r"(\d{1,8})([.,]\d+)?", cell) for cell in paced(cells))
    days = np.unique([int(match[1]) for match in whole if match])
    # Smaller numbers may be years, or days since the start, unless they are a year apart.
    yearly = len(days) > 2 and np.isin(np.diff(days), (365, 366)).all() and days[0] > 0
    if len(days) and (days[0] >= 10_000 or yearly or (days[0] > 2200 and np.ptp(days) > 300)):
        return [_from_day_number(cell) for cell in paced(cells)]
    return cells


def decimal_mark(cells: Iterable[str], semicolons: bool) -> str:
    """Point or comma, on the evidence of every number. 1,234 alone could be either."""
    proof: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0:
            continue
        mark = cell[last]
        if cell.count(mark) > 1:
            proof[",."[mark == ","]] = cell
        else:
            (doubtful if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell) else proof)[mark] = cell
    if len(proof) == 2:
        examples = " and ".join(f"'{cell}'" for cell in proof.values())
        raise RefugiaError(f"The table mixes decimal points and commas: {examples}. Use one.")
    if not proof and (cell := doubtful.get(",") or doubtful.get(".", "") * semicolons):
        raise DoubtError(
            f"'{cell}' could be a decimal or a number of thousands. Which is the decimal mark?",
            "Say so with decimal= or --decimal.",
            {"A point": {"decimal": "."}, "A comma": {"decimal": ","}},
        )
    return next(iter(proof), ".")


def number(cell: str, mark: str) -> float:
    if not is_number(cell):
        return math.nan
    try:
        plain = mark == "." and cell.replace(".", "").isdigit()
        value = float(cell if plain else re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) <= 1e30 else math.nan


def _moment(cell: str, day_first: bool) -> tuple[date, float]:
    """A day and the share of it that has passed. Raises ValueError if there is no such day."""
    a, b, c, hour, minute, second, half = _DATE.fullmatch(cell).groups()  # type: ignore[union-attr]
    if c is None:
        year, month, day = (a, b, "1") if a.isdigit() and len(a) == 4 else (b, a, "1")
    elif a.isdigit() and len(a) == 4:
        year, month, day = a, b, c
    else:
        month_first = not a.isdigit() or (b.isdigit() and not day_first and "." not in cell[:6])
        year, month, day = (c, a, b) if month_first else (c, b, a)
    if len(year) != 4:
        raise RefugiaError(f"The date '{cell}' has no century. Write years with four digits.")
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    seconds = 3600 * hours + 60 * int(minute or 0) + int(second or 0)
    return date(int(year), _MONTHS.get(month[:3].lower()) or int(month), int(day)), seconds / 86400


def dates_as_times(cells: Sequence[str], day_first: bool | None) -> tuple[Array, str]:
    """Times and their unit: years if the dates are a month or more apart, else days."""
    readings = []
    for order in (True, False) if day_first is None else (day_first,):
        try:
            readings.append([_moment(cell, order) for cell in paced(cells)])
        except RefugiaError:
            raise
        except ValueError:
            continue
    if not readings:
        raise RefugiaError("Some dates do not exist in the calendar. Write them like 2024-03-31.")
    if readings[0] != readings[-1]:
        cell = next(c for c, one, other in zip(cells, *readings, strict=True) if one != other)
        raise DoubtError(
            f"In '{cell}', the day or the month could come first. Which does?",
            "Say so with day_first= or --dates.",
            {"The day": {"day_first": True}, "The month": {"day_first": False}},
        )
    days = np.array([day.toordinal() + share for day, share in readings[0]])
    gaps = np.diff(np.unique(days))
    if not len(gaps) or np.median(gaps) < 28:
        return days, "days"
    years = [
        d.year + (d.month - 1 + (d.day - 1 + share) / calendar.monthrange(2000, d.month)[1]) / 12
        for d, share in paced(readings[0])
    ]
    return np.array(years), "years"
