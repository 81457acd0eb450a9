"""A scene as a Python script. Every value goes in through repr, so none can become code."""

import math
from dataclasses import replace

from ..formats.model_file import write_model
from ..numerics.solvers.chance import why_no_chance
from .scene import ALL_SERIES, DIAGRAM, Interval, Scene

_SCRIPT = '''\
"""A scene from Refugia. Run it where Refugia is installed: it writes scene.html."""

import tempfile
from pathlib import Path

import refugia

MODEL = (
{model}
)

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "model.toml")
    path.write_text(MODEL, encoding="utf-8")
    model = refugia.load(path)

{view}

plots = [
    figure.to_html(full_html=False, include_plotlyjs=k == 0, default_height="520px")
    for k, figure in enumerate(figures)
]
page = '<!doctype html><meta charset="utf-8"><title>Refugia</title>' + "".join(plots)
Path("scene.html").write_text(page, encoding="utf-8")
'''


def _range(scene: Scene, parameter: str) -> Interval:
    return scene.zoom.get(parameter) or scene.base.range_of(parameter)


def _diagram(scene: Scene) -> list[str]:
    name, measured = scene.swept[0], scene.base.variables[scene.measured_index]
    lines = [
        f"diagram = refugia.bifurcations(model, {name!r}, {_range(scene, name)!r})",
        "for point in diagram.points:",
        "    print(point.sentence)",
        f"figures = [diagram.figure(variable={measured!r})]",
    ]
    if upright := scene.zoom.get(DIAGRAM):
        lines.append(f"figures[0].update_yaxes(range={upright!r})")
    return lines


def _outcomes(scene: Scene) -> list[str]:
    ranges = {name: _range(scene, name) for name in scene.swept}
    return [
        f"picture = refugia.outcome_map(model, {ranges!r})",
        "print([outcome.name for outcome in picture.outcomes])",
        "figures = [picture.figure()]",
    ]


def _runs(scene: Scene) -> list[str]:
    state = scene.base.state_of
    starts = [state(start) for start in scene.starts]
    lines = [
        f"starts, until = {starts!r}, {scene.until!r}",
        "runs = [refugia.simulate(model, start, until) for start in starts]",
    ]
    now = scene.current.parameters
    cases = [
        ({name: x for name, x in pin.parameters.items() if x != now[name]}, state(start))
        for pin in scene.pins
        for start in pin.starts
    ]
    if overlay := scene.overlay:
        cases += [({overlay.parameter: x}, starts[0]) for x in overlay.values]
    if cases:
        lines += [
            "cases = [  # pinned and overlaid: changes to the parameters, and a start",
            *(f"    {case!r}," for case in cases),
            "]",
            "runs += [refugia.simulate(model.with_parameters(**p), x, until) for p, x in cases]",
        ]
    return lines


def _series(scene: Scene) -> list[str]:
    shown = [name for name in scene.base.variables if name not in scene.hidden]
    shown += scene.terms
    usual = [*scene.base.variables, *scene.base.about.shown]
    options = [f"variables={shown!r}"] * (shown not in ([], usual)) + ["log=True"] * scene.log
    lines = [f"series = runs[0].figure({', '.join([*options, 'beside=runs[1:]'])})"]
    if across := scene.zoom.get("t"):
        lines.append(f"series.update_xaxes(range={across!r})")
    if (upright := scene.zoom.get(ALL_SERIES)) and not (scene.log and upright[0] <= 0):
        ends = tuple(map(math.log10, upright)) if scene.log else upright
        lines.append(f"series.update_yaxes(range={ends!r})")
    return lines


def _portrait(scene: Scene) -> list[str]:
    window = {name: x for name, x in scene.zoom.items() if name in scene.base.variables}
    options = ["model", "starts=starts", "until=until", f"layers={list(scene.layers)!r}"]
    options += [f"variables={list(scene.axes)!r}"] * bool(scene.axes)
    options += [f"window={window!r}"] * bool(window)
    options += ["beside=runs[len(starts) :]"] * bool(scene.pins or scene.overlay)
    return ["portrait = refugia.portrait(", *(f"    {each}," for each in options), ")"]


def _explore(scene: Scene) -> list[str]:
    lines = [
        *_runs(scene),
        "found = refugia.equilibria(model)",
        "for each in found:",
        "    print(each.kind, each.state)",
        "print(found.message)",
    ]
    if "cycles" in scene.layers:
        lines += [
            "for cycle in refugia.cycles(model):",
            '    print("cycle of period", cycle.period)',
        ]
    lines += ["", *_series(scene), *_portrait(scene), "figures = [series, portrait]"]
    if scene.chance and not why_no_chance(scene.current):
        lines += [
            f"many = refugia.ensemble(model, {scene.individuals!r}, runs=200, seed={scene.seed!r})",
            "print(many.sentence, many.message)",
            "figures += [many.figure(), many.figure(gone=True)]",
        ]
    return lines


def _view(scene: Scene) -> list[str]:
    """Tabs that rest on more than the scene, such as a paper or counts, give its two plots."""
    if scene.tab == "bifurcations" and scene.swept:
        return _diagram(scene)
    if scene.tab == "outcomes" and len(scene.swept) == 2:
        return _outcomes(scene)
    return _explore(scene)


def as_script(scene: Scene) -> str:
    source = write_model(replace(scene.current, starts=scene.starts, until=scene.until))
    return _SCRIPT.format(
        model="\n".join(f"    {line + chr(10)!r}" for line in source.split("\n")[:-1]),
        view="\n".join(_view(scene)),
    )
