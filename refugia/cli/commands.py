"""The commands that mirror the library. Each docstring is its line in --help."""

import itertools
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

import refugia

from ..catalogue import catalogue
from ..errors import RefugiaError, finite_number
from ..formats.documents import decode, read_text
from ..formats.typed.sheet import left_side
from ..model import Array
from ..numerics.solvers.trajectories import checked_span
from ..papers.claims import tally
from ..wording.narration import spectrum_name
from ..wording.words import spectrum
from .output import fields, print_json, print_table


def assigned(texts: Iterable[str]) -> dict[str, str]:
    pairs = [part.partition("=") for text in texts for part in text.split(",")]
    for name, sign, _ in pairs:
        if not sign:
            raise RefugiaError(f"Write NAME=VALUE, with a point in decimals, not '{name}'.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def _numbers(texts: Iterable[str]) -> dict[str, float]:
    return {
        name: finite_number(text, f"The value of {name}") for name, text in assigned(texts).items()
    }


def _times(text: str) -> Array:
    return np.array([finite_number(part, "Each time") for part in text.split(",")])


def chosen_model(arguments: Namespace) -> refugia.Model:
    return refugia.load(arguments.model).with_parameters(**_numbers(arguments.set))


def models(arguments: Namespace) -> None:
    """list the catalogue"""
    found = catalogue().values()
    if arguments.json:
        return print_json(
            [fields(m, "id title variables parameters equations start") for m in found]
        )
    print_table(
        ["id", "variables", "title"], ([m.id, " ".join(m.variables), m.title] for m in found)
    )


def parse(arguments: Namespace) -> None:
    """show how equations or a script are read"""
    piped = arguments.file == "-"
    model = refugia.parse(
        decode(sys.stdin.buffer.read()) if piped else read_text(Path(arguments.file))
    )
    if arguments.json:
        return print_json(fields(model, "variables equations parameters start until notes"))
    rows: list[list[object]] = [
        [left_side(name, model.system.discrete), rate] for name, rate in model.equations.items()
    ]
    rows += [[name, value] for name, value in model.parameters.items()]
    rows += [[f"{name}(0)", value] for name, value in model.start.items()]
    print_table(["name", "read as"], [*rows, ["until", model.until]], *model.notes)


def simulate(arguments: Namespace) -> None:
    """follow a model over time"""
    model, until, times = chosen_model(arguments), arguments.until, None
    if arguments.times is not None:
        times = _times(arguments.times)
    elif not arguments.json:
        until, times = (
            None,
            np.linspace(0, checked_span(model.until if until is None else until), 21),
        )
        if model.system.discrete:  # evenly spaced steps could hide a cycle
            last = np.floor(times[-1])
            times = np.union1d(np.arange(min(last, 40) + 1), np.arange(max(last - 19, 0), last + 1))
    run = refugia.simulate(model, _numbers(arguments.start), until, times)
    if arguments.json:
        events = [fields(event, "t variable kind") for event in run.events]
        return print_json(fields(run, "variables t states status message") | {"events": events})
    notes = [f"{event.variable} {event.kind} at t = {event.t:.10g}" for event in run.events]
    rows = np.column_stack([run.t, run.states]).tolist()
    print_table(["t", *model.variables], rows, *notes, run.message)


def ensemble(arguments: Namespace) -> None:
    """run a model many times with whole individuals and chance events"""
    model = chosen_model(arguments)
    span = checked_span(model.until if arguments.until is None else arguments.until)
    if arguments.times is not None and arguments.until is not None:
        raise RefugiaError("Give either --until or --times, not both.")
    times = np.linspace(0, span, 11) if arguments.times is None else _times(arguments.times)
    runs = refugia.ensemble(
        model,
        arguments.size,
        arguments.runs,
        arguments.seed,
        times,
        start=_numbers(arguments.start),
    )
    if arguments.json:
        return print_json(fields(runs, "variables t states size seed exact gone sentence message"))
    heads = [f"{part} {name}" for part in ("mean", "gone") for name in model.variables]
    rows = np.column_stack([runs.t, runs.states.mean(axis=0), runs.gone]).tolist()
    print_table(["t", *heads], rows, runs.sentence, runs.message)


def long_run(arguments: Namespace) -> None:
    """say where a start ends up"""
    fate = refugia.long_run(chosen_model(arguments), _numbers(arguments.start))
    if arguments.json:
        return print_json(fields(fate, "kind sentence period lost state note"))
    row = [fate.kind, fate.period, " ".join(fate.lost)]
    print_table(["kind", "period", "lost"], [row], fate.sentence, fate.note)


def equilibria(arguments: Namespace) -> None:
    """find and classify every equilibrium"""
    model = chosen_model(arguments)
    found = refugia.equilibria(model)
    if arguments.json:
        listed = [fields(each, "state kind stable eigenvalues") for each in found]
        return print_json(fields(found, "complete continuum message") | {"equilibria": listed})
    rows = ([*each.state.values(), each.kind, spectrum(each.eigenvalues, 6)] for each in found)
    print_table([*model.variables, "kind", *map(spectrum_name, found[:1])], rows, found.message)


def formulas(arguments: Namespace) -> None:
    """work out the equilibria and thresholds in the parameters"""
    found = refugia.formulas(chosen_model(arguments))
    if arguments.latex:
        return print(found.latex or f"% {found.message}")
    listed = [
        fields(each, "state polynomial exists stable jacobian")
        | {"invasions": {" ".join(names): rate for names, rate in each.invasions.items()}}
        for each in found.equilibria
    ]
    if arguments.json:
        thresholds = [fields(each, "kind condition solved equilibria") for each in found.thresholds]
        parts = {"equilibria": listed, "thresholds": thresholds}
        return print_json(fields(found, "complete message") | parts)
    for each in found.equilibria:
        lines = [f"{name} = {text}" for name, text in each.state.items() if name != text]
        lines += [f"0 = {each.polynomial}"] * bool(each.polynomial)
        lines += [f"  exists if {text}" for text in each.exists]
        lines += [f"  stable if {text}" for text in each.stable or ()]
        print(*lines, "", sep="\n")
    rows = ([each.kind, each.condition] for each in found.thresholds)
    print_table(["threshold", "where this is zero"], rows, found.message)


def cycles(arguments: Namespace) -> None:
    """find limit cycles"""
    model = chosen_model(arguments)
    found = refugia.cycles(model)
    if arguments.json:
        listed = [fields(each, "period stable multipliers minimum maximum") for each in found]
        return print_json(fields(found, "complete message") | {"cycles": listed})
    rows = (
        [each.period, each._stability, spectrum(each.multipliers, 5)]
        + [f"{each.minimum[name]:.6g} to {each.maximum[name]:.6g}" for name in model.variables]
        for each in found
    )
    print_table(["period", "stability", "multipliers", *model.variables], rows, found.message)


def bifurcations(arguments: Namespace) -> None:
    """find where the behaviour changes along a parameter"""
    model, name = chosen_model(arguments), arguments.parameter
    diagram = refugia.bifurcations(
        model, name, arguments.range or None, cycles=not arguments.no_cycles
    )
    if arguments.json:
        names = "kind value state criticality lyapunov_coefficient conditions period sentence"
        parts = {
            "points": [fields(point, names) for point in diagram.points],
            "branches": [fields(b, "values states stable message") for b in diagram.branches],
            "cycle_branches": [
                fields(b, "values periods minima maxima stable message")
                for b in diagram.cycle_branches
            ],
        }
        return print_json(fields(diagram, "parameter range message") | parts)
    rows = ([f"{p.value:.10g}", p.kind, p.criticality, p.sentence] for p in diagram.points)
    nothing = "" if diagram.points else "No change of behaviour was found in this range."
    print_table([name, "kind", "criticality", "meaning"], rows, nothing, diagram.message)


def bifurcation_curves(arguments: Namespace) -> None:
    """follow the thresholds over two parameters"""
    pairs = (text.partition("=") for text in arguments.ranges)
    ranges: Any = {name: ends.split(":") if ends else None for name, _, ends in pairs}
    found = refugia.bifurcation_curves(
        chosen_model(arguments), ranges, cycles=not arguments.no_cycles
    )
    if arguments.json:
        parts = {
            "points": [fields(point, "kind values state sentence") for point in found.points],
            "curves": [fields(curve, "kind values message") for curve in found.curves],
        }
        return print_json(fields(found, "ranges message") | parts)
    rows = [
        [f"{curve.kind} curve, {end}", *curve.values[k]]
        for curve in found.curves
        for k, end in ((0, "from"), (-1, "to"))
    ]
    rows += [[point.kind, *point.values.values()] for point in found.points]
    print_table(
        ["", *found.ranges], rows, *(point.sentence for point in found.points), found.message
    )


def check(arguments: Namespace) -> None:
    """check what the papers claim"""
    checked = refugia.check(arguments.paper)
    if arguments.json:
        names = "paper where claim computed values verdict cause link"
        return print_json([fields(each, names) for each in checked])
    for paper, group in itertools.groupby(checked, lambda each: each.paper):
        claims = list(group)
        print(f"{paper}: {tally(claims)}\n")
        for each in claims:
            lines = f"{each.where}: {each.claim}", f"Computed: {each.computed}", each.cause
            print(f"{each.verdict:18}" + f"\n{'':18}".join(filter(None, lines)) + "\n")


def fit(arguments: Namespace) -> None:
    """estimate parameters and the start from a table of counts"""
    found = refugia.fit(
        chosen_model(arguments),
        arguments.counts,
        assigned(arguments.columns),
        arguments.errors,
        free=None if arguments.free is None else [*filter(None, arguments.free.split(","))],
        time=arguments.time,
        where=assigned(arguments.where),
        decimal=arguments.decimal,
        day_first=arguments.dates and arguments.dates == "day-first",
    )
    if arguments.json:
        names = "parameters start sum_of_squares aic intervals warnings notes t residuals"
        return print_json(fields(found, names))
    values = found.parameters | found.start
    rows = (
        [name + "(0)" * (name in found.start), values[name], *ends]
        for name, ends in found.intervals.items()
    )
    score = f"Sum of squares {found.sum_of_squares:.6g}, AIC {found.aic:.2f}: the best of a search."
    print_table(["", "estimate", "95% from", "to"], rows, score, *found.warnings, *found.notes)


def export(arguments: Namespace) -> None:
    """write a model as a .toml file, or as an .ode file for XPPAUT"""
    refugia.save(chosen_model(arguments), arguments.file)
