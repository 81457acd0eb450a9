"""The Bifurcations view: equilibria first, then cycles, then the peaks of irregular orbits."""

from typing import Annotated, Any

import numpy as np
from dash import Dash, Input, Output, Patch, html
from pydantic import Field

from refugia.errors import RefugiaError
from refugia.figures.diagram import diagram_chart, periods_chart
from refugia.figures.marks import Axis, Chart, points
from refugia.model import Model
from refugia.numerics.attractors.chaos import successive_maxima
from refugia.numerics.bifurcation.diagram import Diagram, shared_diagram
from refugia.numerics.bifurcation.normal_forms import Bifurcation, Change
from refugia.numerics.equilibria.sweep import Sweep
from refugia.numerics.solvers.kinds import Analysis, has
from refugia.scenes.scene import Interval, Scene, checked_scene
from refugia.wording.formulas import rows_at, rows_latex
from refugia.wording.words import assignments, figure

from ..explore.settling import swept_ranges
from ..explore.ticks import tick_update
from ..hosting.requests import Request, Step
from ..kit.formula_rows import copy_latex, formula_rows
from ..kit.ids import Ids
from ..kit.library import Follow, Job, Progress
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.plots import figure_of, plot_card
from ..kit.widgets import button, disclosure, heading, parameter_options, select, table

_PARTS, _VALUES_IN_A_PART = 8, 24
_Part = Annotated[int, Field(ge=0, lt=_PARTS)] | None
_WHEN = {"tab": ["bifurcations"]}
_SOTOMAYOR = {
    "w.f_p": ("w·fₚ", "not zero at a fold; zero where branches cross"),
    "w.Df_p v": ("w·Dfₚv", "how fast the eigenvalue crosses, taken along the branch"),
    "w.D2f(v,v)": ("w·D²f(v,v)", "not zero at a fold or a transcritical point"),
    "w.D3f(v,v,v)": ("w·D³f(v,v,v)", "decides at a pitchfork, where the one above is zero"),
}


def _layout(ids: Ids) -> Node:
    hint = "Each line is a long-run state: solid if it attracts, dashed if not. Click to go there."
    diagram = plot_card(
        ids,
        "diagram",
        "Where the behaviour changes",
        Follow(id="diagram-tools", reads=[], when=_WHEN, className="tools"),
        below=html.Div([Progress(id="diagram-progress"), html.P(hint)], className="card-foot"),
        zoomable=True,
    )
    periods = html.Div(plot_card(ids, "periods", "Period of the cycles"), id="periods-slot")
    beside = html.Div([html.Section(id="thresholds", className="card"), periods], className="view")
    return Job(
        [diagram, beside],
        name="diagram",
        reads=["parameters", "measured", "zoom", "starts"],
        when=_WHEN,
        sweeps=1,
        first="Following the equilibria…",
        stopped="Stopped: this is unfinished.",
        className="sweep wide-pair",
    )


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("diagram-tools", "children"), Input("diagram-tools", "scene"))
    def show_tools(fields: Fields) -> Node:
        model = checked_scene(fields).base
        variables = [(name, model.label(name)) for name in model.variables]
        return [
            select("Variable shown", [("", variables[0][1]), *variables[1:]], "measured"),
            "against",
            select("Parameter", parameter_options(model), "across"),
        ]


def _mathematics(model: Model, point: Bifurcation) -> Node:
    place = assignments(model, point.state, 7)
    parts = [
        html.P(f"At {figure(point.value, 9)}, {'through' if point.on_cycle else 'where'} {place}.")
    ]
    if point.period:
        verb = "had reached" if point.kind is Change.INFINITE_PERIOD else "is"
        parts.append(html.P(f"The period {verb} {figure(point.period, 6)}."))
    if point.lyapunov_coefficient is not None:
        coefficient = figure(point.lyapunov_coefficient, 5)
        parts.append(
            html.P(
                f"The first Lyapunov coefficient is {coefficient}. Below zero, the new cycle "
                "is stable."
            )
        )
    if point.conditions:
        rows = [
            (_SOTOMAYOR[key][0], figure(x, 5), _SOTOMAYOR[key][1])
            for key, x in point.conditions.items()
        ]
        parts.append(html.P("Sotomayor’s conditions, for null vectors with |v| = 1 and w·v = 1:"))
        parts.append(table(["Quantity", "Value", "Meaning"], rows))
    return parts


