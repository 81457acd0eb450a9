"""Fit a model to a file of counts."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import RefugiaError, quietly
from ..formats.documents import read_bytes
from ..model import Model, require_model
from ..numerics.fitting.estimation import ATTEMPTS, attempt
from ..numerics.fitting.misfit import Errors, Problem
from ..numerics.fitting.uncertainty import Fit, assess
from .cells import LARGEST_TABLE
from .matching import by_name, by_order, observed
from .table import Choices, read_counts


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
    choices = Choices(time or "", where or {}, decimal or "", day_first)
    table = read_counts(read_bytes(Path(counts), LARGEST_TABLE), choices)
    columns = columns or (by_name if table.has_header else by_order)(model, table)
    if not columns:
        example = ", ".join(f"{name}={column}" for name, column in by_order(model, table).items())
        raise RefugiaError(f"No column is named after a variable. Give columns, such as {example}.")
    problem = Problem.of(model, observed(model, table, columns), errors, free)
    best = min((attempt(problem, k) for k in range(ATTEMPTS)), key=problem.sum_of_squares)
    matched = ", ".join(f"{name} is '{column}'" for name, column in columns.items())
    notes = [f"Time is '{table.time}', and 0 is {table.origin}; {matched}.", *table.notes]
    return replace(assess(problem, best), notes=notes)
