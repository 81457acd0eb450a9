"""The work behind an equilibrium's stability, step by step."""

import numpy as np
from dash import html

from refugia.equations.mathml import MathML
from refugia.figures.stability import eigenvalue_plane, trace_plane
from refugia.model import Array, Model
from refugia.numerics.equilibria.characteristic import characteristic
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.equilibria.stability import Equilibrium, RouthHurwitz, classify, routh_hurwitz
from refugia.numerics.equilibria.totals import reduced
from refugia.numerics.solvers.kinds import SystemKind
from refugia.scenes.scene import Scene
from refugia.wording.narration import kind_in_words
from refugia.wording.words import figure, unbroken_spectrum

from ..kit.ids import Ids
from ..kit.library import Arrival
from ..kit.markup import maths
from ..kit.panel import Node
from ..kit.plots import figure_of, plot_card
from ..kit.widgets import button, table, wide
from .in_formulas import in_formulas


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
                f"The eigenvalues are {unbroken_spectrum(each.eigenvalues.tolist(), 5)}. "
                "A negative real part shrinks a push, and an imaginary part turns it. "
                f"{kind_in_words(each)}"
            )
        ],
    ]
    return _numbered(each, index, steps)


def _matrix(setter: MathML, name: str, values: Array) -> Node:
    entries = setter.matrix([_value(setter, value) for value in values.flat], len(values))
    return maths(setter.row(setter.name(name), setter.operator("="), entries), True)


def _map_steps(each: Equilibrium, index: int) -> Node:
    sizes = unbroken_spectrum(sorted({*np.abs(each.eigenvalues).round(12).tolist()}), 5)
    steps: list[Node] = [
        [
            html.P(
                "The Jacobian J says how each next value responds to a small push in each variable."
            ),
            wide(_matrix(MathML(), "J", each.jacobian)),
        ],
        html.P(
            "Each step multiplies a push by an eigenvalue of J. These multipliers are "
            f"{unbroken_spectrum(each.eigenvalues.tolist(), 5)}."
        ),
        html.P(
            f"Every push shrinks if they all lie inside the unit circle: their size, here {sizes}, "
            "must be below 1. A negative one flips a push at each step, and an imaginary part "
            f"turns it. {kind_in_words(each)}"
        ),
    ]
    return _numbered(each, index, steps)


def _delay_steps(model: Model, each: Equilibrium, index: int) -> Node:
    setter = MathML()
    equation = characteristic(model.system, model.vector, each.vector, each.jacobian)
    lengths = np.unique(equation.lengths)
    names = ["B"] if len(lengths) == 1 else [f"B{k}" for k in range(1, len(lengths) + 1)]
    rounding = np.abs(equation.present) < 1e-14 * np.abs(equation.delayed).sum(0)
    matrices = [_matrix(setter, "A", np.where(rounding, 0.0, equation.present))]
    parts = [setter.word("lambda"), setter.word("I"), setter.operator("-"), setter.word("A")]
    for name, length in zip(names, lengths, strict=True):
        matrices.append(_matrix(setter, name, equation.delayed[equation.lengths == length].sum(0)))
        power = setter.row(_value(setter, -length), setter.word("lambda"))
        parts += [
            setter.operator("-"),
            setter.name(name),
            setter.script(setter.word("e"), power, True),
        ]
    left = setter.row(setter.function("det"), setter.fenced(setter.row(*parts)))
    steps: list[Node] = [
        [
            html.P("A says how the rates respond to a small push now, and B to one in the past."),
            wide(*matrices),
        ],
        [
            html.P("A push grows or shrinks at rates λ that solve the characteristic equation:"),
            wide(maths(setter.row(left, setter.operator("="), setter.digits("0")), True)),
        ],
        html.P(
            "A delay can give it infinitely many roots, and the rightmost decide. Found "
            f"numerically, they are {unbroken_spectrum(each.eigenvalues[::-1].tolist(), 4)}. "
            "A negative real part shrinks a push, and an imaginary part makes it swing. "
            f"{kind_in_words(each)}"
        ),
    ]
    return _numbered(each, index, steps)


def _growth_steps(each: Equilibrium, index: int, remarks: list[str]) -> Node:
    sentences = [
        *remarks,
        "The rates have no ordinary derivative here, so each missing species is judged by its "
        "growth per head as it arrives alone, in ever smaller numbers.",
        "With the eigenvalues of the species that are present, that gives "
        f"{unbroken_spectrum(each.eigenvalues.tolist(), 5)}. {kind_in_words(each)}",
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
    if each._of is SystemKind.MAP:
        steps = _map_steps(each, scene.opened)
    elif each._of is not SystemKind.FLOW:
        steps = _delay_steps(model, each, scene.opened)
    elif not np.isfinite(each.jacobian).all() and not np.isnan(each.eigenvalues).any():
        steps = _growth_steps(each, scene.opened, remarks)
    else:
        steps = _steps(model, each, scene.opened, remarks)
    if np.abs(each.jacobian).max() < 1e100 and np.isfinite(each.eigenvalues).all():
        charts["eigenvalue-plane"] = eigenvalue_plane(each)
        if len(model.variables) == 2 and each._of is SystemKind.FLOW:
            first, second = routh_hurwitz(model, each).coefficients
            charts["trace-plane"] = trace_plane(-first, second)
    plots = [
        plot_card(ids, part, chart.title, figure=figure_of(chart, scene))
        for part, chart in charts.items()
    ]
    if model.system.is_ordinary:
        steps.insert(1, in_formulas(scene, found[scene.opened - 1].state))
    arrival = Arrival(token=scene.opened, within=".equilibria", block="start")
    shape = "round" if each._of is SystemKind.MAP else "pair"
    return [*steps, html.Div(plots, className=shape), arrival]
