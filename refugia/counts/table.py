"""Make sense of a table: which column is time, and which are counts of what."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..errors import RefugiaError, require_names
from ..model import Array
from ..numerics.pacing import paced
from ..wording.words import listed
from .cells import read_rows
from .grid import TIME_WORDS, Grid, find_grid
from .values import dates_as_times, decimal_mark, is_date, is_missing, is_number, number

_SPECIES = re.compile(r"species|taxon|variable|animal|organism|series|population|name|type", re.I)
_COUNT = re.compile(r"count|value|number|individuals|abundance|density|population|pelts|^n$", re.I)


@dataclass(frozen=True)
class Choices:
    """What a reader may say where the table leaves it open."""

    time: str = ""
    where: Mapping[str, str] = field(default_factory=dict)
    decimal: str = ""
    day_first: bool | None = None


@dataclass(frozen=True, eq=False)
class Counts:
    t: Array  # in rising order, from 0
    series: dict[str, Array]  # NaN where there is no count
    has_header: bool
    time: str
    origin: str  # the first time, as written
    times: list[str]  # the columns that could be time
    groups: dict[str, list[str]]  # a column that tells several runs apart, with its values
    notes: list[str]


class SeveralRunsError(RefugiaError):
    def __init__(self, column: str, values: list[str]) -> None:
        super().__init__(
            f"The table holds several runs, told apart by '{column}': {', '.join(values[:8])}. "
            f"Choose one, as in where={{'{column}': '{values[0]}'}} or --where."
        )
        self.first = {column: values[0]}


def _kind(cells: list[str]) -> str:
    present = [cell for cell in cells[:: len(cells) // 500 + 1] if not is_missing(cell)]
    for kind, test in (("number", is_number), ("date", is_date)):
        if 2 * sum(map(test, present)) > len(present):
            return kind
    return "text" if present else "empty"


def _lines(numbers: list[int]) -> str:
    shown = [*map(str, numbers[:6]), *[f"{len(numbers) - 6:,} more"] * (len(numbers) > 6)]
    return f"line{'s' * (len(numbers) > 1)} {listed(shown)}"


def _time_column(grid: Grid, values: dict[str, Array], dated: list[str]) -> str:
    if named := dated or [name for name in values if TIME_WORDS.match(name)]:
        return max(named, key=lambda name: len(set(grid.columns[name])))
    # A row number with no name of its own is no time.
    names = [n for n in values if not (grid.has_header and n.startswith("column "))] or [*values]
    for name in names:
        steps = np.diff(values[name][np.isfinite(values[name])])
        if max((steps >= 0).mean(), (steps <= 0).mean()) > 0.85 if len(steps) else False:
            return name
    raise RefugiaError("No column looks like time. Head one 'time' or 'year', or choose it.")


def _times(
    grid: Grid, name: str, values: dict[str, Array], day_first: bool | None
) -> tuple[Array, str]:
    if name in values:
        month = next((each for key, each in values.items() if key.lower() == "month"), None)
        year = next((each for key, each in values.items() if key.lower() == "year"), None)
        if month is not None and year is not None and name.lower() in ("year", "month"):
            return year + (month - 1) / 12, "years"
        return values[name], ""
    dated = np.array([is_date(cell) for cell in paced(grid.columns[name])])
    t = np.full(len(dated), np.nan)
    t[dated], unit = dates_as_times([*itertools.compress(grid.columns[name], dated)], day_first)
    return t, unit


def _repeats(*keys: Array) -> int:
    return len(keys[0]) - len(set(paced(zip(*(key.tolist() for key in keys), strict=True))))


def _by_species(t: Array, species: Array, counts: Array) -> tuple[Array, dict[str, Array]]:
    """One row for each time. A time at which a species was counted twice gets two."""
    names = list(dict.fromkeys(species.tolist()))
    if len(names) > 50:
        raise RefugiaError("The table names over 50 species. Keep those that the model has.")
    seen: dict[tuple[float, str], int] = {}
    rows: dict[tuple[float, int], dict[str, float]] = {}
    for time, name, count in paced(zip(t.tolist(), species.tolist(), counts.tolist(), strict=True)):
        seen[time, name] = seen.get((time, name), 0) + 1
        rows.setdefault((time, seen[time, name]), {})[name] = count
    series = {name: np.array([row.get(name, np.nan) for row in rows.values()]) for name in names}
    return np.array([time for time, _ in rows]), series


def _species_column(t: Array, texts: dict[str, Array], measured: list[str]) -> str:
    telling = [name for name, cells in texts.items() if _repeats(t, cells) < _repeats(t)]
    named = [name for name in telling if _SPECIES.search(name)]
    return next(iter(named or telling * (len(measured) == 1)), "")


def read_counts(raw: bytes, choices: Choices) -> Counts:
    rows, separator = read_rows(raw)
    grid = find_grid(rows)
    kinds = {name: _kind(cells) for name, cells in paced(grid.columns.items(), 1)}
    numeric, dated = ([name for name in kinds if kinds[name] == k] for k in ("number", "date"))
    numbers = (cell for name in numeric for cell in paced(grid.columns[name]) if is_number(cell))
    mark = choices.decimal or decimal_mark(numbers, separator == ";")
    values = {n: np.array([number(cell, mark) for cell in paced(grid.columns[n])]) for n in numeric}
    require_names("column of times", filter(None, [choices.time]), dated + numeric)
    require_names("column", choices.where, grid.columns)
    time = choices.time or _time_column(grid, values, dated)
    t, unit = _times(grid, time, values, choices.day_first)
    lines, kept = np.array(grid.lines), np.isfinite(t)
    skipped = sorted(grid.skipped + lines[~kept].tolist())
    notes = [f"Skipped {_lines(skipped)}: a title, a comment, or no time."] if skipped else []
    measured = [name for name in numeric if name != time and name not in choices.where]
    if not measured:
        raise RefugiaError("The table has times, but no column of numbers beside them.")
    for name in measured:
        odd = [
            k
            for k in paced(np.flatnonzero(kept & np.isnan(values[name])))
            if not is_missing(grid.columns[name][k])
        ]
        if odd:
            example = grid.columns[name][odd[0]]
            notes.append(
                f"Skipped '{example:.30}' in {name}: no number ({_lines(lines[odd].tolist())})."
            )
    groups = {}
    for name, wanted in choices.where.items():
        groups[name] = list(dict.fromkeys(grid.columns[name]))[:50]
        require_names(f"value of {name}", [str(wanted)], groups[name])
        kept &= np.array(grid.columns[name], dtype=object) == str(wanted)
    if len(np.unique(t[kept])) < 2:
        raise RefugiaError("The table needs counts at two or more times.")
    origin = grid.columns[time][np.flatnonzero(kept)[t[kept].argmin()]]
    texts = {n: np.array(grid.columns[n], dtype=object)[kept] for n in kinds if kinds[n] == "text"}
    t, series = t[kept], {name: values[name][kept] for name in measured}
    species = _species_column(t, texts, measured)
    keys = [t, texts[species]] if species else [t]
    for name, cells in texts.items():
        if _repeats(*keys) and not _repeats(*keys, cells) and 2 * len(set(cells)) <= len(t):
            raise SeveralRunsError(name, list(dict.fromkeys(cells.tolist())))
    if species:
        counted = next((name for name in measured if _COUNT.search(name)), measured[-1])
        notes.append(f"Each row is one species, by '{species}', counted in '{counted}'.")
        t, series = _by_species(t, texts[species], series[counted])
    notes += ["Some times occur more than once, and all their counts are used."] * bool(_repeats(t))
    notes += ["Commas are read as decimal marks."] * (mark == ",")
    notes += [f"Time is counted in {unit}."] * bool(unit)
    order = np.argsort(t, kind="stable")
    series = {name: counts[order] for name, counts in series.items()}
    return Counts(
        t[order] - t.min(), series, grid.has_header, time, origin, dated + numeric, groups, notes
    )
