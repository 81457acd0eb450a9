"""Rows that share a time: other species, other treatments, or replicates."""

import itertools
import re
from collections.abc import Collection

import numpy as np

from ..errors import RefugiaError
from ..model import Array
from ..numerics.pacing import paced
from .questions import POOLED, DoubtError
from .species import is_population, words

_SPECIES = re.compile(r"species|taxon|variable|animal|organism|series|population|name|type", re.I)
_REPLICATES = frozenset(
    "rep repl replicate replication replica repeat trial flask jar tube bottle vial dish well "
    "sample subsample quadrat observer counter".split()
)
_TREATMENTS = frozenset(
    "treatment treat trt condition group experiment site location lake island region dose "
    "title".split()
)
_DOSES = frozenset("control low medium high warm cold wet dry treated untreated".split())


def repeats(*keys: Array) -> int:
    return len(keys[0]) - len(set(paced(zip(*(key.tolist() for key in keys), strict=True))))


def is_replicate(name: str) -> bool:
    return bool(words(name) & _REPLICATES) and not words(name) & _TREATMENTS


def species_column(
    t: Array, texts: dict[str, Array], measured: list[str], wanted: Collection[str]
) -> str:
    """The column that says which species a row counts, if one does."""
    levels = {name: {*cells.tolist()} for name, cells in texts.items()}
    if asked := {name.casefold() for name in wanted} - {name.casefold() for name in measured}:
        for name in texts:
            if asked <= {level.casefold() for level in levels[name]}:
                return name
    if sum(map(is_population, measured)) > 1:
        return ""
    several = [name for name in texts if 1 < len(levels[name]) <= min(len(t) // 2, 50)]
    known = [name for name in several if sum(map(is_population, levels[name])) > 1]
    telling = [name for name, cells in texts.items() if repeats(t, cells) < repeats(t)]
    named = [name for name in telling if _SPECIES.search(name)]
    named += [name for name in several if words(name) & {"specie", "taxon"}]
    other = [name for name in telling if not words(name) & (_TREATMENTS | _REPLICATES) - {"group"}]
    other = [name for name in other if not any(words(level) & _DOSES for level in levels[name])]
    lone = len(measured) == 1 and not is_population(measured[0])
    return next(iter(sorted(known, key=lambda n: len(levels[n])) or named or other * lone), "")


def labels_runs(t: Array, cells: Array) -> bool:
    """Whether a column holds still through each run, as a dose does and a count does not."""
    levels, times = len({*cells.tolist()}), len(np.unique(t))
    if not 1 < levels <= len(t) / 2 or repeats(t, cells) == repeats(t):
        return False
    in_blocks = (np.diff(t)[cells[1:] != cells[:-1]] < 0).all()
    return bool(in_blocks) or len(t) - repeats(t, cells) >= 0.9 * levels * times


def _overlap(t: Array, cells: Array) -> bool:
    levels = {*cells.tolist()}
    if not 1 < len(levels) <= min(len(t) / 2, 50):
        return False
    spans = sorted((t[cells == level].min(), t[cells == level].max()) for level in levels)
    return any(one[1] > other[0] for one, other in itertools.pairwise(spans))


def require_one_run(keys: list[Array], labels: dict[str, Array]) -> None:
    """Ask, if a column tells treatments apart. `keys` are the time, and the species if given."""
    t, repeated = keys[0], repeats(*keys)
    for name in sorted(labels, key=lambda name: not words(name) & _TREATMENTS):
        cells, is_named = labels[name], bool(words(name) & _TREATMENTS)
        levels = list(dict.fromkeys(cells.tolist()))
        # Flasks 1, 2 and 3 are replicates, but flasks 'control' and 'warm' may not be.
        is_numbered = all(len(level) < 4 or level[-1].isdigit() for level in levels)
        if (is_replicate(name) and is_numbered) or not (repeated or is_named):
            continue
        left = repeats(*keys, cells)
        parts = left < repeated and (not left or left < 0.7 * repeated or labels_runs(t, cells))
        by_species = len(keys) > 1 and len(t) - repeats(keys[1], cells) == len({*keys[1].tolist()})
        if 2 * len(levels) <= len(t) and (
            parts or (is_named and not by_species and _overlap(t, cells))
        ):
            answers = {level or "(empty)": {"where": {name: level}} for level in levels[:12]}
            raise DoubtError(
                f"The table holds several runs, told apart by '{name}': "
                f"{', '.join(levels[:8])}{', …' * (len(levels) > 8)}. Which one is meant?",
                f"Say so with where={ {name: levels[0]} } or --where. '{POOLED}' pools them.",
                answers | {"All, as replicates": {"where": {name: POOLED}}},
            )


def side_by_side(parts: dict[str, tuple[Array, Array]]) -> tuple[Array, dict[str, Array]]:
    """Series with times of their own, in one table with gaps. A time counted twice has two rows."""
    if len(parts) > 50:
        raise RefugiaError("The table names over 50 species. Keep those that the model has.")
    rows: dict[tuple[float, int], dict[str, float]] = {}
    for name, (t, counts) in parts.items():
        seen: dict[float, int] = {}
        for time, count in paced(zip(t.tolist(), counts.tolist(), strict=True)):
            seen[time] = seen.get(time, 0) + 1
            rows.setdefault((time, seen[time]), {})[name] = count
    series = {name: np.array([row.get(name, np.nan) for row in rows.values()]) for name in parts}
    return np.array([time for time, _ in rows]), series
