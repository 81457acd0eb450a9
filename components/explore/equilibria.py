"""The list of equilibria, and the work behind the one that is opened."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, html

from refugia.equations.mathml import MathML
from refugia.figures.palette import stability_shape
from refugia.figures.stability import eigenvalue_plane, trace_plane
from refugia.model import Model
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.equilibria.stability import Equilibrium, RouthHurwitz, classify, routh_hurwitz
from refugia.numerics.equilibria.totals import reduced
from refugia.scenes.scene import Scene, checked_scene
from refugia.scenes.snapshot import Snapshot
from refugia.wording.narration import kind_in_words
from refugia.wording.words import assignments, figure, spectrum

from ..kit.ids import Ids, calling_ids
from ..kit.library import Arrival, Findings, Follow, Live
from ..kit.markup import maths
from ..kit.panel import Fields, Node, callback
from ..kit.plots import figure_of, plot_card
from ..kit.widgets import button, heading, table, wide
from .in_formulas import in_formulas


def layout(ids: Ids) -> Node:
    known = Live(
        id=ids("equilibria-message"), name="equilibria-message", tag="p", className="aside"
    )
    reads = ["opened", "parameters", "starts"]
    parts = [
        html.Div([heading("Equilibria", ids), known], className="card-head"),
        Findings(id=ids("equilibria-list"), name="equilibria-list"),
        html.Div(id=ids("cycles"), className="cycles"),
        Follow(id=ids("work"), reads=reads, when={"opened": True}, className="work fading"),
    ]
    return html.Section(parts, id=ids("equilibria"), className="card equilibria")


def rows(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Plain values rather than components, since these go out with every frame."""
    model, ranges = snapshot.scene.current, snapshot.ranges
    plotted = [model.variables[i] for i in snapshot.scene.plotted]
    listed = []
    for number, each in enumerate(snapshot.equilibria, 1):
        inside = all(ranges[name][0] <= each.state[name] <= ranges[name][1] for name in plotted)
        words = kind_in_words(each)
        if np.isnan(each.jacobian.diagonal()).any() and not np.isnan(each.eigenvalues).any():
            words += " Judged one species at a time."
        cells = {
            "state": assignments(model, each.state, 5),
            "kind": each.kind,
            "words": words + ("" if inside else " Outside the plot."),
            "eigenvalues": f"λ = {spectrum(each.eigenvalues.tolist())}",
            "more": "Show why",
        }
        listed.append({"shape": stability_shape(each)[0], "title": f"E{number}", "cells": cells})
    return listed


def _value(setter: MathML, value: float) -> str:
    return setter.number(f"{value:.5g}") if np.isfinite(value) else setter.function("undefined")


def _polynomial(setter: MathML, coefficients: list[float]) -> str:
    def power(degree: int) -> str:
        variable = setter.word("lambda")
        raised = setter.script(variable, setter.digits(str(degree)), True)
        return raised if degree > 1 else variable * degree

    parts = [power(len(coefficients))]
    for index, value in enumerate(coefficients, 1):
        sign = setter.operator("-" if value < 0 else "+")
        parts += [sign, _value(setter, abs(value)), power(len(coefficients) - index)]
    return setter.row(*parts, setter.operator("="), setter.digits("0"))


def _conditions(work: RouthHurwitz) -> Node:
    a, size = work.coefficients, len(work.coefficients)
    if size <= 2:
        conditions = list(zip(["a₁ = −trace", "a₂ = determinant"], a, strict=False))
    elif size == 3:
        conditions = [("a₁", a[0]), ("a₃", a[2]), ("a₁a₂ − a₃", work.minors[1])]
    else:
        conditions = [(f"Hurwitz minor {k}", value) for k, value in enumerate(work.minors, 1)]
    verdicts = {1: "✓ met", 0: "exactly zero", -1: "✗ not met"}
    return table(
        ["Must be positive", "Value", "Verdict"],
        (
            [name, figure(value, 5), verdicts.get(np.sign(value), "undefined")]
            for name, value in conditions
        ),
    )


