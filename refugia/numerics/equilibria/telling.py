"""Which two parameters make the map that tells most."""

import itertools
from collections import Counter

import numpy as np

from ...equations.caching import remembered
from ...model import Model
from ..pacing import checkpoint
from ..solvers.kinds import Analysis, has
from .finding import shared_equilibria

_SHARES = (0.04, 0.27, 0.5, 0.73, 0.96)
_MOST_TRIED, _MOST_PAIRED = 12, 4
_COSTLIEST = 100  # operations in the rates
_CLEARLY_BETTER = 2


def _outlook(model: Model, shares: dict[str, float]) -> object:
    """Who lasts at each stable equilibrium. With none, the populations swing or run away."""
    checkpoint()
    ranges = {name: model.range_of(name) for name in shares}
    values = {
        k: float(f"{low + shares[k] * (high - low):.3g}") for k, (low, high) in ranges.items()
    }
    found = shared_equilibria(model.with_parameters(**values))
    return tuple(sorted(tuple(each.vector != 0) for each in found if each.stable))


def _variety(seen: list[object]) -> float:
    shares = np.array([*Counter(seen).values()]) / len(seen)
    return float(-shares @ np.log(shares))


def _merit(model: Model, across: str, up: str) -> float:
    """Many outcomes, and no stripes."""
    rows = [[_outlook(model, {across: a, up: b}) for a in _SHARES] for b in _SHARES]
    both_ways = min(len({*map(tuple, rows)}), len({*zip(*rows, strict=True)})) > 1
    return _variety([each for row in rows for each in row]) * (1 if both_ways else 0.1)


@remembered(64)
def telling_pair(model: Model) -> tuple[str, ...]:
    """The first two, unless others are clearly better. Costly models get a rougher look."""
    names = model.system.parameters[:_MOST_TRIED]
    if len(names) < 3 or not has(model, Analysis.EQUILIBRIA) or model.system.cost > _COSTLIEST:
        return names[:2]
    alone = {k: _variety([_outlook(model, {k: share}) for share in _SHARES]) for k in names}
    lively = sorted(names, key=lambda name: -alone[name])
    count = _MOST_PAIRED if shared_equilibria(model).complete else 2
    pairs = itertools.combinations([name for name in names if name in lively[:count]], 2)
    merits = {pair: _merit(model, *pair) for pair in pairs}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] > _CLEARLY_BETTER * _merit(model, *names[:2]) else names[:2]
