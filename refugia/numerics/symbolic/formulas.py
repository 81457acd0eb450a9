"""All of a model's formulas, and which of them belongs to a result of the numerics."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...equations.arithmetic import value_at
from ...equations.balances import signed_terms
from ...equations.caching import remembered
from ...equations.expression import Expr
from ...equations.rational import OutOfReachError
from ...equations.system import System
from ...errors import quietly
from ...model import About, Meaning, Model, require_model
from ...results import Displayed, formulas_latex, formulas_message
from ..solvers.kinds import Analysis, why_not
from .describing import Description, EquilibriumFormula
from .families import LineError, choices_of_absent, families_without
from .thresholds import ThresholdFormula, thresholds_of
from .translating import Symbolic, held_parameters, symbolic
from .writing import Writer

Names = tuple[str, ...]


@dataclass(frozen=True)
class Gaps:
    """What the formulas assume, and what they leave out."""

    reason: str = ""  # why there are none at all
    positive: tuple[Expr, ...] = ()
    held: Mapping[str, float] = field(default_factory=dict)
    lines: Sequence[Names] = ()  # the species present, where equilibria are not isolated
    states: Sequence[Names] = ()  # those present where the algebra is too large
    undefined: Sequence[Names] = ()  # and where the rates have at most a limit
    thresholds: Sequence[tuple[str, tuple[int, ...]]] = ()


@dataclass(frozen=True, eq=False)
class Formulas(Displayed):
    """`complete` is true if nothing was left out. `message` says what was, and what is assumed."""

    equilibria: list[EquilibriumFormula]
    thresholds: list[ThresholdFormula]
    _gaps: Gaps = field(repr=False)
    _model: Model = field(repr=False)

    @property
    def complete(self) -> bool:
        gaps, known = self._gaps, all(each.stable is not None for each in self.equilibria)
        return known and not any(
            [gaps.reason, gaps.lines, gaps.states, gaps.undefined, gaps.thresholds]
        )

    @property
    def message(self) -> str:
        return formulas_message(self)

    @property
    def latex(self) -> str:
        return formulas_latex(self)


def _worked_out(model: Model, system: Symbolic) -> Formulas:
    writer, lines, states, undefined = Writer(system), [], [], []
    described: list[tuple[Description, tuple[int, ...]]] = []
    equilibria: list[EquilibriumFormula] = []
    for absent in choices_of_absent(system):
        present = tuple(name for k, name in enumerate(model.variables) if k not in absent)
        try:
            for family in families_without(system, absent):
                each, first = Description(writer, family), len(equilibria)
                equilibria += [*each.formulas(len(described))] if each.is_possible else []
                if places := tuple(range(first, len(equilibria))):
                    described.append((each, places))
        except LineError:
            lines.append(present)
        except OutOfReachError:
            states.append(present)
        except ZeroDivisionError:
            undefined += [present] * bool(present)
    thresholds, too_large = thresholds_of(described)
    positive = tuple(system.meanings[k] for k in system.constants if system.positive[k])
    gaps = Gaps("", positive, system.held, lines, states, undefined, too_large)
    return Formulas(equilibria, thresholds, gaps, model)


@remembered(32)
def _remembered(
    system: System,
    values: tuple[float, ...],
    ranges: tuple[tuple[float, float] | None, ...],
    held: Names,
) -> Formulas:
    meanings = {k: Meaning(range=x) for k, x in zip(system.parameters, ranges, strict=True)}
    start = (1.0,) * len(system.variables)
    model = Model("", 1.0, system, values, (start,), About(meanings=meanings))
    try:
        return _worked_out(model, symbolic(model, held))
    except OutOfReachError as error:
        return Formulas([], [], Gaps(f"There are no formulas, as {error}."), model)
    except ZeroDivisionError:
        return Formulas([], [], Gaps("The equations divide by zero."), model)


def shared_formulas(model: Model, base: Model | None = None, held: Names = ()) -> Formulas:
    """From a cache. With the `base` that the sliders began at, moving them seldom misses it."""
    if reason := why_not(model, Analysis.FORMULAS):
        return Formulas([], [], Gaps(reason), model)
    held, values = tuple(sorted({*held, *held_parameters(model)})), (base or model).parameters
    ranges = tuple(model.meaning(name).range for name in values)
    for (name, value), ends in zip(model.parameters.items(), ranges, strict=True):
        is_share = ends is None or ends[1] <= 1
        if name in held or value < 0 or (is_share and values[name] <= 1 < value):
            values[name] = value
    return replace(_remembered(model.system, (*values.values(),), ranges, held), _model=model)


@quietly
def formulas(model: Model) -> Formulas:
    """The equilibria, their conditions and the thresholds, in the parameters."""
    require_model(model)
    found = shared_formulas(model)
    return replace(found, equilibria=[*found.equilibria], thresholds=[*found.thresholds])


def _attempts(model: Model, base: Model) -> Iterator[Formulas]:
    """A parameter at zero is in no general position, so it is held there first."""
    zeros = tuple(name for name, value in model.parameters.items() if not value)
    return (shared_formulas(model, base, held) for held in dict.fromkeys([zeros, ()]))


def _vanishes(expr: Expr, values: Mapping[str, float]) -> bool:
    terms = [sign * value_at(term, values) for sign, term in signed_terms(expr)]
    return abs(sum(terms)) <= 1e-6 * sum(map(abs, terms))


def is_at(each: EquilibriumFormula, model: Model, state: Mapping[str, float]) -> bool:
    values, size = each._values(model.parameters, state), max(map(abs, state.values()))
    close = (
        math.isclose(values[k], x, rel_tol=1e-6, abs_tol=1e-12 * size) for k, x in state.items()
    )
    return all(close) and (not each._polynomial or _vanishes(each._polynomial, values))


def formula_at(
    model: Model, base: Model, state: Mapping[str, float]
) -> tuple[Formulas, EquilibriumFormula | None]:
    """The formula that gives this equilibrium, if one does."""
    for found in _attempts(model, base):
        if each := next((x for x in found.equilibria if is_at(x, model, state)), None):
            return found, each
    return found, None


def threshold_at(
    model: Model, base: Model, kind: str, parameter: str, width: float
) -> tuple[Formulas, ThresholdFormula | None]:
    """The threshold of this kind that the parameter crosses here, if one is written out."""
    value = model.parameters[parameter]
    step = 1e-6 * (abs(value) or width)
    sides = [model.parameters | {parameter: value + way * step} for way in (-1, 1)]
    for found in _attempts(model.with_parameters(**{parameter: value or width}), base):
        for each in found.thresholds:
            below, above = (value_at(each._condition, side) for side in sides)
            if each.kind == kind and below * above < 0:
                return found, each
    return found, None
