"""An equilibrium as a paper would give it: in the parameters, with its conditions."""

from dash import html

from refugia.equations.mathml import MathML
from refugia.model import State
from refugia.numerics.symbolic.formulas import formula_at
from refugia.scenes.scene import Scene
from refugia.wording.formulas import equilibrium_latex, jacobian_in, sections_of

from ..kit.formula_rows import copy_latex, formula_rows
from ..kit.markup import maths
from ..kit.panel import Node
from ..kit.widgets import disclosure, wide


def in_formulas(scene: Scene, state: State) -> Node:
    model = scene.current
    found, each = formula_at(model, scene.base, state)
    if each is None:
        special = "No formula gives this equilibrium at these values. " * bool(found.equilibria)
        return html.P(special + found.message, className="aside")
    values = each._values(model.parameters, state)
    sections = [
        html.Section([html.H4(title), *formula_rows(model, rows, values)])
        for title, rows in sections_of(model, each).items()
    ]
    matrix = wide(maths(jacobian_in(MathML(model.symbols), each), True))
    foot = [html.P(found.message, className="aside"), copy_latex(equilibrium_latex(model, each))]
    return html.Div(
        [
            html.Div(sections, className="formulas"),
            disclosure("The Jacobian J there", matrix),
            html.Div(foot, className="tools"),
        ],
        className="in-formulas",
    )
