"""The Papers tab: a page for each paper, with its figures and its claims."""

from typing import Annotated

from dash import ALL, Dash, Input, Output, Patch, ctx, html
from pydantic import Field

from refugia.catalogue import from_catalogue
from refugia.papers.claims import Checked, check_claim, tally
from refugia.papers.comparisons import comparison_scene
from refugia.papers.library import paper_link, paper_named, paper_of, papers
from refugia.papers.measures import Verdict
from refugia.papers.schema import Figure, Paper, PaperModel
from refugia.papers.theorems import examine_all, paths_of
from refugia.scenes.links import model_link, to_link, whole_scene
from refugia.scenes.scene import Scene

from ..explore.controls import equations
from ..hosting.requests import Request, Step
from ..kit.ids import Ids
from ..kit.library import Job, Progress
from ..kit.panel import Node, Panel, callback
from ..kit.thumbnails import isoclines_thumbnail, scene_card, thumbnail
from ..kit.widgets import disclosure, heading, link, marked
from .flow_diagram import flow_diagram
from .theorems import reading_of

_CLAIMS_AT_ONCE = 6
_First = Annotated[int, Field(ge=0)] | None
_SIGNS = {Verdict.HOLDS: "✓", Verdict.ROUNDED: "≈", Verdict.DIFFERS: "≠", Verdict.UNCHECKABLE: "?"}


def _layout(ids: Ids) -> Node:
    words = (
        "Each verdict is computed now, from the equations. If you type in the paper’s values and "
        "get something else, look here first: the difference may not be yours."
    )
    shown = [("", "All"), *((verdict.name.lower(), verdict.capitalize()) for verdict in Verdict)]
    filters = [
        html.Button(
            label, className="chip", id={"filter": key}, **marked(aria_pressed=str(not key).lower())
        )
        for key, label in shown
    ]
    claims = [
        html.Div([heading("Claims"), html.Div(filters, className="tools")], className="card-head"),
        html.P([html.Strong(id="claims-tally"), " ", words], className="aside"),
        html.Div(id="claims"),
        Progress(id="claims-progress"),
    ]
    return Job(
        [html.Div(id="paper", className="view"), html.Section(claims, className="card")],
        name="paper",
        reads=["paper"],
        when={"tab": ["papers"]},
        clears={part: {"children": None} for part in ("paper", "claims", "claims-tally")},
        first="Opening the paper…",
        stopped="Stopped: this is unfinished.",
        className="view",
    )


def _connect(app: Dash, ids: Ids) -> None:
    chips = {"filter": ALL}
    outputs = Output("claims", "data-only"), Output(chips, "aria-pressed")

    @callback(app, *outputs, Input(chips, "n_clicks"))
    def show_only(_: list[int]) -> tuple[str, list[bool]]:
        pressed = ctx.triggered_id
        return pressed["filter"], [each["id"] == pressed for each in ctx.inputs_list[0]]


def _opening(scene: Scene, paper_id: str, name: str, **more: str) -> str:
    return to_link(scene.changed(paper=paper_id, figure=name, **more))


def _thumbnail(figure: Figure) -> Node:
    if figure.shows == "isoclines":
        return isoclines_thumbnail(figure.scene)
    return thumbnail(figure.scene, figure.shows == "portrait")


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


def _paper_page(scene: Scene) -> Node:
    paper_id = paper_of(scene)
    paper = paper_named(paper_id)
    others = [
        link(
            each.authors, paper_link(key), "chip", aria_current="page" if key == paper_id else None
        )
        for key, each in papers().items()
    ]
    words = [html.H3(paper.title), html.P(paper.account), html.P(paper.citation, className="aside")]
    diagram = flow_diagram(paper, from_catalogue(paper.models[0].id)) if paper.stocks else None
    figures = [
        scene_card(
            _opening(whole_scene(each.scene), paper_id, each.name),
            _thumbnail(each),
            each.name,
            each.caption,
        )
        for each in paper.figures
    ]
    comparisons = [
        scene_card(
            _opening(comparison_scene(each), paper_id, each.name, tab="compare"),
            thumbnail(each.scene),
            each.name,
            "Side by side, with linked sliders.",
        )
        for each in paper.comparisons
    ]
    return [
        html.Div(others, className="tools"),
        html.Section([html.Div(words), diagram], className="card paper-head"),
        _section("Figures", "Each opens live, with its sliders.", figures + comparisons),
        _section(
            "Models and theorems",
            "With the paper’s misprints corrected.",
            [_model_card(paper, entry, scene) for entry in paper.models],
        ),
    ]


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


def _check(request: Request) -> Step:
    """The paper's page first, and then its claims, a few at a time."""
    words = "Checking the claims…"
    if (first := request.get("first", _First)) is None:
        page = {"paper": {"children": _paper_page(request.scene)}, "claims": {"children": []}}
        return Step(page, {"first": 0}, words)
    paper, rows = paper_named(paper_of(request.scene)), Patch()
    total = len(paper.claims)
    last = min(first + _CLAIMS_AT_ONCE, total)
    rows.extend([_claim_row(check_claim(paper, index)) for index in range(first, last)])
    if last < total:
        return Step({"claims": {"children": rows}}, {"first": last}, words, last / total)
    summary = tally([check_claim(paper, k) for k in range(total)]) if total else ""
    return Step({"claims": {"children": rows}, "claims-tally": {"children": summary.capitalize()}})


VIEW = Panel(_layout, _connect, {"paper": _check}, tab="papers", title="Papers")
