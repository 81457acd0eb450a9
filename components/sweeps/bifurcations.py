"""The Bifurcations tab, and the ticks that put its points on the sliders."""

from typing import Annotated

import numpy as np
from dash import html
from pydantic import Field

from refugia.model import Model
from refugia.numerics.attractors.chaos import successive_maxima
from refugia.numerics.bifurcation.diagram import Diagram, shared_diagram
from refugia.numerics.bifurcation.normal_forms import Bifurcation, Change
from refugia.numerics.equilibria.sweep import Sweep
from refugia.scenes.framing import padded
from refugia.scenes.scene import Interval, Name
from refugia.wording.words import assignments, figure

from .. import marks
from ..diagram import cycle_lines, diagram_figure
from ..hosting.requests import Answer, Request, heavy, optional
from ..kit.widgets import (
    Node,
    action,
    disclosure,
    heading,
    parameter_options,
    plot_card,
    progress,
    select,
    table,
)

_PARTS, _VALUES_IN_A_PART = 8, 24
_SOTOMAYOR = {
    "w.f_p": ("w·fₚ", "not zero at a fold; zero where branches cross"),
    "w.Df_p v": ("w·Dfₚv", "how fast the eigenvalue crosses, taken along the branch"),
    "w.D2f(v,v)": ("w·D²f(v,v)", "not zero at a fold or a transcritical point"),
    "w.D3f(v,v,v)": ("w·D³f(v,v,v)", "decides at a pitchfork, where the one above is zero"),
}
_Part = Annotated[int, Field(ge=0, lt=_PARTS)]


def layout() -> Node:
    hint = "Each line is a long-run state: solid if it attracts, dashed if not. Click to go there."
    diagram = plot_card(
        "diagram",
        "Where the behaviour changes",
        html.Span(id="diagram-tools", className="tools"),
        below=html.Div([progress("diagram-progress"), html.P(hint)], className="card-foot"),
    )
    points = html.Section(id="thresholds", className="card")
    return html.Div(
        [
            diagram,
            html.Div([points, plot_card("periods", "Period of the cycles")], className="view"),
        ],
        className="wide-pair",
    )


def tools(model: Model) -> Node:
    variables = [(name, model.label(name)) for name in model.variables]
    return [
        select("Variable shown", [("", variables[0][1]), *variables[1:]], data_set="measured"),
        "against",
        select("Parameter", parameter_options(model), data_set="across"),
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


def _thresholds(model: Model, diagram: Diagram) -> Node:
    items = []
    for point in diagram.points:
        kind = " ".join(filter(None, [point.criticality, point.kind.replace("hopf", "Hopf")]))
        go = action(
            "Go there",
            "go",
            className="chip",
            data_name=diagram.parameter,
            data_value=f"{point.value:.12g}",
        )
        items.append(
            html.Li(
                [
                    html.P(point.sentence),
                    html.Div([disclosure(kind, *_mathematics(model, point)), go]),
                ]
            )
        )
    nothing = html.P("No change of behaviour was found in this range.")
    return [
        heading("Thresholds"),
        html.Ol(items) if items else nothing,
        html.P(diagram.message, className="aside"),
    ]


def _asked(request: Request, with_cycles: bool) -> Diagram:
    name, interval = request.get("parameter", Name), request.get("range", Interval)
    return shared_diagram(request.scene.current, name, interval, with_cycles)


@heavy
def draw_diagram(request: Request) -> Answer:
    scene, model = request.scene, request.scene.current
    diagram = _asked(request, request.get("cycles", bool, True))
    whole = diagram_figure(scene, diagram, scene.measured_index)
    answer = {"figure": whole, "content": _thresholds(model, diagram)}
    if lines := cycle_lines(diagram, None):
        longest = max(branch.periods.max() for branch in diagram.cycle_branches)
        axes = [whole["axes"][0], marks.axis("period", padded(0, float(longest), True))]
        answer["periods"] = marks.figure("Period of the cycles", axes, lines)
    can_be_chaotic = len(model.variables) > 2 or not model.system.autonomous
    return answer | tick_list(diagram.points) | {"parts": _PARTS * can_be_chaotic}


@heavy
def draw_maxima(request: Request) -> Answer:
    """One part of the values, spread over the whole range so that the picture sharpens evenly."""
    scene = request.scene
    sweep = Sweep.of(
        scene.current, (request.get("parameter", Name), request.get("range", Interval))
    )
    part = request.get("part", _Part)
    rows = []
    for share in (
        np.arange(_VALUES_IN_A_PART) + (3 * part % _PARTS + 0.5) / _PARTS
    ) / _VALUES_IN_A_PART:
        peaks = successive_maxima(sweep.at([share]), scene.vectors[0], scene.measured_index, 40)
        rows += [(sweep.values([share])[0], peak) for peak in peaks]
    name = "successive peaks, from start 1"
    return {
        "marks": [marks.points(rows, "dot", "ink", size=0.9, opacity=0.55, name=name)]
        if rows
        else []
    }


@optional
def ticks(request: Request) -> Answer:
    """Points on cycles cost more, so they are looked for where that is quick and likely."""
    points = _asked(request, False).points
    if len(request.scene.current.variables) == 2 and any(p.kind is Change.HOPF for p in points):
        points = _asked(request, True).points
    return tick_list(points)


def tick_list(points: list[Bifurcation]) -> Answer:
    return {
        "ticks": [
            {"value": p.value, "sentence": p.sentence, "major": p._attracting} for p in points
        ]
    }


CALLBACKS = {"diagram": draw_diagram, "maxima": draw_maxima, "ticks": ticks}
