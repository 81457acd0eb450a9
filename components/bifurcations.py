"""The Bifurcations tab, and the ticks that put its points on the sliders."""

from typing import Annotated

import numpy as np
from dash import html
from numpy.typing import NDArray
from pydantic import Field

from refugia.framing import padded
from refugia.model import Array, Model
from refugia.numerics.bifurcations import Diagram, shared_diagram
from refugia.numerics.branches import Branch
from refugia.numerics.chaos import successive_maxima
from refugia.numerics.normal_forms import Bifurcation, Change
from refugia.numerics.sweep import Sweep
from refugia.scene import DIAGRAM, Interval, Name, Scene
from refugia.words import figure

from . import marks
from .callbacks import Answer, Request, heavy, optional
from .elements import (
    Node,
    action,
    disclosure,
    heading,
    named,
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
    variables = [(name, model._label(name)) for name in model.variables]
    return [
        select("Variable shown", [("", variables[0][1]), *variables[1:]], data_set="measured"),
        "against",
        select("Parameter", parameter_options(model), data_set="across"),
    ]


def _split(values: Array, heights: Array, chosen: NDArray[np.bool_]) -> list[Array]:
    """The chosen stretches of a curve, each reaching to its neighbours, with gaps between."""
    reach = chosen | np.append(chosen[1:], False) | np.append(False, chosen[:-1])
    return (
        [np.where(reach, values, np.nan), np.where(reach, heights, np.nan)] if chosen.any() else []
    )


def _cycle_lines(diagram: Diagram, index: int | None) -> list[marks.Mark]:
    """Lowest and highest values of one variable, or with no `index` the periods."""
    drawn = []
    for branch in diagram.cycle_branches:
        # A stretch is only drawn solid between two stable cycles.
        inner = (
            branch.stable & np.append(branch.stable[1:], True) & np.append(True, branch.stable[:-1])
        )
        styles = ((~branch.stable, "unstable cycle", "dash"), (inner, "stable cycle", "solid"))
        curves = (
            [branch.periods]
            if index is None
            else [branch.minima[:, index], branch.maxima[:, index]]
        )
        for chosen, name, dash in styles:
            label = name if index is None else f"{name}: low and high"
            parts = filter(None, (_split(branch.values, heights, chosen) for heights in curves))
            drawn += [
                marks.line(data, "cycle", 2 if dash == "solid" else 1.2, name=label, dash=dash)
                for data in parts
            ]
    return drawn


def _usual_height(diagram: Diagram, branch: Branch, index: int) -> float:
    order, inner = branch.values.argsort(), np.linspace(*diagram.range, 9)[1:-1]
    return float(np.abs(np.interp(inner, branch.values[order], branch.states[order, index])).max())


def _figure(scene: Scene, diagram: Diagram, index: int) -> marks.Figure:
    model, name = scene.current, scene.current.variables[index]
    drawn, colour = _cycle_lines(diagram, index), marks.species_colour(model, index)
    for branch in diagram.branches:
        neutral = ~(branch.stable | branch._unstable)
        neutral &= np.append(neutral[1:], True) & np.append(True, neutral[:-1])
        for chosen, words, dash, width in (
            (branch._unstable, "unstable equilibrium", "dash", 1.4),
            (neutral, "neutral equilibrium", "dot", 2),
            (branch.stable, "stable equilibrium", "solid", 2.8),
        ):
            if data := _split(branch.values, branch.states[:, index], chosen):
                drawn.append(marks.line(data, colour, width, name=words, dash=dash, rank=0))
    heights = np.concatenate([[model.start[name]], *(mark["data"][1] for mark in drawn)])
    # A branch that runs off to infinity should not flatten the rest.
    usual = [_usual_height(diagram, branch, index) for branch in diagram.branches]
    limit = 6 * max(usual) if any(usual) else np.inf
    low, high = np.nanmin(heights.clip(-limit, limit)), np.nanmax(heights.clip(-limit, limit))
    for number, point in enumerate(diagram.points, 1):
        height = point._direction[index] if point.on_cycle else point.state[name]
        text = [str(number)] if len(diagram.points) < 13 else None
        hover = [f"{point.kind} at {figure(point.value, 7)}"]
        drawn.append(
            marks.points([[point.value, height]], "diamond", size=4, text=text, hover=hover)
        )
    upright = scene.zoom.get(DIAGRAM) or padded(
        float(low), float(high), not model._system.signed[index]
    )
    axes = [
        marks.axis(named(model, diagram.parameter), diagram.range, diagram.parameter),
        marks.axis(named(model, name), upright, DIAGRAM),
    ]
    return marks.figure("Bifurcation diagram", axes, drawn)


def _mathematics(model: Model, point: Bifurcation) -> Node:
    place = ", ".join(f"{model._symbol(k)} = {figure(x, 7)}" for k, x in point.state.items())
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
    whole = _figure(scene, diagram, scene.measured_index)
    answer = {"figure": whole, "content": _thresholds(model, diagram)}
    if lines := _cycle_lines(diagram, None):
        longest = max(branch.periods.max() for branch in diagram.cycle_branches)
        axes = [whole["axes"][0], marks.axis("period", padded(0, float(longest), True))]
        answer["periods"] = marks.figure("Period of the cycles", axes, lines)
    can_be_chaotic = len(model.variables) > 2 or not model._system.autonomous
    return answer | tick_list(diagram.points) | {"parts": _PARTS * can_be_chaotic}


@heavy
def draw_maxima(request: Request) -> Answer:
    """One part of the values, spread over the whole range so that the picture sharpens evenly."""
    scene = request.scene
    sweep = Sweep.of(
        scene.current, (request.get("parameter", Name), request.get("range", Interval))
    )
    part = request.get("part", Annotated[int, Field(ge=0, lt=_PARTS)])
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
