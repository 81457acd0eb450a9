"""Make sense of a table: which column is time, and which are counts of what."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..errors import RefugiaError, require_names
from ..model import Array
from ..numerics.pacing import paced
from ..wording.words import listed
from .blocks import labelled
from .cells import read_rows
from .grid import Grid, find_grid
from .questions import POOLED, Choices
from .runs import is_replicate, labels_runs, repeats, require_one_run, side_by_side, species_column
from .species import is_no_count, is_population
from .times import Timing, clock_columns, find_times, time_columns
from .values import decimal_mark, is_date, is_missing, is_number, number, spelled_out

_COUNT = re.compile(r"count|value|number|individuals|abundance|density|population|pelts|^n$", re.I)
_SHEET = "sheet"


@dataclass(frozen=True, eq=False)
class Counts:
    t: Array  # in rising order, from 0
    series: dict[str, Array]  # NaN where there is no count
    candidates: list[str]  # the series that could be populations
    is_by_species: bool  # each row was one species, so every series is one
    time: list[str]  # the columns that told the time
    origin: str  # the first time, as written
    times: list[str]  # the columns that could be time
    groups: dict[str, list[str]]  # a column that tells several runs apart, with its values
    notes: list[str]
    skipped: dict[str, str]  # those of the notes that are about one column

    def notes_on(self, used: Collection[str]) -> list[str]:
        unused = [name for name in self.series if name not in used]
        idle = {self.skipped.get(name) for name in unused if name}
        shown = unused if len(unused) < 8 else [*unused[:6], f"{len(unused) - 6} more"]
        notes = [note for note in self.notes if note not in idle]
        return notes + [f"Not used: {listed(shown)}."] * bool(unused)


def _kind(cells: list[str]) -> str:
    present = [cell for cell in cells[:: len(cells) // 500 + 1] if not is_missing(cell)]
    for kind, test in (("number", is_number), ("date", is_date)):
        if 2 * sum(map(test, present)) > len(present):
            return kind
    return "text" if present else "empty"


def _lines(numbers: list[int]) -> str:
    shown = [*map(str, numbers[:6]), *[f"{len(numbers) - 6:,} more"] * (len(numbers) > 6)]
    return f"line{'s' * (len(numbers) > 1)} {listed(shown)}"


def _skipped(grid: Grid, timed: NDArray[np.bool_], series: dict[str, Array]) -> dict[str, str]:
    """Notes on what was passed over: in each column, and under '' whole lines."""
    lines = np.array(grid.lines)
    skipped = sorted([*grid.skipped, *lines[~timed].tolist()])
    notes = {"": f"Skipped {_lines(skipped)}: a title, a comment, or no time."} if skipped else {}
    for name, counts in series.items():
        cells = grid.columns[name]
        odd = [
            k for k in paced(np.flatnonzero(timed & np.isnan(counts))) if not is_missing(cells[k])
        ]
        if odd:
            where = _lines(lines[odd].tolist())
            notes[name] = f"Skipped '{cells[odd[0]]:.30}' in {name}: no number ({where})."
    return notes


def _chosen_rows(grid: Grid, choices: Choices) -> tuple[NDArray[np.bool_], dict[str, list[str]]]:
    require_names("column", choices.where, grid.columns)
    kept, groups = np.ones(len(grid.lines), dtype=bool), {}
    for name, wanted in choices.where.items():
        levels = list(dict.fromkeys(grid.columns[name]))
        groups[name] = list(dict.fromkeys([*levels[:50], str(wanted), POOLED]))
        if str(wanted) in levels:
            kept &= np.array(grid.columns[name], dtype=object) == str(wanted)
        else:
            require_names(f"value of {name}", [str(wanted)], [*levels[:50], POOLED])
    return kept, groups


def _one_run(
    t: Array,
    series: dict[str, Array],
    cells: dict[str, Array],
    texts: list[str],
    wanted: Collection[str],
) -> tuple[Array, dict[str, Array], str]:
    """A column for each species, and a note if the table had a row for each."""
    numbered = [name for name in series if not is_population(name)] if repeats(t) else []
    numbered = [name for name in numbered if name not in wanted]
    labels = [n for n in numbered if is_replicate(n) or labels_runs(t, cells[n])]
    measured = [name for name in series if name not in labels] or [*series]
    labels = [name for name in labels if name not in measured]
    coded = [name for name in labels if name.lower() in ("species", "taxon")]
    species = species_column(t, {name: cells[name] for name in texts + coded}, measured, wanted)
    keys = [t, cells[species]] if species else [t]
    require_one_run(keys, {name: cells[name] for name in texts + labels if name != species})
    if not species:
        return t, {name: series[name] for name in measured}, ""
    measured = [name for name in measured if not is_no_count(name)] or measured
    counted = next((name for name in measured if _COUNT.search(name)), measured[-1])
    spellings: dict[str, str] = {}  # 'Lynx' and 'lynx' are one species, but 'N' and 'n' are two
    names = np.array(
        [
            spellings.setdefault(n.lower().rstrip(".") if len(n) > 2 else n, n)
            for n in paced(cells[species])
        ],
        object,
    )
    rows = {name: names == name for name in [*spellings.values()][:51]}
    t, series = side_by_side({n: (t[own], series[counted][own]) for n, own in rows.items()})
    return t, series, f"Each row is one species, by '{species}', counted in '{counted}'."


def _origin(grid: Grid, timings: list[Timing], kept: NDArray[np.bool_]) -> str:
    times = np.where(kept, [each.t for each in timings], np.nan)
    which, row = np.unravel_index(np.nanargmin(times), times.shape)
    first, *finer = timings[which].columns
    return ", ".join([grid.columns[first][row], *(f"{n} {grid.columns[n][row]}" for n in finer)])


def _from_grid(written: Grid, choices: Choices, semicolons: bool) -> Counts:
    grid = replace(written, columns={n: spelled_out(n, c) for n, c in written.columns.items()})
    kinds = {name: _kind(cells) for name, cells in paced(grid.columns.items(), 1)}
    numeric, dated = ([name for name in kinds if kinds[name] == k] for k in ("number", "date"))
    numbers = (cell for name in numeric for cell in paced(grid.columns[name]) if is_number(cell))
    mark = choices.decimal or decimal_mark(numbers, semicolons)
    values = {n: np.array([number(cell, mark) for cell in paced(grid.columns[n])]) for n in numeric}
    values |= clock_columns(grid)
    require_names("column of times", filter(None, [choices.time]), [*dated, *values])
    clocks = [name for name in time_columns(grid, values, dated) if name not in choices.where]
    timings = find_times(grid, values, clocks, choices)
    written = labelled(written, timings[0].t)
    kept, groups = _chosen_rows(written, choices)
    kinds = dict.fromkeys(written.columns, "text") | kinds
    time = [name for each in timings for name in each.columns]
    series = {n: values[n] for n in numeric if n not in time and n not in choices.where}
    if not series:
        raise RefugiaError("The table has times, but no column of numbers beside them.")
    timed = np.isfinite([each.t for each in timings]).sum(axis=0) > 0
    skipped = _skipped(grid, timed, series)
    notes = [*skipped.values()]
    texts = [n for n in kinds if kinds[n] == "text" and n not in values and n not in choices.where]
    empty = [n for n in kinds if kinds[n] == "empty" and (is_population(n) or len(n) == 1)]
    notes += [f"No counts were found in {listed(empty[:8])}."] * bool(empty)
    parts: dict[str, tuple[Array, Array]] = {}
    for each in timings:
        rows = kept & np.isfinite(each.t)
        if len(np.unique(each.t[rows])) < 2:
            raise RefugiaError("The table needs counts at two or more times.")
        own = {name: series[name][rows] for name in each.owns or series}
        labels = [*texts, *own] if repeats(each.t[rows]) else texts
        cells = {name: np.array(written.columns[name], dtype=object)[rows] for name in labels}
        t, own, by_species = _one_run(each.t[rows], own, cells, texts, choices.counted)
        parts |= {name: (t, counts) for name, counts in own.items()}
        notes += [f"'{each.columns[0]}' has the times of {listed([*own])}."] * bool(each.owns)
    t, series = side_by_side(parts) if len(timings) > 1 else (t, own)
    notes += [by_species] * bool(by_species)
    notes += ["Some times occur more than once, and all their counts are used."] * bool(repeats(t))
    notes += ["Commas are read as decimal marks."] * (mark == ",")
    notes += [f"Time is counted in {timings[0].unit}."] * bool(timings[0].unit)
    order = np.argsort(t, kind="stable")
    series = {name: counts[order] for name, counts in series.items()}
    candidates = [n for n in series if by_species or not (n in clocks or is_no_count(n))]
    candidates = [n for n in candidates if not (grid.has_header and _is_row_number(n, series[n]))]
    candidates = candidates or [name for name in series if name not in clocks]
    origin, times = _origin(grid, timings, kept), [*dated, *values]
    return Counts(
        t[order] - t.min(),
        series,
        candidates,
        bool(by_species),
        time,
        origin,
        times,
        groups,
        notes,
        skipped,
    )


def _is_row_number(name: str, counts: Array) -> bool:
    is_plain = re.fullmatch(r"column \d+|unnamed.*|no\.?|nr\.?|#|obs", name, re.I)
    return bool(is_plain) and bool((np.diff(np.sort(counts)) == 1).all())


def read_counts(raw: bytes, choices: Choices) -> Counts:
    """`where` may also name a workbook's sheet."""
    sheets, separator = read_rows(raw)
    name = str(choices.where.get(_SHEET))
    if name in sheets:
        choices = replace(choices, where={k: x for k, x in choices.where.items() if k != _SHEET})
    else:
        name = next(iter(sheets))
    grid = find_grid(sheets[name])
    if name and _SHEET in choices.where and _SHEET not in grid.columns:
        require_names("visible sheet with a table", [str(choices.where[_SHEET])], sheets)
    counts = _from_grid(grid, choices, separator == ";")
    if len(sheets) > 1:
        others = listed([f"'{other}'" for other in sheets if other != name][:8])
        counts.notes.insert(0, f"The sheet '{name}' was read, and not {others}.")
        counts.groups[_SHEET] = [*sheets]
    return counts
