"""The list of equilibria, and the work behind the one that is opened."""

from typing import Any

import numpy as np
from dash import html

from refugia.equations.mathml import MathML
from refugia.model import Model
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.equilibria.stability import Equilibrium, RouthHurwitz, routh_hurwitz
from refugia.scenes.snapshot import Snapshot
from refugia.wording.narration import kind_in_words
from refugia.wording.words import assignments, figure, spectrum

from .. import marks
from ..hosting.requests import Answer, Request
from ..kit.widgets import Node, heading, maths, patch_button, plot_card, table, wide


def layout() -> Node:
    head = [heading("Equilibria"), html.P(id="equilibria-message", className="aside")]
    plots = [
        plot_card("eigenvalue-plane", "Eigenvalues"),
        plot_card("trace-plane", "Trace and determinant"),
    ]
    work = [html.Div(id="work-text"), html.Div(plots, className="pair")]
    return html.Section(
        [
            html.Div(head, className="card-head"),
            html.Div(id="equilibria-list"),
            html.Div(id="cycles"),
            html.Div(work, id="work", hidden=True),
        ],
        id="equilibria",
        className="card",
    )


def rows(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Plain values rather than components, since these go out with every frame."""
    model, ranges = snapshot.scene.current, snapshot.ranges
    plotted = [model.variables[i] for i in snapshot.scene.plotted]
    listed = []
    for each in snapshot.equilibria:
        inside = all(ranges[name][0] <= each.state[name] <= ranges[name][1] for name in plotted)
        listed.append(
            {
                "shape": marks.stability_shape(each)[0],
                "state": assignments(model, each.state, 5),
                "kind": each.kind,
                "words": kind_in_words(each) + ("" if inside else " Outside the plot."),
                "eigenvalues": spectrum(each.eigenvalues.tolist()),
            }
        )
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


def _steps(model: Model, each: Equilibrium, index: int) -> Node:
    setter, size = MathML(model.symbols), len(model.variables)
    work = routh_hurwitz(model, each)
    entries = model.system.jacobian
    numbers = setter.matrix([_value(setter, value) for value in each.jacobian.flat], size)
    start = setter.row(setter.word("J"), setter.operator("="))
    matrices = [html.P("In symbols it is too long to show.")]
    if sum(entry.size for entry in entries) < 1500:
        matrices = [
            maths(setter.row(start, setter.matrix([*map(setter.write, entries)], size)), True)
        ]
    matrices.append(maths(setter.row(start, numbers), True))
    head = [
        html.H3(f"E{index}, {each.kind}: the work"),
        patch_button("×", {"opened": 0}, "icon", aria_label="Close the work"),
    ]
    steps: list[Node] = [
        [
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
    return [html.Div(head, className="card-head"), html.Ol([html.Li(step) for step in steps])]


def _eigenvalue_plane(each: Equilibrium) -> marks.Figure:
    values = each.eigenvalues
    across, up = (1.4 * float(np.abs(part).max()) for part in (values.real, values.imag))
    across, up = across or up or 1.0, up or across or 1.0
    drawn = [
        marks.line(marks.columns([[0.0, -up], [0.0, up]]), "muted", 1.5),
        marks.points(
            [[-across / 2, 0.85 * up], [across / 2, 0.85 * up]],
            "none",
            "muted",
            text=["shrinks", "grows"],
        ),
        marks.points(np.column_stack([values.real, values.imag]), "diamond", "accent"),
    ]
    axes = [marks.axis("real part", (-across, across)), marks.axis("imaginary part", (-up, up))]
    return marks.figure("Eigenvalues", axes, drawn)


def _trace_plane(trace: float, determinant: float) -> marks.Figure:
    wide = 1.4 * max(abs(trace), 2 * abs(determinant) ** 0.5) or 1.0
    tall, traces = wide**2 / 4, np.linspace(-wide, wide, 80)
    places = np.array([[-0.4, 0.85], [0.4, 0.85], [-0.76, 0.1], [0.76, 0.1], [0.5, -0.3]])
    regions = ["stable focus", "unstable focus", "stable node", "unstable node", "saddle"]
    drawn = [
        marks.line([traces, traces**2 / 4], "muted", 1.5),
        marks.line(
            marks.columns([[-wide, 0.0], [wide, 0.0], [0.0, 0.0], [0.0, tall]]), "muted", 1.5
        ),
        marks.points(places * [wide, tall], "none", "muted", text=regions),
        marks.points([[trace, determinant]], "diamond", "accent"),
    ]
    axes = [marks.axis("trace", (-wide, wide)), marks.axis("determinant", (-0.6 * tall, tall))]
    return marks.figure("Trace and determinant", axes, drawn)


def show_work(request: Request) -> Answer:
    model, index = request.scene.current, request.scene.opened
    found = shared_equilibria(model)
    if not 1 <= index <= len(found):
        return {"content": None}
    each = found[index - 1]
    answer = {"content": _steps(model, each, index)}
    if np.abs(each.jacobian).max() < 1e100:
        answer["eigenvalues"] = _eigenvalue_plane(each)
        if len(model.variables) == 2:
            first, second = routh_hurwitz(model, each).coefficients
            answer["trace"] = _trace_plane(-first, second)
    return answer


CALLBACKS = {"work": show_work}
