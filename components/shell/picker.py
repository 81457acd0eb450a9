"""The header's model picker."""

import itertools

from dash import html

from refugia.catalogue import catalogue, model_shelf
from refugia.counts.examples import example_shelf
from refugia.model import Model
from refugia.papers.library import paper_shelf
from refugia.scenes.links import model_link

from ..hosting.requests import Answer, Request
from ..kit.thumbnails import scene_card, thumbnail
from ..kit.widgets import Node, action, dialog, faults, marked


def button() -> Node:
    label = [html.Span(id="model-title"), html.Span("▾", **marked(aria_hidden="true"))]
    return action(label, "pick", "Choose a model", id="model-picker", aria_haspopup="dialog")


def layout() -> Node:
    own = [
        action("New model", "new-model", className="primary"),
        action("Open a file…", "choose-file"),
        html.Span(
            "A .toml or XPPAUT .ode file. You can also drop it on the page.", className="aside"
        ),
    ]
    return dialog(
        "picker", "Choose a model", html.Div(own, className="tools"), html.Div(id="gallery")
    )


def _card(model: Model) -> Node:
    link = model_link(model.id)
    return scene_card(link, thumbnail(link), model.title, model.about.summary)


def gallery(_: Request) -> Answer:
    groups = itertools.groupby(catalogue().values(), lambda model: model.about.group)
    return {
        "content": [
            html.Section([html.H3(group or "More models"), html.Div([*map(_card, models)])])
            for group, models in groups
        ]
        + [faults(model_shelf().faults + paper_shelf().faults + example_shelf().faults)]
    }


CALLBACKS = {"gallery": gallery}
