"""Account for every root in a region, by branch and bound in interval arithmetic.

A slice of a box goes when some rate can't be zero in it. A box is settled when Krawczyk's test
shows that it holds one root at most. An absent population is an interval just above zero, so
that states where the rates only have a limit are covered too.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...equations.balances import balances
from ...equations.caching import remembered
from ...equations.calculus import jacobian, per_capita
from ...equations.expression import TIME, Expr, has_jumps
from ...equations.intervals import Enclosure, can_enclose, operations_in
from ...model import Array, Model
from ..pacing import checkpoint
from ..solvers.flow import factors, live_rates
from .root_search import MOST_ROOTS, typical_sizes

Box = dict[str, tuple[float, float]]
Boxes = Array  # of shape (2, boxes, variables): the lower corners, then the upper ones

_ABSENT = 1e-100
_MOST_VARIABLES = 6
_SLICES = 6
_AT_ONCE = 3000  # slices
# Work is operations times boxes, with an overhead for each batch. A unit is about 50 ns.
_OVERHEAD, _WORK_OUTSIDE = 400, 2_000_000
# The boxes to try, in units of the starts, and the work allowed for each.
_ATTEMPTS = ((1e-9, 1e6, 10_000_000), (1e-3, 10, 3_000_000))


@dataclass(frozen=True, eq=False)
class Proof:
    candidates: list[Array]  # every root in the region is one of these
    box: Box | None  # None: the region is all states. Zero counts as inside


@remembered(64)
def _equations(
    rates: tuple[Expr, ...], names: tuple[str, ...], divided: tuple[bool, ...]
) -> tuple[list[Expr], list[Expr]]:
    """What must be zero at a root, beginning with the present species' growth; and the Jacobian."""
    rows = zip(rates, names, divided, strict=True)
    growth = [per_capita(rate, name) if factor else rate for rate, name, factor in rows]
    return [*growth, *rates, *balances(rates, names)], jacobian(rates, names)


