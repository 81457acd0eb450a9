"""The header's model picker."""

import itertools

from dash import Dash, Input, Output, html, no_update

from refugia.catalogue import matching, model_shelf
from refugia.counts.examples import example_shelf
from refugia.model import Model
from refugia.papers.library import paper_shelf
from refugia.scenes.links import model_link
from refugia.scenes.scene import checked_scene

from ..kit.ids import Ids
from ..kit.library import Field, Follow
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.thumbnails import scene_card, thumbnail
from ..kit.widgets import button, dialog, faults, marked


def opener() -> Node:
    title = Follow(id="model-title", reads=[], className="")
    label, popup = (
        [title, html.Span("▾", **marked(aria_hidden="true"))],
        {"aria_haspopup": "dialog"},
    )
    return button(
        label, title="Choose a model", attributes=popup, id="model-picker", opens="picker"
    )


def _layout(ids: Ids) -> Node:
    hint = "A .toml or XPPAUT .ode file. You can also drop it on the page."
    own = [
        button("New model", "primary", sends="edit-wanted", argument={"new": True}, does="close"),
        button("Open a file…", does="choose-file"),
        html.Span(hint, className="aside"),
    ]
    search = Field(
        id="model-search",
        kind="search",
        label="Search the models",
        value="",
        attributes={"placeholder": "Search: Ricker, refuge, delay…", "type": "search"},
    )
    parts = html.Div([search, *own], className="tools"), html.Div(id="gallery")
    return dialog("picker", "Choose a model", *parts)


def _card(model: Model) -> Node:
    link = model_link(model.id)
    return scene_card(link, thumbnail(link), model.title, model.about.summary)


def gallery(query: str = "") -> Node:
    if not (found := matching(query)):
        return html.P(
            f"No model matches “{query:.60}”. Try another word, or type your own in New model.",
            role="status",
        )
    groups = itertools.groupby(found, lambda model: model.about.group)
    sections = [
        html.Section([html.H3(group or "More models"), html.Div([*map(_card, models)])])
        for group, models in groups
    ]
    return [*sections, faults(model_shelf().faults + paper_shelf().faults + example_shelf().faults)]


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("model-title", "children"), Input("model-title", "scene"))
    def show_title(fields: Fields) -> str:
        return checked_scene(fields).base.title

    @callback(
        app, Output("gallery", "children"), Input("picker", "open"), Input("model-search", "value")
    )
    def show_models(is_open: bool, query: str) -> Node:
        return gallery(str(query or "")) if is_open else no_update


PANEL = Panel(_layout, _connect)