def _numbered(each: Equilibrium, index: int, steps: list[Node]) -> Node:
    head = [
        html.H3(f"E{index}, {each.kind}: the work"),
        button("×", "icon", spoken="Close the work", patch={"opened": 0}),
    ]
    return [html.Div(head, className="card-head"), html.Ol([html.Li(step) for step in steps])]


def _steps(model: Model, each: Equilibrium, index: int, remarks: list[str]) -> Node:
    setter, size = MathML(model.symbols), len(model.variables)
    work = routh_hurwitz(model, each)
    entries = model.system.jacobian
    numbers = setter.matrix([_value(setter, value) for value in each.jacobian.flat], size)
    start = setter.row(setter.word("J"), setter.operator("="))
    matrices: list[Node] = [html.P("In symbols it is too long to show.")]
    if sum(entry.size for entry in entries) < 1500:
        matrices = [
            maths(setter.row(start, setter.matrix([*map(setter.write, entries)], size)), True)
        ]
    matrices.append(maths(setter.row(start, numbers), True))
    steps: list[Node] = [
        [
            *map(html.P, remarks),
            html.P("The Jacobian J says how each rate responds to a small push in each variable."),
            wide(*matrices),
        ],
        [
            html.P(
                "A push grows or shrinks at rates λ, the eigenvalues, which solve det(λI − J) = 0:"
            ),
            wide(maths(_polynomial(setter, work.coefficients), True)),
        ],
        [
            html.P(
                "With its coefficients called a₁, a₂, …, the Routh–Hurwitz conditions say "
                "whether every push shrinks."
            ),
            _conditions(work),
        ],
        [
            html.P(
                f"The eigenvalues are {spectrum(each.eigenvalues.tolist(), 5)}. A negative real "
                f"part shrinks a push, and an imaginary part turns it. {kind_in_words(each)}"
            )
        ],
    ]
    return _numbered(each, index, steps)


def _growth_steps(each: Equilibrium, index: int, remarks: list[str]) -> Node:
    sentences = [
        *remarks,
        "The rates have no ordinary derivative here, so each missing species is judged by its "
        "growth per head as it arrives alone, in ever smaller numbers.",
        "With the eigenvalues of the species that are present, that gives "
        f"{spectrum(each.eigenvalues.tolist(), 5)}. {kind_in_words(each)}",
    ]
    if np.isnan(each.jacobian.diagonal()).any():
        sentences.append(
            "When several arrive together, their growth depends on their proportions, so some "
            "mixtures may fare differently."
        )
    return _numbered(each, index, [html.P(sentence) for sentence in sentences])


def work_shown(scene: Scene, ids: Ids) -> Node:
    model, found = scene.current, shared_equilibria(scene.current, prove=True)
    if not 1 <= scene.opened <= len(found):
        return None
    each, charts = found[scene.opened - 1], {}
    remarks = []
    if reduction := reduced(model):
        model, each = reduction.model, classify(reduction.model, each.vector[reduction.kept])
        remarks = [f"{reduction.sentence} That leaves {', '.join(model.variables)} free to change."]
    if not np.isfinite(each.jacobian).all() and not np.isnan(each.eigenvalues).any():
        steps = _growth_steps(each, scene.opened, remarks)
    else:
        steps = _steps(model, each, scene.opened, remarks)
    if np.abs(each.jacobian).max() < 1e100:
        charts["eigenvalue-plane"] = eigenvalue_plane(each)
        if len(model.variables) == 2:
            first, second = routh_hurwitz(model, each).coefficients
            charts["trace-plane"] = trace_plane(-first, second)
    plots = [
        plot_card(ids, part, chart.title, figure=figure_of(chart, scene))
        for part, chart in charts.items()
    ]
    steps.insert(1, in_formulas(scene, found[scene.opened - 1].state))
    arrival = Arrival(token=scene.opened, within=".equilibria", block="start")
    return [*steps, html.Div(plots, className="pair"), arrival]


def connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output(ids("work"), "children"), Input(ids("work"), "scene"))
    def show_work(fields: Fields) -> Node:
        return work_shown(checked_scene(fields), calling_ids())
