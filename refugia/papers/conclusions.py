"""What the numerics find about the thing that a theorem concludes, whatever its conditions say."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..equations.calculus import derivatives
from ..equations.expression import ZERO, substitute
from ..equations.parser import parse
from ..equations.relations import read_relation
from ..equations.system import make_system
from ..model import Array, Model
from ..numerics.attractors.cycles import cycles
from ..numerics.attractors.fate import OPEN_ENDED, Ending, Fate, fate_of
from ..numerics.attractors.long_run import lost_species
from ..numerics.bifurcation.diagram import shared_diagram
from ..numerics.equilibria.finding import shared_equilibria
from ..numerics.equilibria.root_search import typical_sizes
from ..numerics.pacing import checkpoint
from ..numerics.solvers.evaluation import rates_at
from ..numerics.solvers.orbit import integrate
from ..wording.words import figure, listed, place, spectrum
from .quantities import Quantities
from .schema import Theorem

_STARTS = 12
_ON_A_FACE = 200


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
        if fate.ending is Ending.ESCAPE:
            return False
        states = fate.state[None]
        if fate.ending is not Ending.STEADY:
            span = fate.period if 0 < fate.period < np.inf else known.model.until
            states = integrate(known.model, fate.state, span, most_steps=20_000).curve()[1]
        sides = known.over([side for b in bounds for side in (b.left, b.right)], states)
        return bool((sides[:, ::2] <= 1.001 * sides[:, 1::2]).all())

    return _tally(_sampled_fates(known.model), inside, "end inside the region")


def _non_negative(_: Theorem, known: Quantities) -> Finding:
    model, sizes = known.model, typical_sizes(known.model)
    states = sizes * 10 ** np.random.default_rng(0).uniform(-4, 3, (_ON_A_FACE, len(sizes)))
    for index, name in enumerate(model.variables):
        rates = rates_at(model, states * (np.arange(len(sizes)) != index))[:, index]
        if (rates < 0).any():
            return Finding(False, f"The rate of {model.symbol(name)} is negative where it is zero.")
    words = f"at {_ON_A_FACE} states without each species, its rate is never negative"
    return Finding(True, f"Sampled: {words}.")


def _in_the_plane(model: Model) -> Model:
    """The first two variables, without the rest."""
    system = model.system
    rates = substitute(system.rates[:2], dict.fromkeys(model.variables[2:], ZERO))
    equations = dict(zip(model.variables, rates, strict=False))
    plane = make_system(equations, system.parameters, {}, system.signed[:2])
    return replace(model, system=plane, starts=(model.starts[0][:2],))


def divergence_signs(theorem: Theorem, known: Quantities, xs: Array, ys: Array) -> Array:
    """Of the rates times Dulac's multiplier, over the plane of the first two variables."""
    model, multiplier = known.model, known.expand(parse(theorem.dulac or "1"))
    rates = _in_the_plane(model).system.rates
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
    if found := cycles(_in_the_plane(known.model)):
        return Finding(False, f"There is a cycle, of period {figure(found[0].period)}.")
    return Finding(None, "The divergence takes both signs, so this argument rules nothing out.")


def is_of_kind(kind: str, said: str) -> bool:
    """What is said is a kind, or one such as "not fold"."""
    return kind != said.removeprefix("not ") if said.startswith("not ") else kind == said


def _bifurcates(theorem: Theorem, known: Quantities) -> Finding:
    """Whether there is such a point at the present values."""
    model, name = known.model, theorem.parameter
    (low, high), value = model.range_of(name), model.parameters[name]
    if not low <= value <= high:
        low, high = min(low, value - abs(value) / 2), max(high, value + abs(value) / 2)
    points = shared_diagram(model, name, (low, high), False).points
    span = f"{model.symbol(name)} from {figure(low)} to {figure(high)}"
    seen = listed([f"a {p.kind} point at {figure(p.value, 7)}" for p in points]) or "no bifurcation"
    here = (point for point in points if abs(point.value - value) < 1e-6 * (high - low))
    agrees = any(is_of_kind(point.kind, theorem.bifurcation) for point in here)
    return Finding(
        agrees, f"Following the equilibria for {span} finds {seen}.".replace("hopf", "Hopf")
    )


CONCLUSIONS: dict[str, Callable[[Theorem, Quantities], Finding]] = {
    "exists": _exists,
    "stable": _stability,
    "unstable": _stability,
    "attracts": _attracts,
    "persists": _persists,
    "bounded": _bounded,
    "non-negative": _non_negative,
    "no cycles": _no_cycles,
    "bifurcates": _bifurcates,
}
