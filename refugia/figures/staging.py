"""Set a model and its runs out as the page would, but without the page's limits."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import RefugiaError, require_names
from ..model import Array, Model
from ..numerics.equilibria.finding import Equilibria
from ..numerics.solvers.orbit import Status, integrate
from ..numerics.solvers.trajectories import Trajectory
from ..scenes.framing import Interval, Ranges, choose_ranges, padded
from ..scenes.scene import ALL_SERIES, LARGEST_VALUE, MOST_OVERLAID, Overlay, Pin, Scene
from ..scenes.snapshot import Curve, take_snapshot
from ..scenes.terms import refined, term_values
from .curves import curve_columns
from .marks import Chart, Line
from .phase_portrait import phase_portrait

CLAMPED = LARGEST_VALUE / 100  # the page's axes may stop short of anything larger


def staged(model: Model, **fields: Any) -> Scene:
    """A scene that is not checked, as it never goes into a link."""
    fields = {"starts": model.starts[:1], "until": model.until, **fields}
    scene = Scene.model_construct(model=model.id, parameters=model.parameters, **fields)
    vars(scene)["base"] = model
    return scene


def chosen(model: Model, variables: Sequence[str] | None, terms: bool = False) -> tuple[str, ...]:
    """With `terms`, named terms may be among them."""
    if variables is None:
        return model.variables + model.about.shown * terms
    names = [variables] if isinstance(variables, str) else variables
    if not isinstance(names, list | tuple) or not names or {*map(type, names)} != {str}:
        raise RefugiaError(f"Give variables as a list of names, such as {list(model.variables)}.")
    others = tuple(model.system.terms) * terms
    require_names("variable or term" if others else "variable", names, model.variables + others)
    return tuple(dict.fromkeys(names))


def chosen_axes(model: Model, variables: Sequence[str] | None) -> tuple[str, ...]:
    names = chosen(model, variables)
    if variables is not None and not min(2, len(model.variables)) <= len(names) <= 3:
        raise RefugiaError("A phase portrait needs two or three different variables as its axes.")
    return names[:3]


def span(values: Array, from_zero: bool) -> Interval:
    """An axis that holds all the values, however large."""
    values = values[np.isfinite(values)].clip(-1e307, 1e307)
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    unit = max(-low, high, 1.0)
    low, high = padded(low / unit, high / unit, from_zero)
    return low * unit, high * unit


def spans(model: Model, states: Array) -> Ranges:
    signed = zip(model.variables, states.T, model.system.signed, strict=True)
    return {name: span(values, not either) for name, values, either in signed}


def framed(
    scene: Scene, curves: Sequence[Curve], found: Equilibria, also: Iterable[Array] = ()
) -> Ranges:
    """The page's choice of axes, for the curves and for `also`, which are rows of states."""
    model = scene.current
    extents = [(curve.states, curve.status) for curve in curves]
    extents += [(states, Status.COMPLETED) for states in also]
    heights = [(curve.terms, curve.status) for curve in curves]
    ranges = choose_ranges(scene, extents, found, {}, False, heights)
    whole = np.vstack([x[:1] if status is Status.BLOW_UP else x for x, status in extents])
    ranges |= {name: x for name, x in spans(model, whole).items() if np.abs(x).max() > CLAMPED}
    shown = whole[:, [name not in scene.hidden for name in model.variables]]
    of_terms = [x[:1] if status is Status.BLOW_UP else x for x, status in heights]
    shown = np.concatenate([x[np.isfinite(x)] for x in (shown, *of_terms)])
    if scene.log and shown.max(initial=0) > CLAMPED:
        ranges[ALL_SERIES] = float(shown[shown > 0].min()) / 3, min(3 * float(shown.max()), 1e308)
    elif np.abs(shown).max(initial=0) > CLAMPED and not scene.log:
        ranges[ALL_SERIES] = span(shown, shown.min() >= 0)
    return ranges | scene.zoom