class _Prover:
    def __init__(self, model: Model) -> None:
        self.names, self.size = model.variables, len(model.variables)
        self.signed, self.scales = np.array(model.system.signed), typical_sizes(model)
        divided = np.array(factors(model)) & ~self.signed
        self.rates = live_rates(model)
        self.tests, self.slopes = _equations(tuple(self.rates), self.names, tuple(divided))
        self.enclosure = Enclosure({**model.parameters, TIME: 0.0})
        self.isolated = np.empty((2, 0, self.size))
        self.work = 0

    def enclose(self, exprs: list[Expr], boxes: Boxes) -> Array:
        checkpoint()
        count = boxes.shape[1]
        self.work += operations_in(exprs) * (count + _OVERHEAD)
        columns = np.moveaxis(boxes.repeat(2, axis=1) if count == 1 else boxes, 2, 0).copy()
        return self.enclosure(exprs, dict(zip(self.names, columns, strict=True)))[:, :count]

    def absent(self, boxes: Boxes) -> NDArray[np.bool_]:
        return np.asarray(~self.signed & (boxes[1] == _ABSENT))

    def spread(self, boxes: Boxes) -> tuple[Array, Array]:
        """Lower ends and widths on a logarithmic scale. A side to 0 or infinity has no width."""
        low, high = np.where(self.signed, np.arcsinh(boxes / self.scales), np.log(boxes))
        return low, np.where(np.isfinite(high - low), high - low, 0.0)

    def cuts(self, boxes: Boxes, shares: Array) -> Array:
        """Places at these shares of each side. The first and last are its ends exactly."""
        low, width = self.spread(boxes)
        places = low + width * shares[:, None, None]
        places = np.where(self.signed, self.scales * np.sinh(places), np.exp(places))
        places = np.where(width > 0, np.clip(places, *boxes), boxes[0])
        return np.concatenate([boxes[:1], places, boxes[1:]])

    def possible(self, boxes: Boxes) -> NDArray[np.bool_]:
        low, high = self.enclose(self.tests, boxes)
        excluded = (low > 0) | (high < 0)
        excluded[:, : self.size] &= ~self.absent(boxes)
        return np.asarray(~excluded.any(axis=1))

    def shaved(self, boxes: Boxes) -> Boxes:
        """Each side cut down to the slices across it that may hold a root."""
        count, sides = boxes.shape[1], np.arange(self.size)
        cuts = self.cuts(boxes, np.arange(1, _SLICES) / _SLICES)
        slices = np.tile(boxes[:, None, None], (1, self.size, _SLICES, 1, 1))
        wide = self.spread(boxes)[1] > 0
        for i in sides:
            ends = np.array([cuts[:-1, :, i], cuts[1:, :, i]])
            slices[:, i, :, :, i] = np.where(wide[:, i], ends, boxes[:, None, :, i])
        kept = self.possible(slices.reshape(2, -1, self.size)).reshape(self.size, _SLICES, count)
        own = slices[:, sides, :, :, sides]
        low = np.where(kept, own[:, 0], np.inf).min(axis=1)
        high = np.where(kept, own[:, 1], -np.inf).max(axis=1)
        return np.array([low.T, high.T])[:, kept.any(axis=1).all(axis=0)]

    def krawczyk(self, boxes: Boxes) -> tuple[Boxes, NDArray[np.bool_]]:
        """A box that holds all the roots of each, and whether it is the only one in a wider box."""
        absent, middle = self.absent(boxes), boxes.mean(axis=0)
        # Widened, a box holds well inside it a root that lies on its edge.
        radius = 0.65 * (boxes[1] - boxes[0]) + 1e-9 * (np.abs(middle) + self.signed * self.scales)
        wider = np.where(absent, boxes, [middle - radius, middle + radius])
        values = self.enclose(self.rates, np.where(absent, boxes, middle))
        slopes = self.enclose(self.slopes, wider)
        if absent.any() and not (finite := np.isfinite(slopes).all(axis=0)).all():
            # A term that vanishes all over a boundary has no slope along it. If one only seems
            # to, as zero times infinity, then `values` is too wide to pass.
            slopes = np.where(finite, slopes, self.enclose(self.slopes, np.where(absent, 0, wider)))
        slopes = slopes.reshape(2, -1, self.size, self.size)
        identity, idle = np.eye(self.size), absent[:, :, None] | absent[:, None, :]
        slopes = np.where(idle, identity, slopes * radius[:, None, :])
        values = np.where(absent, 0.0, values)
        rows = np.abs(slopes).max(axis=(0, 3))
        slopes, values = slopes / rows[..., None], values / rows
        usable = np.isfinite(slopes).all(axis=(0, 2, 3)) & np.isfinite(values).all(axis=(0, 2))
        centre = np.where(usable[:, None, None], slopes.mean(axis=0), identity)
        inverse = np.linalg.pinv(centre)
        # In units of the radius. The last terms cover the rounding of this arithmetic.
        step = np.matvec(inverse, values.mean(axis=0))
        doubt = (np.ptp(slopes, axis=0).sum(axis=2) + np.ptp(values, axis=0)) / 2
        doubt += 1e-13 * (1 + np.abs(values).max(axis=0))
        reach = (
            np.matvec(np.abs(inverse), doubt) + np.abs(identity - inverse @ centre).sum(2) + 1e-6
        )
        image = middle - radius * np.array([step + reach, step - reach])
        image = np.where(absent | ~usable[:, None], boxes, image)
        return image, usable & ((np.abs(step) + reach < 1) & (reach < 0.5)).all(axis=1)

    def unsettled(self, boxes: Boxes) -> Boxes:
        absent, width = self.absent(boxes), self.spread(boxes)[1]
        bounded = np.isfinite(boxes).all(axis=0) & (self.signed | (boxes[0] > 0))
        small = (absent | (bounded & (width < 0.7))).all(axis=1)
        if not small.any():
            return boxes
        tried = boxes[:, small]
        image, single = self.krawczyk(tried)
        self.isolated = np.concatenate([self.isolated, image[:, single]], axis=1)
        tried = np.array([np.maximum(tried[0], image[0]), np.minimum(tried[1], image[1])])
        left = ~single & (tried[0] <= tried[1]).all(axis=1)
        return np.concatenate([boxes[:, ~small], tried[:, left]], axis=1)

    def halved(self, boxes: Boxes) -> Boxes:
        width = self.spread(boxes)[1]
        widest = np.arange(self.size) == width.argmax(axis=1)[:, None]
        cut = self.cuts(boxes, np.array([0.4871]))[1]
        lower, upper = np.where(widest, cut, boxes[1]), np.where(widest, cut, boxes[0])
        return np.concatenate([[boxes[0], lower], [upper, boxes[1]]], axis=1)

    @np.errstate(all="ignore")
    def settles(self, boxes: Boxes, work: int) -> bool:
        limit, batch = self.work + work, _AT_ONCE // (_SLICES * self.size)
        while boxes.shape[1]:
            if self.work > limit or self.isolated.shape[1] > 4 * MOST_ROOTS:
                return False
            boxes, taken = boxes[:, :-batch], boxes[:, -batch:]
            taken = self.unsettled(self.shaved(taken))
            if (self.spread(taken)[1].max(axis=1) < 1e-11).any():
                return False
            boxes = np.concatenate([boxes, self.halved(taken)], axis=1)
        return True

    @np.errstate(all="ignore")
    def candidates(self) -> list[Array]:
        """The isolated roots, to nearly all their digits, and each only once."""
        boxes, found = self.isolated, list[Array]()
        if not boxes.shape[1]:
            return found
        for _ in range(30):
            if (self.spread(boxes := self.krawczyk(boxes)[0])[1] < 1e-10).all():
                break
        zero = (boxes[0] <= 0) & (boxes[1] >= 0)
        for state in np.where(zero, 0.0, boxes.mean(axis=0))[self.possible(boxes)]:
            if not (found and np.isclose(state, found, 1e-10, 0).all(axis=1).any()):
                found.append(state)
        return found


