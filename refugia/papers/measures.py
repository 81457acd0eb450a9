"""The general kinds of check. Each measures one scene, and compares with what is printed."""

import itertools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ..equations.parser import parse
from ..equations.relations import order, read_relation
from ..model import Array
from ..numerics.attractors.fate import OPEN_ENDED, Ending, fate_of
from ..numerics.attractors.long_run import lost_species
from ..numerics.bifurcation.diagram import shared_diagram
from ..numerics.equilibria.finding import shared_equilibria
from ..numerics.solvers.orbit import integrate
from ..scenes.scene import Scene
from ..wording.words import figure, listed, place, spectrum
from .conclusions import settles_at
from .quantities import Quantities
from .schema import Claim
from .theorems import examine, paths_of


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
    values = [point.value for point in points if point.kind == claim.bifurcation]
    if not values:
        return Measured(Verdict.UNCHECKABLE, f"no {claim.bifurcation} point was found")
    measured = Measured(Verdict.HOLDS, figure(values[0], 7), (values[0],))
    if claim.printed:
        stated = known.value(parse(claim.printed[0]))
        measured = _numbers(claim, [min(values, key=lambda value: abs(value - stated))], known)
    name = claim.bifurcation.replace("hopf", "Hopf")
    words = f"{name} point at {scene.base.symbol(claim.parameter)} = {measured.computed}"
    return Measured(measured.verdict, words, measured.values)


def _ending(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    """Printed: "steady", "cycle" or "coexist"; with `at`, the equilibrium that is reached."""
    model, told, passed = scene.current, [], []
    for fate in (fate_of(model, start, 60_000) for start in scene.vectors):
        if fate.ending in OPEN_ENDED:
            return Measured(Verdict.UNCHECKABLE, "the orbit had not settled within the work limit")
        seen = {fate.ending, "coexist" * (not lost_species(model, fate))}
        arrives = not claim.at or any(settles_at(fate, e.vector) for e in known.matches(claim.at))
        passed.append(arrives and seen.issuperset(claim.printed))
        told.append(
            f"settles at {place(fate.state)}"
            if fate.ending is Ending.STEADY
            else f"{fate.ending}, of period {figure(fate.period, 4)}"
        )
    every = f", from {len(told)} sampled starts" * (len(told) > 1)
    return Measured(_verdict(all(passed)), "; ".join(dict.fromkeys(told)) + every)


def _directions(changes: Array, noise: float) -> list[str]:
    """The runs of columns in which every row goes the same way."""
    ways = np.where((changes > noise).all(axis=0), 1, -1 * (changes < -noise).all(axis=0))
    return ["up" if way > 0 else "down" for way, _ in itertools.groupby(ways[ways != 0])]


def _turns(curve: Array, least: float) -> list[str]:
    """The curve's rises and falls, leaving out those too small to see."""
    ways: list[str] = []
    extreme = curve[0]
    for value in curve.tolist():
        way = "up" if value > extreme else "down"
        if ways[-1:] == [way] or abs(value - extreme) > least:
            ways, extreme = ways if ways[-1:] == [way] else [*ways, way], value
    return ways


def _trend(claim: Claim, scene: Scene, known: Quantities) -> Measured:
    """Printed: "up" and "down" in order, against time or against the overlaid parameter."""
    models, start = scene.overlaid or [scene.current], scene.vectors[0]
    if claim.phase == "settled":
        paths = [fate_of(model, start).state[None] for model in models]
    else:
        times = scene.until * np.linspace(0, 1, 1500) ** 2
        orbits = [integrate(model, start, scene.until) for model in models]
        paths = [orbit.at(np.minimum(times, orbit.end)) for orbit in orbits]
    curves = np.array([known.over([parse(claim.measure[0])], path)[:, 0] for path in paths])
    if claim.against == "time":
        shapes = [_turns(curve, 0.005 * np.ptp(curves)) for curve in curves]
    else:
        shapes = [_directions(np.diff(curves, axis=0), 1e-6 * np.abs(curves).max())]
    reach = len(claim.printed) if claim.phase == "first" else None
    holds = all(shape[:reach] == claim.printed for shape in shapes)
    words = "; or ".join(dict.fromkeys(", then ".join(shape) or "no change" for shape in shapes))
    if claim.phase == "settled":
        words += f": it settles at {listed([figure(value, 4) for value in curves[:, 0]])}"
    if claim.start_is_ours:
        return Measured(Verdict.HOLDS if holds else Verdict.UNCHECKABLE, f"from our start: {words}")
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
