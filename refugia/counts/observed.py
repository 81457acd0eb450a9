"""The chosen columns as a model's observations, without the codes that stand for gaps."""

import re
from collections.abc import Mapping

import numpy as np

from ..errors import RefugiaError, require_names
from ..model import Array, Model
from ..numerics.fitting.misfit import Observations
from ..wording.words import figure, listed
from .matching import Columns, contradictions
from .table import Counts

_NINES = re.compile(r"-?9+(\.9+)?")


def spelled(columns: Mapping[str, str], counts: Counts) -> Columns:
    """The columns as the table writes them."""

    def written(column: str) -> str:
        alike = [name for name in counts.series if name.casefold() == column.strip().casefold()]
        return alike[0] if len(alike) == 1 else column

    return {name: written(str(column)) for name, column in columns.items()}


def _codes(counts: Array, signed: bool) -> list[float]:
    """Values such as -99.9 or 9999, which no error of measurement explains."""
    counts = counts[np.isfinite(counts)]
    values = np.unique(counts)
    ends = {*values[:3].tolist(), *values[-1:].tolist()}
    nines = [x for x in ends if _NINES.fullmatch(f"{x:g}") and (x < 0 or x >= 999)]
    size = np.abs(values[~np.isin(values, nines)]).max(initial=0)
    codes = [x for x in nines if abs(x) > 5 * size > 0]
    if signed:
        return codes
    negative = values[values < 0].tolist()
    is_noisy = len(set(negative) - set(nines)) > 2
    codes += [x for x in nines if x <= -99 and not (is_noisy and -x < size / 5)]
    if not is_noisy:
        real = np.flatnonzero(counts >= 0)
        top = counts[~np.isin(counts, codes)].max(initial=0)
        for x in negative if len(real) else []:
            # Noise takes a count below zero only where the counts around it are low.
            around = np.interp(np.flatnonzero(counts == x), real, counts[real])
            codes += [x] * bool((around - x).max() > top / 2)
    return sorted(set(codes))


def observed(model: Model, counts: Counts, columns: Columns) -> tuple[Observations, list[str]]:
    """The observations, and warnings about them."""
    require_names("variable", columns, model.variables)
    require_names("column of counts", columns.values(), counts.series)
    values, warnings = np.full((len(counts.t), len(model.variables)), np.nan), []
    for name, column in columns.items():
        index = model.variables.index(name)
        series, signed = counts.series[column], model.system.signed[index]
        if codes := _codes(series, signed):
            series = np.where(np.isin(series, codes), np.nan, series)
            shown = listed([figure(code, 6) for code in codes])
            warnings.append(f"In '{column}', {shown} is taken to mark a gap, and is left out.")
        if not signed and (below := int((series < 0).sum())):
            least = figure(float(np.nanmin(series)), 6)
            if -np.nanmin(series) > np.nanmax(series) / 2:
                raise RefugiaError(
                    f"'{column}' goes down to {least}, but a population can't be negative. If "
                    "these are logarithms or differences, give the counts themselves."
                )
            warnings.append(
                f"'{column}' has {below:,} negative count{'s' * (below > 1)}, down to {least}, "
                "taken as error of measurement. If that marks a gap, leave the cell empty."
            )
        values[:, index] = series
    return Observations(counts.t, values), warnings + contradictions(model, counts, columns)
