"""Compile the kernels, or load them from the cache, before the first visitor needs them."""

import sys

from .. import bifurcations, lyapunov_exponent, outcome_map, simulate
from ..catalogue import catalogue, model_shelf
from ..counts.examples import example_shelf
from ..figures.conversion import to_plotly
from ..figures.curves import curve_columns
from ..figures.phase_portrait import phase_portrait
from ..lessons.library import lesson_shelf
from ..numerics.attractors.cycles import search_cycles
from ..numerics.equilibria.root_search import search_roots
from ..numerics.kernels.compiler import is_cached
from ..numerics.solvers.choice import solver_for
from ..numerics.solvers.kinds import SystemKind, system_kind
from ..papers.library import paper_shelf
from ..scenes.links import from_link, model_link
from ..scenes.snapshot import take_snapshot


def warm_up() -> None:
    if not is_cached():
        message = "Compiling the numerical code. This happens once, and takes about a minute."
        print(message, file=sys.stderr, flush=True)
    scene, _ = from_link("")
    snapshot = take_snapshot(scene)
    to_plotly(phase_portrait(snapshot, curve_columns(snapshot, False), False))
    search_roots(scene.current)
    model, start = scene.current, scene.vectors[0]
    solver_for(model, start).exponent(model.vector, start, start, 1.0, 1e-7, 100)
    search_cycles(scene.current.with_parameters(**scene.current.about.presets[1].parameters))
    take_snapshot(scene.changed(chance=True), dragging=True)
    kinds = {system_kind(model): model for model in catalogue().values()}
    for model in (kinds[kind] for kind in (SystemKind.MAP, SystemKind.DELAY) if kind in kinds):
        take_snapshot(from_link(model_link(model.id))[0], dragging=True)


def compile_everything() -> None:
    """Also the kernels that few models need, for a cache that will be read-only."""
    warm_up()
    for model in catalogue().values():
        take_snapshot(from_link(model_link(model.id))[0])
        first, second = list(model.parameters)[:2]
        bifurcations(model, first)
        outcome_map(model, {name: model.range_of(name) for name in (first, second)}, size=3)
        simulate(model.with_parameters(**{second: 1e5}), times=[0.0, model.until])
    lyapunov_exponent(from_link("")[0].current)


def content_faults() -> list[str]:
    """Load every model, paper and lesson, and say which files could not be."""
    return [
        *model_shelf().faults,
        *paper_shelf().faults,
        *lesson_shelf().faults,
        *example_shelf().faults,
    ]


if __name__ == "__main__":
    compile_everything()
