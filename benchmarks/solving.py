"""One trajectory, one frame and 10,000 orbits, beside libRoadRunner and SciPy."""

import itertools
import timeit
from dataclasses import replace
from functools import partial
from statistics import geometric_mean
from typing import Any

import numpy as np
from refugia.components.explore.view import follow_drag
from refugia.components.hosting.requests import Request, encode

import refugia
from refugia.cli.output import print_table
from refugia.model import Array, Model
from refugia.scenes.links import whole_scene
from refugia.scenes.snapshot import take_snapshot

from .peers import at_error, error_of, runner, solvers, truth
from .timing import FLOWS, PAPERS_MODELS, in_turns, seconds


def _ours(model: Model, times: Array) -> Array:
    return refugia.simulate(model, times=times).states


def _frame_seconds(model: Model) -> float:
    """Each frame is at new values, so that nothing comes from a cache."""
    opened, (name, value) = whole_scene(f"model/{model.id}"), next(iter(model.parameters.items()))
    scene, ranges, turn = opened.model_dump(), take_snapshot(opened).ranges, itertools.count(1)

    def work() -> bytes:
        moved = scene | {"parameters": {name: round(value * (1 + 1e-5 * next(turn)), 7)}}
        return encode(follow_drag(Request({"scene": moved, "ranges": ranges})))

    return seconds(work, 0.2)


def _trajectories() -> None:
    rows: list[list[Any]] = []
    short = []
    for model in FLOWS:
        times = np.linspace(0, model.until, 1000)
        right, ours = truth(model, times), partial(_ours, model, times)
        error, taken, whole = error_of(ours, right), seconds(ours), _frame_seconds(model)
        peers = {
            name: at_error(methods, right, error) for name, methods in solvers(model, times).items()
        }
        short += [f"{name} on {model.id}" for name, peer in peers.items() if peer.error > error]
        ratios = [peer.seconds / taken for peer in peers.values()]
        figures = [1000 * taken, *ratios, 1000 * whole, peers["solve_ivp"].seconds / whole]
        rows.append([model.id, f"{error:.0e}", *(float(f"{x:.3g}") for x in figures)])
    for name, summary in (("geometric mean", geometric_mean), ("least", min), ("most", max)):
        columns = [*zip(*rows[: len(FLOWS)], strict=True)][2:]
        rows.append([name, "", *(float(f"{summary(column):.3g}") for column in columns)])
    head = [
        "model",
        "error",
        "ms",
        "x libRoadRunner",
        "x odeint",
        "x solve_ivp",
        "frame ms",
        "x solve_ivp",
    ]
    print_table(head, rows, f"Less accurate at every tolerance: {', '.join(short) or 'none'}.\n")


def _papers_orbits() -> None:
    rows: list[list[Any]] = []
    for model in PAPERS_MODELS:
        level = 0.5 if model.id.endswith("scaled") else 6.0
        begun, times = (
            replace(model, starts=((level,) * len(model.variables),)),
            np.linspace(0, 200, 1000),
        )
        methods = [partial(each, 1e-9) for each in solvers(begun, times)["libRoadRunner"]]
        errors = {each: error_of(each, _ours(begun, times)) for each in methods}
        finished = [each for each, error in errors.items() if error < np.inf]
        own, *theirs = in_turns([partial(_ours, begun, times), *finished])
        ratio = round(min(theirs) / own, 1) if theirs else "fails"
        rows.append([model.id, level, f"{min(errors.values()):.0e}", round(1000 * own, 2), ratio])
    mean = geometric_mean(row[-1] for row in rows if row[-1] != "fails")
    rows.append(["geometric mean", "", "", "", round(mean, 1)])
    print_table(["to t = 200", "from", "gap", "ms", "x libRoadRunner at 1e-9"], rows, " ")


def _chaotic_map() -> None:
    model, rows = refugia.load("food-chain"), []
    for size in (5, 20, 100):
        began = timeit.default_timer()
        picture = refugia.outcome_map(
            model, {k: model.range_of(k) for k in [*model.parameters][:2]}, size=size
        )
        undecided = np.array([each.kind == "undecided" for each in picture.outcomes])[
            picture.labels
        ]
        rows.append([size, round(timeit.default_timer() - began, 1), f"{undecided.mean():.1%}"])
    print_table(["food-chain map, cells a side", "seconds", "undecided"], rows, " ")


def _at_defaults() -> None:
    model = replace(
        refugia.load("refuge-beddington").with_parameters(m=0.08), starts=((50.0, 50.0),)
    )
    times = np.linspace(0, 100, 1000)
    runs = {name: partial(methods[0], None) for name, methods in solvers(model, times).items()}
    errors = {
        name: error_of(run, truth(model, times))
        for name, run in ({"Refugia": partial(_ours, model, times)} | runs).items()
    }
    rows = (
        [name, f"{error:.0e}", "WRONG" if error > 0.05 else "right"]
        for name, error in errors.items()
    )
    print_table(["prey fall to 2e-28, at default settings", "error", ""], rows, " ")


def _basins() -> None:
    model = refugia.load("bazykin")
    ours = partial(refugia.basins, model, {"x": (0, 30), "y": (0, 8)}, size=100, every_cell=True)
    picture, made = ours(), runner(model)
    stable = np.array([each.vector for each in refugia.equilibria(model) if each.stable])

    def theirs(until: float) -> Array:
        ends = []
        for y, x in itertools.product(picture.y.tolist(), picture.x.tolist()):
            made["x"], made["y"] = x, y
            ends.append(np.asarray(made.simulate(0, until, 2))[-1])
        return np.abs(np.array(ends)[:, None] - stable).sum(axis=2).argmin(axis=1)

    made.integrator.stiff = False
    for until in (model.until / 4, model.until / 2, model.until, 2 * model.until):
        agreeing = (theirs(until) == picture.labels.ravel()).mean()
        if (agreeing := max(agreeing, 1 - agreeing)) > 0.999:
            break
    own, taken = np.min([(seconds(ours), seconds(partial(theirs, until))) for _ in range(2)], 0)
    row = [f"{own:.3f}", f"{taken:.2f}", f"{taken / own:.1f}", f"{agreeing:.2%}", until]
    print_table(
        ["10,000 orbits: s", "libRoadRunner: s", "ratio", "same fate", "its time span"], [row]
    )


def run() -> None:
    _trajectories()
    _papers_orbits()
    _chaotic_map()
    _at_defaults()
    _basins()