def _formula(scene: Scene, diagram: Diagram, point: Bifurcation) -> list[Node]:
    model = scene.current
    rows = rows_at(model, scene.base, diagram, point)
    copy = copy_latex(rows_latex(model, rows)) if any(row.relation for row in rows) else None
    return [*formula_rows(model, rows, model.parameters), copy]


def _thresholds(scene: Scene, diagram: Diagram, with_formulas: bool) -> Node:
    model, items = scene.current, []
    for point in diagram.points:
        kind = " ".join(filter(None, [point.criticality, point.kind.replace("hopf", "Hopf")]))
        there = {diagram.parameter: float(f"{point.value:.12g}")}
        go = button("Go there", "chip", does="set-parameters", argument=there)
        work = _formula(scene, diagram, point) if with_formulas else []
        items.append(
            html.Li(
                [
                    html.P(point.sentence),
                    html.Div([disclosure(kind, *work, *_mathematics(model, point)), go]),
                ]
            )
        )
    nothing = html.P("No change of behaviour was found in this range.")
    return [
        heading("Thresholds"),
        html.Ol(items) if items else nothing,
        html.P(diagram.message, className="aside"),
    ]


def _peaks(scene: Scene, name: str, ends: Interval, part: int) -> Step:
    """One part of the values, spread over the whole range so that the picture sharpens evenly."""
    sweep, offset, rows = Sweep.of(scene.current, (name, ends)), 3 * part % _PARTS + 0.5, []
    for share in (np.arange(_VALUES_IN_A_PART) + offset / _PARTS) / _VALUES_IN_A_PART:
        peaks = successive_maxima(sweep.at([share]), scene.vectors[0], scene.measured_index, 40)
        rows += [(sweep.values([share])[0], peak) for peak in peaks]
    updates, under = {}, Patch()
    if rows:
        dots = points(rows, "dot", size=0.9, opacity=0.55, name="successive peaks, from start 1")
        under.append(figure_of(Chart("", [Axis("", ends)] * 2, [dots]), scene, layer=True))
        updates["diagram"] = {"under": under}
    if part + 1 == _PARTS:
        return Step(updates)
    return Step(updates, {"part": part + 1}, "Collecting peaks…", (part + 1) / _PARTS)


def _draw(request: Request) -> Step:
    scene, model = request.scene, request.scene.current
    if not scene.swept:
        raise RefugiaError("This model has no parameter to vary.")
    name, with_cycles = scene.swept[0], request.get("cycles", bool, False)
    ends = swept_ranges(request)[name]
    # Under seasons there are only cycles to draw.
    with_cycles |= not has(Sweep.of(model, (name, ends)).generic, Analysis.EQUILIBRIA)
    if (part := request.get("part", _Part)) is not None:
        return _peaks(scene, name, ends, part)
    diagram = shared_diagram(model, name, ends, with_cycles)
    chart = diagram_chart(scene, diagram, scene.measured_index)
    periods = periods_chart(diagram, chart.axes[0])
    updates: dict[str, dict[str, Any]] = {
        "thresholds": {"children": _thresholds(scene, diagram, with_cycles)},
        "diagram": {"figure": figure_of(chart, scene), "under": []},
        "periods-slot": {"hidden": not periods},
        "periods": {"figure": periods and figure_of(periods, scene)},
    }
    if not with_cycles:
        return Step(updates, {"cycles": True}, "Following the cycles…")
    updates |= {} if name in scene.zoom else tick_update(scene, name, diagram.points)
    generic = Sweep.of(model, (name, ends)).generic
    can_be_chaotic = len(model.variables) > 2 or not has(generic, Analysis.RESTART)
    can_be_chaotic &= not model.system.discrete  # whose diagram has its late states already
    return Step(updates, {"part": 0}, "Collecting peaks…") if can_be_chaotic else Step(updates)


VIEW = Panel(_layout, _connect, {"diagram": _draw}, tab="bifurcations", title="Bifurcations")
