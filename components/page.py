"""The page as a whole: its frame, and what fills it when a link is opened."""

from dash import html

from refugia.links import from_link, to_link
from refugia.papers.library import paper_link
from refugia.papers.library import papers as all_papers

from . import (
    bifurcations,
    comparison,
    controls,
    explore,
    outcomes,
    papers,
    phase_portrait,
    picker,
    theorems,
)
from .callbacks import Answer, Request
from .elements import Node, marked

_TABS = {
    "explore": ("Explore", explore.layout),
    "bifurcations": ("Bifurcations", bifurcations.layout),
    "outcomes": ("Outcomes", outcomes.layout),
    "theorems": ("Theorems", theorems.layout),
    "papers": ("Papers", papers.layout),
    "compare": ("", comparison.layout),
}


def layout() -> Node:
    brand = html.H1([html.Span(className="logo"), html.Span("Refugia")])
    tabs = [
        html.Button(label, **marked(data_tab=name)) for name, (label, _) in _TABS.items() if label
    ]
    header = html.Header([brand, picker.button(), html.Nav(tabs, **marked(aria_label="Views"))])
    views = [
        html.Div(view(), className="view", hidden=name != "explore", **marked(data_view=name))
        for name, (_, view) in _TABS.items()
    ]
    main = html.Main([html.Div(id="origin"), explore.story(), *views])
    notices = html.Div(id="notices", role="status")
    spoken = html.Div(id="announcer", className="unseen", **marked(aria_live="polite"))
    return html.Div([header, controls.layout(), main, notices, spoken, picker.layout()], id="page")


def open_link(request: Request) -> Answer:
    link = request.get("link", str)
    kind, _, name = link.partition("?")[0].strip("/").partition("/")
    scene, notices = from_link(
        paper_link(name) if kind == "paper" and name in all_papers() else link
    )
    model = scene.base
    variables = zip(model.variables, model._system.signed, strict=True)
    return {
        "scene": scene.model_dump(),
        "link": to_link(scene),
        "notices": notices,
        "title": model.title,
        "variables": [
            {
                "name": name,
                "symbol": model._symbol(name),
                "label": model._label(name),
                "signed": signed,
            }
            for name, signed in variables
        ],
        "parameters": list(model.parameters),
        "parts": {
            "diagram-tools": bifurcations.tools(model),
            "map-tools": outcomes.tools(model),
            "origin": papers.origin(scene),
            "controls": controls.panel(model),
            "time-tools": controls.time_tools(model),
            "portrait-tools": phase_portrait.tools(model),
        },
    }


CALLBACKS = {"open": open_link}
