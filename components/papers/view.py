"""The Papers tab: a page for each paper, with its figures and its claims."""

from typing import Annotated

from dash import html
from pydantic import Field

from refugia.catalogue import from_catalogue
from refugia.papers.claims import Checked, check_claim, tally
from refugia.papers.library import paper_link, paper_named, paper_of, papers
from refugia.papers.measures import Verdict
from refugia.papers.schema import Paper, PaperModel
from refugia.papers.theorems import examine_all, paths_of
from refugia.scenes.links import model_link, to_link, whole_scene
from refugia.scenes.scene import Scene

from ..explore.controls import equations
from ..hosting.requests import Answer, Request, heavy
from ..kit.thumbnails import scene_card, thumbnail
from ..kit.widgets import Node, disclosure, heading, link, marked, progress
from .flow_diagram import flow_diagram
from .theorems import reading_of

_CLAIMS_AT_ONCE = 6
_SIGNS = {Verdict.HOLDS: "✓", Verdict.ROUNDED: "≈", Verdict.DIFFERS: "≠", Verdict.UNCHECKABLE: "?"}
_ClaimIndex = Annotated[int, Field(ge=0)]


def layout() -> Node:
    words = (
        "Each verdict is computed now, from the equations. If you type in the paper’s values and "
        "get something else, look here first: the difference may not be yours."
    )
    shown = [("", "All"), *((verdict.name.lower(), verdict.capitalize()) for verdict in Verdict)]
    filters = [
        html.Button(
            label, className="chip", **marked(data_filter=key, aria_pressed=str(not key).lower())
        )
        for key, label in shown
    ]
    claims = [
        html.Div([heading("Claims"), html.Div(filters, className="tools")], className="card-head"),
        html.P([html.Strong(id="claims-tally"), " ", words], className="aside"),
        html.Div(id="claims"),
        progress("claims-progress"),
    ]
    return [html.Div(id="paper", className="view"), html.Section(claims, className="card")]


def _opening(target: str, paper_id: str, name: str, **more: str) -> str:
    return to_link(whole_scene(target).changed(paper=paper_id, figure=name, **more))


def _section(title: str, note: str, cards: list[Node]) -> Node:
    parts = [html.H2(title), html.P(note, className="aside"), html.Div(cards, className="cards")]
    return html.Section(parts, className="card") if cards else None


def _model_card(paper: Paper, entry: PaperModel, present: Scene) -> Node:
    """A model with its theorems, at the sliders' values if it is the one on screen."""
    scene = present if present.model == entry.id else whole_scene(model_link(entry.id))
    model, rows = scene.current, []
    for case in examine_all(paper, model, paths_of(scene)):
        verdict, reading = reading_of(case)
        words: Node = [
            f"{case.theorem.where}: {case.theorem.title}. ",
            html.Span(reading, className="verdict"),
        ]
        rows.append(html.Li(words, **marked(data_verdict=verdict)))
    parts = [
        link(f"{entry.name}: {model.title}", to_link(scene.changed(tab="explore", figure=""))),
        equations(model),
        disclosure(f"{len(rows)} theorems and conditions", html.Ul(rows)) if rows else None,
        link("Test them with the sliders", to_link(scene.changed(tab="theorems", figure=""))),
    ]
    return html.Div(parts, className="paper-model")


@heavy
def paper_page(request: Request) -> Answer:
    paper_id = paper_of(request.scene)
    paper = paper_named(paper_id)
    others = [
        link(each.authors, paper_link(key), "chip", aria_current=key == paper_id and "page")
        for key, each in papers().items()
    ]
    words = [html.H3(paper.title), html.P(paper.account), html.P(paper.citation, className="aside")]
    diagram = flow_diagram(paper, from_catalogue(paper.models[0].id)) if paper.stocks else None
    figures = [
        scene_card(
            _opening(each.scene, paper_id, each.name),
            thumbnail(each.scene, each.shows == "portrait"),
            each.name,
            each.caption,
        )
        for each in paper.figures
    ]
    comparisons = [
        scene_card(
            _opening(each.scene, paper_id, each.name, tab="compare"),
            thumbnail(each.scene),
            each.name,
            "Side by side, with linked sliders.",
        )
        for each in paper.comparisons
    ]
    content = [
        html.Div(others, className="tools"),
        html.Section([html.Div(words), diagram], className="card paper-head"),
        _section("Figures", "Each opens live, with its sliders.", figures + comparisons),
        _section(
            "Models and theorems",
            "With the paper’s misprints corrected.",
            [_model_card(paper, entry, request.scene) for entry in paper.models],
        ),
    ]
    return {"content": content}


def _claim_row(claim: Checked) -> Node:
    verdict = html.Span(f"{_SIGNS[claim.verdict]} {claim.verdict}", className="verdict")
    computed = [html.P([html.B("Computed: "), claim.computed])]
    computed += [html.P(claim.cause, className="aside")] * bool(claim.cause)
    show = link("Show", claim.link, aria_label=f"Show {claim.where}: {claim.claim}")
    return html.Div(
        [html.B(claim.where), html.P(claim.claim), html.Div(computed), verdict, show],
        className="claim",
        **marked(data_verdict=claim.verdict.name.lower()),
    )


@heavy
def claims(request: Request) -> Answer:
    paper = paper_named(paper_of(request.scene))
    first, total = request.get("first", _ClaimIndex, 0), len(paper.claims)
    last = min(first + _CLAIMS_AT_ONCE, total)
    rows = [_claim_row(check_claim(paper, index)) for index in range(first, last)]
    summary = tally([check_claim(paper, k) for k in range(total)]) if 0 < last == total else ""
    return {"content": rows, "done": last, "total": total, "tally": summary.capitalize()}


def origin(scene: Scene) -> Node:
    """Which figure a scene was opened from, and what in it is ours."""
    if not scene.figure or scene.paper not in papers():
        return None
    paper = papers()[scene.paper]
    notes = {each.name: f"{each.caption} {each.ours}" for each in paper.figures}
    notes |= {each.name: each.note for each in paper.comparisons}
    if scene.figure not in notes:
        return None
    back = link(paper.authors, paper_link(scene.paper))
    return html.P(["Opened from ", back, ", ", html.B(scene.figure), f". {notes[scene.figure]}"])


CALLBACKS = {"paper": paper_page, "claims": claims}
