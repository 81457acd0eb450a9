"""Which columns tell the time: one, several that add up, or one for each species."""

import itertools
import re
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..errors import RefugiaError
from ..model import Array
from ..numerics.pacing import paced
from .grid import TIME_WORDS, Grid
from .questions import Choices, DoubtError
from .species import is_population, meanings, qualifiers, words
from .values import dates_as_times, hours, is_clock, is_date

_DAYS = {"year": 365.25, "quarter": 365.25 / 4, "month": 365.25 / 12, "week": 7.0, "day": 1.0}
_DAYS |= {"hour": 1 / 24, "minute": 1 / 1440, "second": 1 / 86400}
_SPELLINGS = {
    "year": "yr|jahr|ann[ée]e|a[ñn]o",
    "month": "mon|mo|monat|mois|mes",
    "week": "wk|woche",
    "day": "d|tag|jour|d[ií]a|doy|yday|julian day|day of (the )?(year|month)",
    "hour": "h|hr|stunde|heure|hora|hour of day|time of day",
    "minute": "min",
    "second": "sec",
}


@dataclass(frozen=True, eq=False)
class Timing:
    columns: list[str]  # the coarsest first
    t: Array  # NaN in a row that has none
    unit: str = ""
    owns: list[str] = field(default_factory=list)  # its counts, if others have other times


def clock_columns(grid: Grid) -> dict[str, Array]:
    """Those written like 08:30, in hours."""
    names = [name for name, cells in grid.columns.items() if any(map(is_clock, cells[:20]))]
    return {name: np.array([*map(hours, paced(grid.columns[name]))]) for name in names}


def _unit(grid: Grid, name: str) -> str:
    """The unit that is the whole of a name, as in 'Hour' or 'time (h)', or else ''."""
    if any(map(is_clock, grid.columns[name][:20])):
        return "hour"
    plain = re.sub(r"[\W_]+", " ", name.lower()).strip()
    plain = re.sub(r"^(time|t) (?!of)(in )?| (utc|local|h|d|\d+)$", "", plain)
    if len(name) == 1:  # H and D are as likely to be hares and deer
        return ""
    return next((u for u in _DAYS if re.fullmatch(f"({u}|{_SPELLINGS.get(u, u)})s?", plain)), "")


def _time_words(name: str) -> set[str]:
    stems = (word.rstrip("0123456789") for word in words(name))
    return {stem for stem in stems if TIME_WORDS.fullmatch(stem)}


def _other_words(name: str) -> set[str]:
    return {word for word in qualifiers(name) if not word.isdigit() and not _time_words(word)}


def _is_steady(values: Array) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.any()) and max((steps >= 0).mean(), (steps <= 0).mean()) > 0.85


def time_columns(grid: Grid, values: dict[str, Array], dated: list[str]) -> list[str]:
    """Those that are named as times. 'prey time' must also run like one: 'prey per day' won't."""

    def is_time(name: str) -> bool:
        if _unit(grid, name):
            return name.lower() not in ("min", "mo")
        if TIME_WORDS.match(name) and not _other_words(name):
            return True
        last = re.search(r"(time|date|year|day|week|hour|_t)s?\d?$|^t\d$", name, re.I)
        is_named = bool(TIME_WORDS.match(name) or (last and _time_words(name)))
        is_named = is_named or (name[0] in "tT" and name[1:] in values)  # tx, beside x
        return is_named and "per" not in words(name) and _is_steady(values[name])

    found = [name for name in grid.columns if name in dated or (name in values and is_time(name))]
    if all(_unit(grid, name) and not TIME_WORDS.match(name) for name in found):
        found += [name for name in values if TIME_WORDS.match(name) and name not in found][:1]
    return found


