"""The page as a whole: its frame, and what fills it when a link is opened."""

from dash import html

from refugia.links import from_link, to_link

from . import controls, explore, phase_portrait, picker
from .callbacks import Answer, Request
from .elements import Node, marked


def layout() -> Node:
    brand = html.H1([html.Span(className="logo"), html.Span("Refugia")])
    header = html.Header([brand, picker.button()])
    main = html.Main([explore.story(), html.Div(explore.layout(), className="view")])
    notices = html.Div(id="notices", role="status")
    spoken = html.Div(id="announcer", className="unseen", **marked(aria_live="polite"))
    return html.Div([header, controls.layout(), main, notices, spoken, picker.layout()], id="page")


def open_link(request: Request) -> Answer:
    scene, notices = from_link(request.get("link", str))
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
        "parts": {
            "controls": controls.panel(model),
            "time-tools": controls.time_tools(model),
            "portrait-tools": phase_portrait.tools(model),
        },
    }


CALLBACKS = {"open": open_link}
