"""All the curves and special points over two parameters."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import RefugiaError, quietly
from ...model import Array, Model, State, require_model
from ...results import Pictured, meeting_sentence
from ..bifurcation.normal_forms import Change
from ..equilibria.continuation import nearest
from ..equilibria.sweep import Interval, Sweep
from ..solvers.kinds import Analysis, why_not
from .of_cycles import curves_beside
from .of_equilibria import LINES, Survey, Traced
from .special_points import Meeting, Met, met_on

HOMOCLINIC = "homoclinic"
_MOST_CURVES = 40
_MOST_OF_CYCLES = 4
_NEAR = 0.005  # of the ranges
_BORN = {Meeting.BOGDANOV_TAKENS: HOMOCLINIC, Meeting.GENERALISED_HOPF: Change.FOLD_OF_CYCLES}


@dataclass(frozen=True, eq=False)
class Curve:
    kind: str
    values: Array  # a row for each point, and a column for each parameter
    message: str = ""  # why it stops short, if it does


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    kind: Meeting
    values: dict[str, float]
    state: State
    sentence: str = ""


@dataclass(frozen=True, eq=False)
class Curves(Pictured):
    ranges: dict[str, Interval]
    curves: list[Curve]
    points: list[SpecialPoint]
    message: str
    _model: Model = field(kw_only=True, repr=False)


def _surveyed(sweep: Sweep) -> tuple[list[Traced], list[Met]]:
    """A fold and a Hopf curve share each Bogdanov-Takens point, so one leads to the other."""
    survey, found = Survey(sweep), []
    survey.search()
    for count, curve in enumerate(survey.curves):  # which grows as it is read
        for met in met_on(curve) if count < _MOST_CURVES else ():
            found.append(met)
            if met.kind in (Meeting.BOGDANOV_TAKENS, Meeting.FOLD_HOPF):
                other = Change.HOPF if curve.problem.kind is Change.FOLD else Change.FOLD
                survey.follow(other, curve.problem.face, met.point.y)
    return survey.curves, found


def _drawn(sweep: Sweep, curve: Traced, found: list[Met]) -> Iterator[Curve]:
    """With its special points put in. A Hopf curve is cut where its eigenvalues turn real."""
    own, problem = [met for met in found if met.curve is curve], curve.problem
    rows = np.insert(
        curve.path,
        [met.after + 1 for met in own],
        np.reshape([met.point.y for met in own], (-1, curve.path.shape[1])),
        axis=0,
    )
    kept = np.ones(len(rows), bool)
    if problem.kind is Change.HOPF:
        ends = [met.point.y for met in own if met.kind is Meeting.BOGDANOV_TAKENS]
        kept = np.array(
            [
                problem.squared_frequency(y) > 0 or any((y == end).all() for end in ends)
                for y in rows
            ]
        )
    pieces = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(kept)) + 1)
    for piece in (each for each in pieces if kept[each[0]] and len(each) > 1):
        yield Curve(problem.kind, sweep.values(rows[piece, -2:].clip(0, 1)), curve.message)


def _distinct(found: list[Met]) -> list[Met]:
    kept: list[Met] = []
    for met in found:
        alike = (
            x for x in kept if x.kind is met.kind and x.curve.problem.face is met.curve.problem.face
        )
        if all(np.abs(other.point.y - met.point.y).max() > 1e-4 for other in alike):
            kept.append(met)
    return sorted(kept, key=lambda met: (met.kind, met.point.y[-2]))


def _joined(rows: Array, places: list[Array]) -> Array:
    """With the special point that an end all but reaches. Cycles are too small to follow there."""
    for _ in range(2):
        gap, place = min(((np.abs(x - rows[-1]).max(), k) for k, x in enumerate(places)))
        reaches = gap < min(_NEAR, 0.05 * np.ptp(rows, axis=0).max())
        rows = np.vstack([rows, places[place]])[::-1] if reaches else rows[::-1]
    return rows


def _of_cycles(
    sweep: Sweep, found: list[Met], kind: Meeting, remarks: list[str]
) -> Iterator[Curve]:
    own = _distinct([x for x in found if x.kind is kind and x.curve.problem.kind is Change.HOPF])
    name, places = _BORN[kind], [met.point.y[-2:] for met in own]
    followed: list[Array] = []

    def ends_at(rows: Array, place: Array) -> bool:
        return bool((rows[[0, -1]] == place).all(axis=1).any())

    def is_reached(place: Array) -> bool:
        return any(ends_at(rows, place) for rows in followed)

    for met, place in zip(own[:_MOST_OF_CYCLES], places, strict=False):
        for rows in () if is_reached(place) else itertools.islice(curves_beside(met, followed), 3):
            rows = _joined(rows, places)
            gaps = (np.median([nearest(x, row)[0] for row in rows]) for x in followed)
            if not ends_at(rows, place) and (len(rows) < 8 or min(gaps, default=1) < _NEAR / 5):
                continue
            # Only one curve leaves each point.
            twins = [x for x in followed if any(ends_at(x, p) and ends_at(rows, p) for p in places)]
            followed[:] = [x for x in followed if all(x is not twin for twin in twins)]
            followed.append(
                max([rows, *twins], key=lambda x: np.hypot(*np.diff(x, axis=0).T).sum())
            )
            if is_reached(place):
                break
    if missed := sum(not is_reached(place) for place in places):
        remarks.append(f"No {name} curve was followed from {missed} of the {kind.title()} points.")
    for rows in followed:
        inside = (x for x in rows[[0, -1]] if min(*x, *(1 - x)) > 1e-6)
        loose = [x for x in inside if not any((x == place).all() for place in places)]
        stops = (zip(sweep.names, sweep.values(end), strict=True) for end in loose)
        where = " and ".join(", ".join(f"{k} = {x:.5g}" for k, x in stop) for stop in stops)
        yield Curve(
            name, sweep.values(rows), where and f"A {name} curve was followed as far as {where}."
        )


def _special(model: Model, sweep: Sweep, met: Met) -> SpecialPoint:
    y = met.point.y
    state = model.state_of(sweep.whole(met.curve.problem.face.state(y), y[-2:]))
    point = SpecialPoint(
        met.kind, dict(zip(sweep.names, sweep.values(y[-2:]).tolist(), strict=True)), state
    )
    return replace(point, sentence=meeting_sentence(model, point))


@quietly
def bifurcation_curves(
    model: Model, ranges: Mapping[str, Interval], *, cycles: bool = True
) -> Curves:
    """Follow the thresholds over ranges such as {"a": (1, 20), "K": (1, 30)}."""
    require_model(model)
    if not isinstance(ranges, Mapping) or len(ranges) != 2:
        raise RefugiaError('Give ranges for two parameters, such as {"a": (1, 20), "K": (1, 30)}.')
    sweep = Sweep.of(model, *ranges.items())
    spans = dict(zip(sweep.names, sweep.intervals, strict=True))
    if reason := why_not(sweep.generic, Analysis.CURVES):
        return Curves(spans, [], [], reason, _model=model)
    sweep = sweep.at_totals()
    traced, found = _surveyed(sweep)
    curves = [piece for curve in traced for piece in _drawn(sweep, curve, found)]
    origins = f"{len(LINES)} lines across the ranges, and from special points"
    remarks = [f"Searched: curves were followed from {origins}."]
    remarks += [f"Only {_MOST_CURVES} were searched for such points."] * (
        len(traced) > _MOST_CURVES
    )
    for kind in _BORN if cycles else ():
        curves += _of_cycles(sweep, found, kind, remarks)
    remarks += [*dict.fromkeys(curve.message for curve in curves if curve.message)][:3]
    points = [_special(model, sweep, met) for met in _distinct(found)]
    return Curves(spans, curves, points, " ".join(remarks), _model=model)