def _read(grid: Grid, names: list[str], values: dict[str, Array], choices: Choices) -> list[Timing]:
    """Columns of dates are read together, so that they get one unit."""
    dated = [name for name in names if name not in values]
    cells = [cell for name in dated for cell in grid.columns[name]]
    valid = np.array([is_date(cell) for cell in paced(cells)], dtype=bool)
    t, unit = np.full(len(cells), np.nan), ""
    if dated:
        t[valid], unit = dates_as_times([*itertools.compress(cells, valid)], choices.day_first)
    times = dict(zip(dated, t.reshape(len(dated), len(grid.lines)), strict=True))
    return [Timing([n], times[n], unit) if n in times else Timing([n], values[n]) for n in names]


def _distinct(t: Array) -> int:
    return len(np.unique(t[np.isfinite(t)]))


def _starts_again(coarse: Array, fine: Array) -> bool:
    """Whether `fine` counts within `coarse`, as hours of the day do and hours elapsed do not."""
    both = np.isfinite(coarse + fine)
    order = np.lexsort((fine[both], coarse[both]))
    later = np.diff(coarse[both][order]) > 0
    return bool((np.diff(fine[both][order])[later] <= 0).any())


def _calendar(year: Array, month: Array, day: Array) -> tuple[Array, str]:
    t, valid = np.full(len(year), np.nan), np.isfinite(year + month + day)
    try:
        parts = zip(*(each[valid].astype(int).tolist() for each in (year, month, day)), strict=True)
        cells = [date(*each).isoformat() for each in paced(parts)]
    except (ValueError, OverflowError):
        raise RefugiaError("A year, month and day make no date. Check those columns.") from None
    t[valid], unit = dates_as_times(cells, None)
    return t, unit


def _refined(grid: Grid, base: Timing, others: list[str], values: dict[str, Array]) -> Timing:
    """Add the hour to a date, the month to a year, and so on."""
    columns, t, unit = [*base.columns], base.t, base.unit
    last = "day" if unit else _unit(grid, columns[0])
    unit = unit or f"{last}s"
    units = {_unit(grid, name): name for name in reversed(others) if name in values}
    if last == "day" and "hour" not in units:
        units["hour"] = next((n for n in others if n in values and n.lower() == "time"), "")
    for finer in list(_DAYS)[list(_DAYS).index(last) + 1 :] if last else []:
        if not (name := units.get(finer, "")):
            continue
        fine, first = values[name], int(_DAYS[finer] >= 1)
        if finer == "hour":  # a day may be written beside its first count only
            written = np.array([bool(cell) for cell in grid.columns[columns[0]]])
            t = t[np.maximum.accumulate(np.arange(len(t)) * written)]
        given = fine[np.isfinite(t + fine)]
        fits = (
            len(given) > 1 and 0 <= given.min() <= given.max() <= _DAYS[last] / _DAYS[finer] + 1.01
        )
        is_shared = _distinct(t) < np.isfinite(t).sum()
        if name.lower().endswith("s") and not is_shared:  # 'hours' may be those spent counting
            continue
        if not fits or not (finer == "month" or _starts_again(t, fine)):
            continue
        if (unit, last, finer) == ("years", "month", "day"):
            t, unit = _calendar(values[columns[0]], values[columns[-1]], fine)
        else:
            t = t + (fine - first) / (_DAYS[unit[:-1]] / _DAYS[finer])
        columns, last = [*columns, name], finer
    return Timing(columns, t, unit) if len(columns) > 1 else base


def _blocks(grid: Grid, names: list[str], measured: list[str]) -> dict[str, list[str]]:
    """Each column of times with its counts: by a word that they share, or else by position."""
    own = {n: meanings(n) - _time_words(n) - _time_words(n.lower()) for n in names}
    own = {n: own[n].difference(*(own[m] for m in names if m != n)) for n in names}
    blocks = {n: [column for column in measured if own[n] & meanings(column)] for n in names}
    if all(blocks.values()) and sum(map(len, blocks.values())) == len(measured):
        return blocks
    order = [name for name in grid.columns if name in names or name in measured]
    blocks, current = {}, []
    for name in order if order[0] in names else reversed(order):
        if name in names:
            current = blocks[name] = []
        else:
            current.append(name)
    is_whole = all(blocks.values()) and sum(map(len, blocks.values())) == len(measured)
    return blocks if is_whole else {}


