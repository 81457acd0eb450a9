"""The Theorems tab: each theorem about the model, tested at the sliders' values."""

import math

from dash import Dash, Input, Output, html

from refugia.equations.expression import Expr
from refugia.equations.mathml import MathML
from refugia.equations.parser import parse
from refugia.equations.relations import SIGNS, Relation, order, read_relation
from refugia.errors import RefugiaError
from refugia.model import Model
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.equilibria.invasion import invasions
from refugia.papers.library import paper_link, papers
from refugia.papers.quantities import Quantities
from refugia.papers.theorems import Examined, Tested, examine_all, paths_of
from refugia.scenes.scene import Scene, checked_scene
from refugia.wording.words import figure, listed, place

from ..kit.ids import PAGE, Ids
from ..kit.library import Follow
from ..kit.markup import maths
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.plots import figure_of, plot_card
from ..kit.widgets import disclosure, heading, link, marked, table, wide
from .theorem_plots import plots_of


def _layout(ids: Ids) -> Node:
    reads, when = ["parameters", "starts", "until", "camera"], {"tab": ["theorems"]}
    return Follow(id="theorems", reads=reads, when=when, className="view fading")


def _typeset(setter: MathML, relation: Relation) -> Node:
    left, right = setter.write(relation.left), setter.write(relation.right)
    return maths(setter.row(left, setter.operator(SIGNS[relation.op]), right), True)


def _condition(setter: MathML, each: Tested) -> Node:
    numbers = ""
    if each.sides:
        numbers = f"{figure(each.sides[0], 5)} {order(*each.sides)} {figure(each.sides[1], 5)}"
    status = "✓ met" if each.met else "✗ not met" if each.sides else "no value"
    parts = [
        html.Span(each.condition.label, className="aside"),
        wide(_typeset(setter, each.relation)),
        html.Span([numbers, html.Small(each.note)]),
        html.Span(status, className="verdict"),
    ]
    verdict = "holds" if each.met else "uncheckable"
    return html.Div(parts, className="condition", **marked(data_verdict=verdict))


def _definitions(setter: MathML, known: Quantities, exprs: list[Expr]) -> list[Node]:
    """The named terms that these expressions use, directly or through one another."""
    used: dict[str, Expr] = {}
    while names := sorted({n for e in exprs for n in e.names if n in known.terms} - used.keys()):
        exprs = [known.terms[name] for name in names]
        used |= dict(zip(names, exprs, strict=True))
    return [maths(setter.definition(name, expr), True) for name, expr in used.items()]


def reading_of(case: Examined) -> tuple[str, str]:
    """How the theorem and the numerics bear on each other."""
    if not case.applies:
        return "uncheckable", "It does not apply here"
    if case.contradicted:
        return "differs", "The numerics disagree with the paper"
    if case.met:
        return "holds", "Its conditions are met" if case.conditions else "It applies here"
    if case.theorem.exactly:
        return "uncheckable", "Not met, so it predicts the opposite"
    return "uncheckable", "Not met, so it says nothing either way"


def _card(case: Examined, slots: list[Node]) -> Node:
    theorem, setter = case.theorem, MathML(case.known.model.symbols)
    verdict, reading = reading_of(case)
    title = heading([theorem.title, html.Span(theorem.where, className="aside")])
    relations = [each.relation for each in case.conditions]
    bounds = [read_relation(text) for text in theorem.bounds]
    functions = {"V": theorem.lyapunov, "H": theorem.dulac}
    named = {name: parse(text) for name, text in functions.items() if text}
    formulas = [_typeset(setter, bound) for bound in bounds]
    formulas += [maths(setter.definition(name, expr), True) for name, expr in named.items()]
    sides = [side for each in relations + bounds for side in (each.left, each.right)]
    formulas += _definitions(setter, case.known, [*sides, *named.values()])
    parts = [
        html.Div([title, html.Span(reading, className="verdict")], className="card-head"),
        html.P(theorem.says),
        *(_condition(setter, each) for each in case.conditions),
        html.P([html.B("The numerics: "), case.finding.words], className="numerics"),
        disclosure("The formulas", *map(wide, formulas)) if formulas else None,
        html.Div(slots, className="pair") if slots else None,
    ]
    return html.Section(parts, className="card theorem", **marked(data_verdict=verdict))


def _invasions(model: Model) -> Node:
    verdicts = {1: "can invade", -1: "cannot invade", 0: "undecided: the rate is zero"}
    rows = [
        [
            f"E{each.number} at {place(each.equilibrium.vector, 4)}",
            listed([model.label(name) for name in each.invaders]),
            figure(each.rate, 4),
            "undefined" if math.isnan(each.rate) else verdicts[(each.rate > 0) - (each.rate < 0)],
        ]
        for each in invasions(model)
    ]
    words = (
        "A species persists only if a few of it can grow wherever it is missing. This tests the "
        "equilibria, but no cycles on the boundary. "
    )
    body = table(["Equilibrium", "Missing", "Rate of invasion", "So it"], rows)
    none = html.P("No listed equilibrium lacks a species.")
    note = html.P(words + shared_equilibria(model).message, className="aside")
    return html.Section([heading("Who can invade"), note, body if rows else none], className="card")


def examined(scene: Scene) -> Node:
    model, content, paths = scene.current, [], paths_of(scene)
    for paper_id, paper in papers().items():
        if not paper.has(scene.model):
            continue
        source = link(paper.authors, paper_link(paper_id))
        content.append(html.P(["The theorems of ", source, ", tested at the sliders’ values."]))
        for index, case in enumerate(examine_all(paper, model, paths)):
            slots = [
                plot_card(PAGE, f"{paper_id}-{index}-{n}", x.title, figure=figure_of(x, scene))
                for n, x in enumerate(plots_of(case, paths))
            ]
            content.append(_card(case, slots))
    unclaimed = html.P("No paper here states theorems about this model. This test fits any model.")
    return [*(content or [unclaimed]), _invasions(model)]


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("theorems", "children"), Input("theorems", "scene"))
    def show(fields: Fields) -> Node:
        try:
            return examined(checked_scene(fields))
        except RefugiaError as error:
            return str(error)


VIEW = Panel(_layout, _connect, tab="theorems", title="Theorems")
