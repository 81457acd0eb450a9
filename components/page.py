"""The page as a whole: its frame, and what fills it when a link is opened."""

from urllib.parse import unquote

from dash import html

from refugia.lessons.library import lesson_shelf
from refugia.links import from_link, to_link
from refugia.papers.library import paper_link, paper_shelf

from . import (
    bifurcations,
    comparison,
    controls,
    explore,
    lessons,
    outcomes,
    papers,
    phase_portrait,
    picker,
    sharing,
    theorems,
)
from .callbacks import Answer, Request
from .elements import Node, action, marked, menu

_TABS = {
    "explore": ("Explore", explore.layout),
    "bifurcations": ("Bifurcations", bifurcations.layout),
    "outcomes": ("Outcomes", outcomes.layout),
    "theorems": ("Theorems", theorems.layout),
    "papers": ("Papers", papers.layout),
    "compare": ("", comparison.layout),
}


def _header_tools() -> list[Node]:
    return [
        action("Lessons", "lessons"),
        action("Share", "share"),
        action("Present", "present", "Large type for a projector"),
        action(
            ["◐", html.Span(" Light or dark")], "theme", "Light or dark", aria_label="Light or dark"
        ),
    ]


def layout() -> Node:
    brand = html.H1([html.Span(className="logo"), html.Span("Refugia")])
    tabs = [
        html.Button(label, **marked(data_tab=name)) for name, (label, _) in _TABS.items() if label
    ]
    nav = html.Nav(tabs, **marked(aria_label="Views"))
    tools = html.Div([html.Div(_header_tools()), menu("More", *_header_tools())], id="header-tools")
    header = html.Header([brand, picker.button(), nav, tools])
    views = [
        html.Div(view(), className="view", hidden=name != "explore", **marked(data_view=name))
        for name, (_, view) in _TABS.items()
    ]
    main = html.Main([sharing.spare_bar(), html.Div(id="origin"), explore.story(), *views])
    dialogs = [picker.layout(), lessons.layout(), sharing.layout()]
    notices = html.Div(id="notices", role="status")
    spoken = html.Div(id="announcer", className="unseen", **marked(aria_live="polite"))
    return html.Div([header, controls.layout(), main, notices, spoken, *dialogs], id="page")


def _spelled_out(link: str) -> str:
    """paper/<id> and lesson/<id> are short for scenes."""
    kind, _, name = unquote(link.partition("?")[0]).strip("/").partition("/")
    if kind == "paper" and name in paper_shelf().items:
        return paper_link(name)
    return lessons.step_link(name, 0) if kind == "lesson" and name in lesson_shelf().items else link


def open_link(request: Request) -> Answer:
    scene, notices = from_link(_spelled_out(request.get("link", str)))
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
            "chosen": sharing.choices(model),
            "model-controls": controls.panel(model),
            "time-tools": controls.time_tools(model),
            "portrait-tools": phase_portrait.tools(model),
        },
    }


CALLBACKS = {"open": open_link}