def _agree(one: Timing, other: Timing) -> bool:
    """Whether two columns could be one clock in two units."""
    both = np.isfinite(one.t + other.t)
    a, b = one.t[both], other.t[both]
    if min(_distinct(a), _distinct(b)) < 2:
        return True
    steps = np.diff(b[np.lexsort((b, a))])
    is_coarser = _distinct(b) < _distinct(a) and (steps >= 0).all()
    return bool(is_coarser or abs(np.corrcoef(a, b)[0, 1]) > 0.999)


def _unnamed(grid: Grid, values: dict[str, Array]) -> str:
    # A row number with no name of its own is no time.
    names = [n for n in values if not (grid.has_header and n.startswith("column "))] or [*values]
    for name in names:
        if _is_steady(values[name]) and not is_population(name):
            return name
    raise DoubtError(
        "No column looks like time. Which one is it?",
        "Head it 'time' or 'year', or name it with time= or --time.",
        {name: {"time": name} for name in names[:12]},
    )


def find_times(
    grid: Grid, values: dict[str, Array], names: list[str], choices: Choices
) -> list[Timing]:
    """One timing for the table, or one for each block of counts. `names` are the time columns."""
    if choices.time or not names:
        name = choices.time or _unnamed(grid, values)
        if name.lower() == "month":
            name = next((each for each in names if each.lower() == "year"), name)
        return [_refined(grid, _read(grid, [name], values, choices)[0], names, values)]
    found = [_refined(grid, each, names, values) for each in _read(grid, names, values, choices)]
    parts = {name for each in found for name in each.columns[1:]}
    found = [each for each in found if each.columns[0] not in parts]
    measured = [name for name in values if name not in names and name not in choices.where]
    blocks = _blocks(grid, names, measured) if len(found) == len(names) > 1 else {}
    kinds = {(n in values, *_time_words(n), *words(n) & {*"hdsy"}) for n in names}
    rests = {
        frozenset(_other_words(n).difference(*({f"t{c.lower()}"} | meanings(c) for c in block)))
        for n, block in blocks.items()
    }
    if blocks and len(kinds) == len(rests) == 1:
        return [Timing(e.columns, e.t, e.unit, blocks[e.columns[0]]) for e in found]
    rows = np.arange(1, len(grid.lines) + 1)

    def merit(each: Timing) -> tuple[bool, int, bool, bool]:
        is_dated = each.columns[0] not in values
        runs_on = is_dated or _is_steady(each.t) or len(each.columns) > 1
        return runs_on, _distinct(each.t), is_dated, not np.array_equal(each.t, rows)

    best = max(found, key=merit)
    rivals = [e for e in found if e is not best and merit(e)[0] and merit(e)[3]]
    if best.unit:  # a month or a day of the year beside a date only repeats it
        rivals = [each for each in rivals if _DAYS.get(_unit(grid, each.columns[0]), 0) < 1]
    has_counts = [any(map(is_population, block)) for block in blocks.values()]
    if (blocks and all(has_counts)) or not all(_agree(best, each) for each in rivals):
        raise DoubtError(
            f"Several columns could be the time: {', '.join(e.columns[0] for e in found[:8])}. "
            "Which one is it? If each species has its own, head them alike, in one unit.",
            "Otherwise name one with time= or --time.",
            {each.columns[0]: {"time": each.columns[0]} for each in found[:12]},
        )
    is_by_clock = any(map(is_clock, grid.columns[best.columns[0]][:20]))
    if is_by_clock and (np.diff(best.t) < 0).any() and _distinct(best.t) > len(rows) / 2:
        raise RefugiaError(f"The clock in '{best.columns[0]}' turns back. Add a column of days.")
    return [Timing(best.columns, best.t, best.unit or "hours" * is_by_clock)]
