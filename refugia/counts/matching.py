"""Match a table's columns to a model's variables."""

import re
from collections.abc import Mapping

import numpy as np

from ..errors import RefugiaError, require_names
from ..model import Model
from ..numerics.fitting.misfit import Observations
from .table import Counts

# The species of the classic data sets, by the part that they play.
_ROLES = {
    "prey": "hare rabbit moose elk deer vole paramecium alga algae chlorella host",
    "predator": "lynx fox foxe wolf wolve weasel didinium rotifer shark parasitoid",
}


def _words(text: str) -> frozenset[str]:
    words = {
        word[:-1] if len(word) > 3 and word[-1] == "s" else word
        for word in re.findall(r"[^\W_]+", text.lower())
    }
    return frozenset(words | {role for role, names in _ROLES.items() if words & {*names.split()}})


def by_name(model: Model, counts: Counts) -> dict[str, str]:
    """Only matches that leave no doubt."""
    matched = {name: name for name in model.variables if name in counts.series}
    for name in sorted(model.variables, key=lambda name: -len(model.label(name).split())):
        wanted = [_words(name), _words(model.label(name))]
        free = [column for column in counts.series if column not in matched.values()]
        fitting = [column for column in free if any(w and w <= _words(column) for w in wanted)]
        if name not in matched and len(fitting) == 1:
            matched[name] = fitting[0]
    return {name: matched[name] for name in model.variables if name in matched}


def by_order(model: Model, counts: Counts) -> dict[str, str]:
    return dict(zip(model.variables, counts.series, strict=False))


def _spelled(column: str, counts: Counts) -> str:
    alike = [name for name in counts.series if name.casefold() == column.strip().casefold()]
    return alike[0] if len(alike) == 1 else column


def observed(model: Model, counts: Counts, columns: Mapping[str, str]) -> Observations:
    columns = {name: _spelled(str(column), counts) for name, column in columns.items()}
    require_names("variable", columns, model.variables)
    require_names("column of counts", columns.values(), counts.series)
    values = np.full((len(counts.t), len(model.variables)), np.nan)
    for name, column in columns.items():
        index = model.variables.index(name)
        values[:, index] = counts.series[column]
        if (values[:, index] < 0).any() and not model.system.signed[index]:
            raise RefugiaError(
                f"'{column}' has the count {np.nanmin(values[:, index]):g}, but a population can't "
                "be negative. If that marks a gap, leave the cell empty."
            )
    return Observations(counts.t, values)
