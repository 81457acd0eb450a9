"""Fit a model to a file of counts."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import RefugiaError, quietly
from ..formats.documents import read_bytes
from ..model import Model, require_model
from ..numerics.fitting.estimation import ATTEMPTS, attempt
from ..numerics.fitting.misfit import Errors, Problem
from ..numerics.fitting.uncertainty import Fit, assess
from ..wording.words import listed
from .cells import LARGEST_TABLE
from .matching import Columns, Match, match
from .observed import observed, spelled
from .questions import Choices, DoubtError
from .table import read_counts


def _best(problem: Problem) -> Fit:
    best = min((attempt(problem, k) for k in range(ATTEMPTS)), key=problem.demerit)
    return assess(problem, best)


def _by_trial(doubt: DoubtError, fitted: Callable[[Columns], Fit]) -> tuple[Match, Fit]:
    """Where only the order of the columns is open, one order may fit well and no other."""
    ways: list[Columns] = [answer["columns"] for answer in doubt.answers.values()]
    sets = {(frozenset(way), frozenset(way.values())) for way in ways}
    if len(sets) > 1 or not 1 < len(ways) == math.factorial(len(ways[0])):
        raise doubt
    try:
        fits = sorted(((fitted(way), way) for way in ways), key=lambda f: f[0].sum_of_squares)
    except RefugiaError:
        raise doubt from None
    (best, way), (second, _) = fits[:2]
    counted = np.isfinite(best.residuals)
    spare = int(counted.sum()) - len(best.intervals)
    values = np.log(best._data.values) if best._errors == "lognormal" else best._data.values
    spread = sum(
        np.var(x[own]) * own.sum() for x, own in zip(values.T, counted.T, strict=True) if own.any()
    )
    needed = max(2, math.exp(10 / spare)) * max(best.sum_of_squares, 1e-8 * spread)
    if second.sum_of_squares < needed or best.sum_of_squares > 0.2 * spread:
        raise doubt
    return Match(way, "because no other order fits nearly as well", True), best


@quietly
def fit(
    model: Model,
    counts: str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    errors: Errors = "normal",
    *,
    free: Sequence[str] | None = None,
    time: str | None = None,
    where: Mapping[str, str] | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> Fit:
    """Estimate the start, and the `free` parameters (by default all), from a table's file.

    `columns` gives each counted variable's column. The last four settle what a table leaves open.
    """
    require_model(model)
    if not isinstance(counts, str | os.PathLike):
        raise RefugiaError(f"Give the path of a table of counts, not {counts!r:.40}.")
    if not all(isinstance(each, Mapping | None) for each in (columns, where)):
        raise RefugiaError('Give columns and where as dictionaries, such as {"x": "Hare"}.')
    if decimal not in (None, ".", ","):
        raise RefugiaError("The decimal mark is '.' or ','.")
    choices = Choices(
        time or "",
        where or {},
        decimal or "",
        day_first,
        [str(c).strip() for c in (columns or {}).values()],
    )
    table = read_counts(read_bytes(Path(counts), LARGEST_TABLE), choices)

    def fitted(chosen: Columns) -> Fit:
        data, warnings = observed(model, table, chosen)
        found = _best(Problem.of(model, data, errors, free))
        return replace(found, warnings=found.warnings + warnings)

    try:
        taken = Match(spelled(columns, table), "as given") if columns else match(model, table)
    except DoubtError as doubt:
        taken, found = _by_trial(doubt, fitted)
    else:
        found = fitted(taken.columns)
    matched = ", ".join(f"{name} is '{column}'" for name, column in taken.columns.items())
    times = listed([f"'{name}'" for name in table.time])
    first = f"Time is {times}, and 0 is {table.origin}; {matched}, {taken.reason}."
    notes = [first, *table.notes_on(taken.columns.values())]
    return replace(found, notes=notes)
