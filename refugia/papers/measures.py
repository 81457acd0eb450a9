"""The general kinds of check. Each measures one scene, and compares with what is printed."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from ..equations.parser import parse
from ..equations.relations import order, read_relation
from ..numerics.attractors.fate import OPEN_ENDED, Ending, fate_of
from ..numerics.attractors.long_run import lost_species
from ..numerics.bifurcation.diagram import shared_diagram
from ..numerics.equilibria.finding import shared_equilibria
from ..scenes.scene import Scene
from ..wording.words import figure, listed, place, spectrum
from .conclusions import is_of_kind, settles_at
from .quantities import Quantities
from .schema import Claim
from .theorems import examine, paths_of
from .trends import trend_of


class Verdict(StrEnum):
    HOLDS = "holds"
    ROUNDED = "holds as rounded"
    DIFFERS = "differs"
    UNCHECKABLE = "can't be checked"


@dataclass(frozen=True)
class Measured:
    verdict: Verdict
    computed: str
    values: tuple[float, ...] = ()


def _verdict(holds: bool) -> Verdict:
    return Verdict.HOLDS if holds else Verdict.DIFFERS


def _agreement(printed: str, value: float, known: Quantities, step: float = 0) -> Verdict:
    """A decimal may be rounded or cut short. A formula, or a whole number, must be met exactly."""
    stated = known.value(parse(printed))
    if math.isclose(stated, value, rel_tol=1e-7, abs_tol=1e-12):
        return Verdict.HOLDS
    decimals = re.fullmatch(r"-?\d+\.(\d+)", printed)
    excess = (value - stated) * math.copysign(10 ** len(decimals[1]), stated) if decimals else 1
    return Verdict.ROUNDED if -0.5 <= excess < 1 or abs(value - stated) < step else Verdict.DIFFERS


def _numbers(claim: Claim, values: list[float], known: Quantities) -> Measured:
    pairs = zip(claim.printed, values, strict=True)
    verdicts = [_agreement(printed, value, known, claim.step) for printed, value in pairs]
    words = ", ".join(figure(value, 7) for value in values)
    stated = [parse(printed) for printed in claim.printed]
    worst = max(verdicts, key=list(Verdict).index)
    if worst is Verdict.DIFFERS and any(expr.names for expr in stated):
        words += f"; the formula gives {', '.join(figure(known.value(x), 7) for x in stated)}"
    return Measured(worst, words, tuple(values))


def _value(claim: Claim, _: Scene, known: Quantities) -> Measured:
    return _numbers(claim, [known.value(parse(text)) for text in claim.measure], known)


def _relation(claim: Claim, _: Scene, known: Quantities) -> Measured:
    rows = [
        (r, known.value(r.left), known.value(r.right)) for r in map(read_relation, claim.printed)
    ]
    words = "; ".join(f"{figure(a, 6)} {order(a, b)} {figure(b, 6)}" for _, a, b in rows)
    return Measured(_verdict(all(relation.holds(a, b) for relation, a, b in rows)), words)


def _kind(claim: Claim, _: Scene, known: Quantities) -> Measured:
    each = known.point(claim.at)
    names = {each.kind, "stable" * each.stable, "unstable" * bool(each.eigenvalues[-1].real > 0)}
    words = (
        f"{each.kind} at {place(each.vector)}, eigenvalues {spectrum(each.eigenvalues.tolist())}"
    )
    return Measured(_verdict(not names.isdisjoint(claim.printed)), words)


def _count(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    every = shared_equilibria(scene.current)
    found = known.matches(claim.at) if claim.at else list(every)
    words = f"{len(found)}: {listed([place(each.vector) for each in found])}" if found else "none"
    if not every.complete:
        return Measured(Verdict.UNCHECKABLE, f"a search finds {words}")
    return Measured(_verdict(str(len(found)) in claim.printed), words, (len(found),))


def _threshold(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    interval = claim.range or scene.base.range_of(claim.parameter)
    points = shared_diagram(scene.current, claim.parameter, interval, False).points
    points = [point for point in points if is_of_kind(point.kind, claim.bifurcation)]
    if not points:
        span = f"from {figure(interval[0])} to {figure(interval[1])}"
        return Measured(Verdict.DIFFERS, f"following the equilibria {span} finds no such point")
    stated = known.value(parse(claim.printed[0])) if claim.printed else points[0].value
    point = min(points, key=lambda point: abs(point.value - stated))
    measured = Measured(Verdict.HOLDS, figure(point.value, 7), (point.value,))
    if claim.printed:
        measured = _numbers(claim, [point.value], known)
    name = point.kind.replace("hopf", "Hopf")
    words = f"{name} point at {scene.base.symbol(claim.parameter)} = {measured.computed}"
    return Measured(measured.verdict, words, measured.values)


def _ending(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    """Printed: "steady", "cycle" or "coexist"; with `at`, the equilibrium that is reached.

    With "elsewhere", it is the one that is not.
    """
    model, told, passed, elsewhere = scene.current, [], [], "elsewhere" in claim.printed
    for fate in (fate_of(model, start, 60_000) for start in scene.vectors):
        if fate.ending in OPEN_ENDED:
            return Measured(Verdict.UNCHECKABLE, "the orbit had not settled within the work limit")
        seen = {fate.ending, "coexist" * (not lost_species(model, fate))}
        arrives = not claim.at or any(settles_at(fate, e.vector) for e in known.matches(claim.at))
        passed.append(arrives != elsewhere and seen >= {*claim.printed} - {"elsewhere"})
        told.append(
            f"settles at {place(fate.state)}"
            if fate.ending is Ending.STEADY
            else f"{fate.ending}, of period {figure(fate.period, 4)}"
        )
    every = f", from {len(told)} sampled starts" * (len(told) > 1)
    return Measured(_verdict(all(passed)), "; ".join(dict.fromkeys(told)) + every)


def _trend(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    holds, words = trend_of(claim, scene, known)
    return Measured(_verdict(holds), words)


def _theorem(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    theorems = (t for t in known.paper.theorems if scene.model in t.models)
    theorem = next(theorem for theorem in theorems if theorem.title == claim.theorem)
    cases = examine(theorem, known, paths_of(scene))
    for case in cases:
        if case.contradicted:
            state = "are met" if case.met else "are not met"
            return Measured(Verdict.DIFFERS, f"The conditions {state}. {case.finding.words}")
    for case in cases:
        if case.applies and case.finding.agrees is not None and (case.met or theorem.exactly):
            return Measured(Verdict.HOLDS, case.finding.words)
    return Measured(Verdict.UNCHECKABLE, "its conditions are not met")


MEASURES: dict[str, Callable[[Claim, Scene, Quantities], Measured]] = {
    "value": _value,
    "relation": _relation,
    "kind": _kind,
    "count": _count,
    "threshold": _threshold,
    "ending": _ending,
    "trend": _trend,
    "theorem": _theorem,
    "none": lambda *_: Measured(Verdict.UNCHECKABLE, "not enough is given"),
}
