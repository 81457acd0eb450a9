"""A scene as a Python script. Every value goes in through repr, so none can become code."""

from dataclasses import replace

from ..formats.model_file import write_model
from ..numerics.plane.phase_plane import admissible
from .scene import Scene
from .snapshot import take_snapshot

_SCRIPT = '''\
"""A scene from Refugia. Run it where Refugia is installed: it writes scene.html."""

import tempfile
from pathlib import Path

from plotly.subplots import make_subplots

import refugia

MODEL = (
{model}
)

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "model.toml")
    path.write_text(MODEL, encoding="utf-8")
    model = refugia.load(path)

until = {until!r}
shown, axes = {shown!r}, {axes!r}
cases = [  # a name, changes to the parameters, and a start
{cases}
]
runs = [refugia.simulate(model.with_parameters(**p), start, until) for _, p, start in cases]
found = refugia.equilibria(model)
for each in found:
    print(each.kind, each.state)
print(found.message)
{more}
kind = "scatter3d" if len(axes) == 3 else "scatter"
figure = make_subplots(cols=2, specs=[[{{}}, {{"type": kind}}]])
for (name, _, _), run in zip(cases, runs):
    values = dict(zip(run.variables, run.states.T))
    for each in shown:
        figure.add_scatter(x=run.t, y=values[each], name=f"{{each}}, {{name}}", row=1, col=1)
    orbit = {{axis: values[variable] for axis, variable in zip("xyz", axes)}}
    figure.add_trace({{"type": kind, "mode": "lines", "name": name, **orbit}}, row=1, col=2)
for each in found:
    place = {{axis: [each.state[variable]] for axis, variable in zip("xyz", axes)}}
    figure.add_trace({{"type": kind, "name": str(each.kind), **place}}, row=1, col=2)
figure.update_xaxes(title="t", col=1)
figure.update_yaxes(type={scale!r}, col=1)
figure.update_xaxes(title=axes[0], col=2)
figure.update_yaxes(title=axes[-1], col=2)
figure.write_html("scene.html")
'''


def _deeper_views(scene: Scene) -> list[str]:
    model, names = scene.base, list(scene.base.parameters)
    across = [scene.across] if scene.across else names[:1]
    swept = [*dict.fromkeys(filter(None, (*across, scene.up, *names)))]
    ranges = {name: scene.zoom.get(name) or model.range_of(name) for name in swept[:2]}
    if scene.tab == "bifurcations" and swept:
        call = f"refugia.bifurcations(model, {swept[0]!r}, {ranges[swept[0]]!r})"
        return [f"diagram = {call}", "for point in diagram.points:", "    print(point.sentence)"]
    if scene.tab == "outcomes" and len(ranges) == 2:
        call = f"refugia.outcome_map(model, {ranges!r})"
        return [f"picture = {call}", "print([outcome.name for outcome in picture.outcomes])"]
    lines = []
    if "cycles" in scene.layers:
        lines += [
            "for cycle in refugia.cycles(model):",
            '    print("cycle of period", cycle.period)',
        ]
    if "basins" in scene.layers and len(scene.plotted) == 2:
        seen = take_snapshot(scene).ranges
        plotted = ((model.variables[i], i) for i in scene.plotted)
        window = {name: admissible(model, i, seen[name]) for name, i in plotted}
        lines += [f"picture = refugia.basins(model, {window!r})"]
    return lines


def as_script(scene: Scene) -> str:
    model, state = replace(scene.current, starts=scene.starts), scene.base.state_of
    cases: list[tuple[str, dict[str, float], dict[str, float]]]
    cases = [(f"start {k}", {}, state(start)) for k, start in enumerate(scene.starts, 1)]
    cases += [("pinned", pin.parameters, state(x)) for pin in scene.pins for x in pin.starts]
    if overlay := scene.overlay:
        name = overlay.parameter
        cases += [(f"{name} = {x:g}", {name: x}, cases[0][2]) for x in overlay.values]
    return _SCRIPT.format(
        model="\n".join(f"    {line + chr(10)!r}" for line in write_model(model).split("\n")[:-1]),
        until=scene.until,
        shown=[name for name in model.variables if name not in scene.hidden],
        axes=[model.variables[i] for i in scene.plotted],
        cases="\n".join(f"    {case!r}," for case in cases),
        more="".join(f"{line}\n" for line in _deeper_views(scene)),
        scale="log" if scene.log else "linear",
    )
