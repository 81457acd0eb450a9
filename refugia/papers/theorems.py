"""A theorem's conditions at a model's values, beside what the numerics find."""

from dataclasses import dataclass, replace

import numpy as np

from ..equations.calculus import along
from ..equations.parser import parse
from ..equations.relations import Relation, read_relation
from ..model import Array, Model
from ..numerics.plane.regions import outlines
from ..numerics.solvers.orbit import integrate
from ..scenes.scene import Scene
from .conclusions import CONCLUSIONS, Finding
from .quantities import MissingPointError, Quantities
from .schema import Condition, Paper, Theorem

Path = tuple[Array, Array]  # times and states


@dataclass(frozen=True)
class Tested:
    condition: Condition
    relation: Relation
    sides: tuple[float, float] | None  # None where an equilibrium that it needs is missing
    note: str = ""

    @property
    def met(self) -> bool:
        return self.sides is not None and self.relation.holds(*self.sides)


@dataclass(frozen=True, eq=False)
class Examined:
    theorem: Theorem
    known: Quantities
    conditions: list[Tested]
    finding: Finding
    applies: bool  # false if the equilibrium that it speaks of is missing

    @property
    def met(self) -> bool:
        options: dict[str, bool] = {}
        for each in self.conditions:
            options[each.condition.option] = options.get(each.condition.option, True) and each.met
        return options.pop("", True) and (not options or any(options.values()))

    @property
    def contradicted(self) -> bool:
        """Whether the numerics say the opposite of what the theorem does."""
        if not self.applies or self.finding.agrees is None:
            return False
        return self.met != self.finding.agrees and (self.met or self.theorem.exactly)


def paths_of(scene: Scene) -> list[Path]:
    steps = 100_000 // len(scene.vectors)
    orbits = (integrate(scene.current, x, scene.until, most_steps=steps) for x in scene.vectors)
    return [orbit.curve(3e-4, steps // 10) for orbit in orbits]


def _tested(condition: Condition, known: Quantities, paths: list[Path]) -> Tested:
    relation = read_relation(condition.test)
    try:
        if not known.varies(relation.left, relation.right):
            sides = known.value(relation.left), known.value(relation.right)
            return Tested(condition, relation, sides)
        states = np.concatenate([states for _, states in paths])
        left, right = known.over([relation.left, relation.right], states).T
    except MissingPointError as error:
        return Tested(condition, relation, None, str(error))
    with np.errstate(invalid="ignore"):
        worst = np.argmax(left - right if "<" in relation.op else right - left)
    note = "sampled: its worst point on the present orbits"
    return Tested(condition, relation, (float(left[worst]), float(right[worst])), note)


def _examined(theorem: Theorem, known: Quantities, paths: list[Path]) -> Examined:
    conditions = [_tested(condition, known, paths) for condition in theorem.conditions]
    try:
        finding, applies = CONCLUSIONS[theorem.concludes](theorem, known), True
    except MissingPointError as error:
        finding, applies = (
            Finding(False, f"{error} at these values."),
            theorem.concludes == "exists",
        )
    return Examined(theorem, known, conditions, finding, applies)


def examine(theorem: Theorem, known: Quantities, paths: list[Path]) -> list[Examined]:
    """Once, or once for each equilibrium that fits the theorem's description."""
    several = known.matches(theorem.at) if theorem.at and theorem.concludes != "exists" else []
    cases = [replace(known, chosen={theorem.at: each}) for each in several] or [known]
    return [_examined(theorem, case, paths) for case in cases]


def examine_all(paper: Paper, model: Model, paths: list[Path]) -> list[Examined]:
    about_it = (theorem for theorem in paper.theorems if model.id in theorem.models)
    return [case for each in about_it for case in examine(each, Quantities(paper, model), paths)]


def lyapunov_along(examined: Examined, paths: list[Path]) -> list[Array]:
    """For each orbit, rows of the function's value and its exact rate of change."""
    known, system = examined.known, examined.known.model.system
    height = known.expand(parse(examined.theorem.lyapunov or "0"))
    (rate,) = along([height], dict(zip(system.variables, system.rates, strict=True)))
    return [known.over([height, rate], states) for _, states in paths]


def region(examined: Examined) -> list[Array]:
    """The outline of the bounded region. Its bounds are linear in the variables."""
    known, bounds = examined.known, [read_relation(text) for text in examined.theorem.bounds]
    weights = known.over([bound.left for bound in bounds], np.eye(len(known.model.variables))).T
    limits = np.array([known.value(bound.right) for bound in bounds])
    closed = np.isfinite(weights).all() and (weights.max(axis=0) > 0).all()
    return outlines(weights, limits) if closed and ((limits > 0) & (limits < 1e30)).all() else []
