"""Which starts lead where."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import RefugiaError, quietly, unknown_name
from ...model import Array, Indices, Model, require_model
from ...results import Pictured, told_apart
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Interval, checked_interval
from .fate import AttractorMapper, Fates
from .outcomes import (
    MOST_STEPS,
    TOLERANCE,
    Outcome,
    cell_centres,
    checked_size,
    fill_grid,
    outcome_codes,
    outcome_of,
    same_attractor,
)
from .scales import at_scale_of

_MOST_ALIKE = 6


@dataclass(frozen=True, eq=False)
class Picture(Pictured):
    """`outcomes[labels[row, column]]` is what happens at `x[column]` and `y[row]`."""

    x: Array
    y: Array
    labels: Indices
    outcomes: list[Outcome]
    _model: Model = field(kw_only=True, repr=False)
    _ranges: dict[str, Interval] = field(kw_only=True, repr=False)  # across, then up


class _Attractors:
    """Gives each distinct attractor a number."""

    def __init__(self, model: Model) -> None:
        self.model, self.sizes = model, typical_sizes(model)
        self.codes: list[int] = []
        self.examples: list[Fates | None] = []  # None: any of a continuum of them

    def number(self, fates: Fates) -> Indices:
        codes, labels = outcome_codes(self.model, fates), np.full(len(fates), -1)
        index = 0
        while (waiting := labels < 0).any():
            if index == len(self.codes):
                first = waiting.argmax()
                crowded = self.codes.count(codes[first]) >= _MOST_ALIKE
                self.codes.append(int(codes[first]))
                self.examples.append(None if crowded else fates[[first]])
                labels[first] = index
            example = self.examples[index]
            alike = True if example is None else same_attractor(fates, example, self.sizes)
            labels[waiting & (codes == self.codes[index]) & alike] = index
            index += 1
        return labels

    def outcome(self, index: int) -> Outcome:
        code, example = self.codes[index], self.examples[index]
        outcome = outcome_of(self.model, code)
        if self.codes.count(code) == 1:
            return outcome
        few = self.codes.count(code) <= _MOST_ALIKE
        fate = example.at(0) if example is not None and few else None
        return replace(outcome, name=told_apart(outcome.name, fate))


@quietly
def basins(
    model: Model,
    window: Mapping[str, Interval],
    *,
    start: Mapping[str, float] | None = None,
    size: int = 200,
    every_cell: bool = False,
) -> Picture:
    """The fate of each start in a window such as {"x": (0, 10), "y": (0, 40)}.

    Any further variable begins at its value in `start`, which makes the picture a slice.
    """
    require_model(model)
    if not isinstance(window, Mapping) or len(window) != 2:
        raise RefugiaError('Give ranges for two variables, such as {"x": (0, 10), "y": (0, 40)}.')
    base, centres, axes = model.checked_start(start), cell_centres(checked_size(size)), []
    ranges = {}
    for name, interval in window.items():
        if name not in model.variables:
            raise unknown_name("variable", name, model.variables)
        low, high = ranges[name] = checked_interval(interval, name)
        model.checked_start({name: low})
        axes.append(low + (high - low) * centres)
    across, up = map(model.variables.index, window)
    scaled = at_scale_of(model, ranges)
    attractors, mapper = _Attractors(scaled), AttractorMapper(scaled, MOST_STEPS, TOLERANCE)

    def label(rows: Indices, columns: Indices) -> Indices:
        starts = np.tile(base, (len(rows), 1))
        starts[:, across], starts[:, up] = axes[0][columns], axes[1][rows]
        return attractors.number(mapper.many(starts))

    labels = fill_grid(size, label, every_cell)
    named = [attractors.outcome(index) for index in range(len(attractors.codes))]
    outcomes = list(dict.fromkeys(named))
    return Picture(
        axes[0],
        axes[1],
        np.array([*map(outcomes.index, named)])[labels],
        outcomes,
        _model=model,
        _ranges=ranges,
    )