def state_space(scene: Scene, ranges: Ranges, curves: Sequence[Curve] = ()) -> Chart:
    """These curves, over the equilibria, nullclines and arrows that the page has in these axes."""
    still = staged(scene.current, until=1e-12, zoom=ranges, layers=scene.layers)
    snapshot = replace(take_snapshot(still, dragging=True), scene=scene, curves=list(curves))
    chart = unpinned(phase_portrait(snapshot, curve_columns(snapshot, False), False))
    if len(scene.plotted) == 1 and snapshot.field and scene.current.system.is_ordinary:
        rates = span(np.append(snapshot.field[1], 0.0), False)
        chart.axes = [chart.axes[0], replace(chart.axes[1], range=rates)]
    return chart


def checked_runs(model: Model, runs: Sequence[Trajectory]) -> Sequence[Trajectory]:
    if not isinstance(runs, list | tuple) or not all(isinstance(x, Trajectory) for x in runs):
        raise RefugiaError("beside takes a list of runs from refugia.simulate.")
    systems = [run._model.system for run in runs]
    own = model.system.written, model.system.terms, model.system.discrete
    if any((x.written, x.terms, x.discrete) != own for x in systems):
        raise RefugiaError("The runs beside must be of the same equations. Draw each on its own.")
    return runs


def _drawn_points(run: Trajectory, terms: Sequence[str], log: bool) -> tuple[Array, Array]:
    """A run that followed its curve follows its terms too. One at given times keeps to them."""
    if terms and run.t[0] == 0:
        orbit = integrate(run._model, run.states[0], float(run.t[-1]))
        if np.array_equal(orbit.curve()[0], run.t) or (run.message and orbit.end >= run.t[-1]):
            return refined(orbit, terms, run.t, run.states, 100_000, log)
    return run.t, run.states


def with_runs(model: Model, runs: Sequence[Trajectory], **fields: Any) -> tuple[Scene, list[Curve]]:
    """Runs at the model's values are its starts, a series in one parameter is an overlay, and
    any others are pins."""
    runs = [run for run in runs if len(run.t)]
    changes = [
        tuple((name, x) for name, x in run._model.parameters.items() if x != model.parameters[name])
        for run in runs
    ]
    counts = Counter(each[0][0] for each in dict.fromkeys(changes) if len(each) == 1)
    swept = max(counts, key=counts.__getitem__, default="")
    for k, run in enumerate(runs):
        # A repeat of the first run is the member of the series that has the present value.
        if k and swept and not changes[k] and np.array_equal(run.states[0], runs[0].states[0]):
            changes[k] = ((swept, model.parameters[swept]),)
    series = [each[0] for each in dict.fromkeys(changes) if [*dict(each)] == [swept]]
    series = series[:MOST_OVERLAID] if len(series) > 1 else []
    overlaid = {(each,) for each in series}
    pinned = [each for each in dict.fromkeys(changes) if each and each not in overlaid]
    curves, terms = [], fields.get("terms", ())
    for k, (run, change) in enumerate(zip(runs, changes, strict=True)):
        t, states = _drawn_points(run, terms, fields.get("log", False))
        course = t, states, run.events, run.status, term_values(run._model, terms, t, states)
        if not change:
            curves.append(Curve("present", changes[:k].count(()), *course))
        elif change in pinned:
            curves.append(Curve("pinned", pinned.index(change), *course))
        else:
            curves.append(Curve("overlaid", series.index(change[0]), *course))
    pins = tuple(Pin.model_construct(parameters=dict(each), starts=()) for each in pinned)
    overlay = Overlay.model_construct(parameter=swept, values=tuple(x for _, x in series))
    return staged(model, pins=pins, overlay=overlay if series else None, **fields), curves


def unpinned(chart: Chart) -> Chart:
    """Away from the page nothing is pinned, so a run is named by its values alone."""
    for mark in chart.marks:
        if isinstance(mark, Line):
            mark.name, mark.about = (x.replace("pinned at ", "") for x in (mark.name, mark.about))
    return chart


def early_stops(runs: Sequence[Trajectory]) -> str:
    return " ".join(list(dict.fromkeys(run.message for run in runs if run.message))[:2])