def _stated_box(model: Model, below: float, above: float) -> Box:
    sizes = np.log10(typical_sizes(model).clip(1e-60, 1e60))
    low, high = 10 ** np.floor(sizes.min()) * below, 10 ** np.ceil(sizes.max()) * above
    low, high = float(f"{low:.0e}"), float(f"{high:.0e}")
    pairs = zip(model.variables, model.system.signed, strict=True)
    return {name: (-high if signed else low, high) for name, signed in pairs}


def _pieces(box: Box) -> tuple[Boxes, Boxes]:
    """The box with each choice of absent populations, and boxes that cover all other states."""
    inner = [[(low, high), (0, _ABSENT)][: 1 + (low > 0)] for low, high in box.values()]
    outer = [[(0 if low > 0 else -np.inf, low), (high, np.inf)] for low, high in box.values()]
    inside = list(itertools.product(*inner))
    every = itertools.product(*(a + b for a, b in zip(inner, outer, strict=True)))
    outside = sorted(set(every) - set(inside))
    return np.moveaxis(np.array(inside, float), 2, 0), np.moveaxis(np.array(outside, float), 2, 0)


def prove_roots(model: Model) -> Proof | None:
    """None if the work limit comes first, as at a fold or on a line of equilibria."""
    rates = live_rates(model)
    if len(rates) > _MOST_VARIABLES or has_jumps(rates) or not can_enclose(rates):
        return None
    for below, above, work in _ATTEMPTS:
        prover, box = _Prover(model), _stated_box(model, below, above)
        inside, outside = _pieces(box)
        if prover.settles(inside, work):
            everywhere = prover.settles(outside, _WORK_OUTSIDE)
            return Proof(prover.candidates(), None if everywhere else box)
    return None
