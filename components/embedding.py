"""An explorer for someone else's Dash app."""

import os
import re

from dash import Dash, dcc, html
from flask import Flask

from refugia.catalogue import catalogue, load
from refugia.cli.warmup import warm_up
from refugia.errors import RefugiaError
from refugia.model import Model, require_model
from refugia.scenes.scene import checked_scene, default_fields, scene_of

from .assembly import assemble
from .explore import controls, ticks, view
from .kit.ids import ANY_EXPLORER, Ids
from .kit.library import Stage
from .kit.panel import Node

_PANELS = (controls.PANEL, ticks.PANEL, view.VIEW)


def attach(app: Dash) -> None:
    """Add the explorers' routes, scripts, styles and callbacks. Once is enough for each app."""
    if not isinstance(getattr(app, "server", None), Flask):
        raise RefugiaError("attach needs a Dash app that runs on Flask, such as Dash(__name__).")
    if "refugia.turns" not in app.server.extensions:
        warm_up()
        assemble(app, _PANELS, ANY_EXPLORER, "_refugia/", "styles/explorer/")


def Explorer(model: Model | str | os.PathLike[str], id: str = "refugia") -> Node:
    """Sliders, the sentence, both plots and the equilibria. Its scene is in `<id>-scene`."""
    if not isinstance(id, str) or not re.fullmatch(r"[^.{}\s]+", id):
        raise RefugiaError(f"An explorer's id is text with no dot, brace or space, not {id!r:.40}.")
    model = load(model) if isinstance(model, str | os.PathLike) else model
    require_model(model)
    listed = catalogue().get(model.id)
    is_listed = listed is not None and (listed.system, listed.about) == (model.system, model.about)
    scene = checked_scene(default_fields(model)) if is_listed else scene_of(model)
    ids = Ids(id)
    sides = [
        html.Div([controls.PANEL.layout(ids), ticks.PANEL.layout(ids)], className="side"),
        html.Div([view.story(ids), view.VIEW.layout(ids)], className="view"),
    ]
    stage = Stage(
        html.Div(sides, className="explorer"), id=ids("stage"), name=id, store=ids.store, ticks={}
    )
    return html.Div([dcc.Store(id=ids.store, data=scene.model_dump(mode="json")), stage], id=id)
