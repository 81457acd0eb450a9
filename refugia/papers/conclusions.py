"""What the numerics find about the thing that a theorem concludes, whatever its conditions say."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..equations.calculus import derivatives
from ..equations.expression import ZERO, substitute
from ..equations.parser import parse
from ..equations.relations import read_relation
from ..model import Array, Model
from ..numerics.attractors.fate import OPEN_ENDED, Ending, Fate, fate_of
from ..numerics.attractors.long_run import lost_species
from ..numerics.bifurcation.diagram import shared_diagram
from ..numerics.equilibria.finding import shared_equilibria
from ..numerics.equilibria.root_search import typical_sizes
from ..numerics.pacing import checkpoint
from ..wording.words import figure, listed, place, spectrum
from .quantities import Quantities
from .schema import Theorem

_STARTS = 12


@dataclass(frozen=True)
class Finding:
    agrees: bool | None  # None: the numerics could not decide
    told: str

    @property
    def words(self) -> str:
        return self.told[:1].upper() + self.told[1:]


def _sampled_fates(model: Model) -> list[Fate]:
    sizes = typical_sizes(model)
    starts = sizes * 10 ** np.random.default_rng(0).uniform(-1.5, 1, (_STARTS, len(sizes)))
    checkpoint()
    return [fate_of(model, start, 5000, judge_chaos=False) for start in starts]


def _tally(fates: list[Fate], passes: Callable[[Fate], bool], what: str) -> Finding:
    decided = [fate for fate in fates if fate.ending not in OPEN_ENDED]
    count, open_ended = sum(map(passes, decided)), len(fates) - len(decided)
    rest = f", and {open_ended} stayed undecided" if open_ended else ""
    agrees = False if count < len(decided) else None if open_ended else True
    return Finding(agrees, f"Sampled: {count} of {len(fates)} scattered starts {what}{rest}.")


def _exists(theorem: Theorem, known: Quantities) -> Finding:
    found, name = known.matches(theorem.at), known.paper.points[theorem.at].name
    known.point(theorem.at)
    places = listed([place(each.vector) for each in found])
    proof = ", by exact algebra" if shared_equilibria(known.model).complete else ", by a search"
    return Finding(True, f"{name} exists at {places}{proof}.")


def _stability(theorem: Theorem, known: Quantities) -> Finding:
    each, name = known.point(theorem.at), known.paper.points[theorem.at].name
    highest = each.eigenvalues[-1].real
    agrees = bool(highest < 0) == (theorem.concludes == "stable") if abs(highest) > 0 else None
    values = spectrum(each.eigenvalues.tolist())
    return Finding(
        agrees, f"{name} at {place(each.vector)}: {each.kind}, with eigenvalues {values}."
    )


def settles_at(fate: Fate, state: Array) -> bool:
    close = np.allclose(fate.state, state, 1e-3, 1e-6 * np.abs(state).max())
    return fate.ending is Ending.STEADY and bool(close)


def _attracts(theorem: Theorem, known: Quantities) -> Finding:
    state, name = known.point(theorem.at).vector, known.paper.points[theorem.at].name
    return _tally(_sampled_fates(known.model), lambda f: settles_at(f, state), f"end at {name}")


def _persists(_: Theorem, known: Quantities) -> Finding:
    def keeps_all(fate: Fate) -> bool:
        return not lost_species(known.model, fate)

    return _tally(_sampled_fates(known.model), keeps_all, "keep every species")


def _bounded(theorem: Theorem, known: Quantities) -> Finding:
    bounds = [read_relation(text) for text in theorem.bounds]

    def inside(fate: Fate) -> bool:
        sides = known.over([side for b in bounds for side in (b.left, b.right)], fate.state)
        return fate.ending is not Ending.ESCAPE and bool((sides[::2] <= 1.001 * sides[1::2]).all())

    return _tally(_sampled_fates(known.model), inside, "end inside the region")


def divergence_signs(theorem: Theorem, known: Quantities, xs: Array, ys: Array) -> Array:
    """Of the rates times Dulac's multiplier, over the plane of the first two variables."""
    model, multiplier = known.model, known.expand(parse(theorem.dulac or "1"))
    rates = substitute(model.system.rates[:2], dict.fromkeys(model.variables[2:], ZERO))
    first, second = (
        derivatives([multiplier * rate], name)[0]
        for rate, name in zip(rates, model.variables, strict=False)
    )
    states = np.zeros((len(xs) * len(ys), len(model.variables)))
    states[:, :2] = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
    return np.nan_to_num(np.sign(known.over([first + second], states)[:, 0]))


def _no_cycles(theorem: Theorem, known: Quantities) -> Finding:
    xs, ys = (size * np.geomspace(1e-4, 1e3, 60) for size in typical_sizes(known.model)[:2])
    values = divergence_signs(theorem, known, xs, ys)
    for sign, word in ((-1, "negative"), (1, "positive")):
        if (sign * values > 0).all():
            words = f"is {word} at all {len(values):,} points, spread over seven powers of ten"
            return Finding(True, f"Sampled: the divergence {words}.")
    return Finding(None, "The divergence takes both signs, so this argument rules nothing out.")


def _bifurcates(theorem: Theorem, known: Quantities) -> Finding:
    model, name = known.model, theorem.parameter
    low, high = model.range_of(name)
    points = shared_diagram(model, name, (low, high), False).points
    span = f"{model.symbol(name)} from {figure(low)} to {figure(high)}"
    seen = listed([f"a {p.kind} point at {figure(p.value, 7)}" for p in points]) or "no bifurcation"
    agrees = True if any(point.kind == theorem.bifurcation for point in points) else None
    return Finding(agrees, f"Following the equilibria for {span} finds {seen}.")


CONCLUSIONS: dict[str, Callable[[Theorem, Quantities], Finding]] = {
    "exists": _exists,
    "stable": _stability,
    "unstable": _stability,
    "attracts": _attracts,
    "persists": _persists,
    "bounded": _bounded,
    "no cycles": _no_cycles,
    "bifurcates": _bifurcates,
}
