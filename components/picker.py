"""The header's model picker."""

import itertools
from functools import lru_cache

import numpy as np
from dash import html

from refugia.catalogue import catalogue, from_catalogue
from refugia.model import Model
from refugia.numerics.orbit import integrate

from .callbacks import Answer, Request
from .elements import Node, action, dialog, marked, tag
from .marks import species_colour

_WIDTH, _HEIGHT = 96, 56


def button() -> Node:
    label = [html.Span(id="model-title"), html.Span("▾", **marked(aria_hidden="true"))]
    return action(label, "pick", "Choose a model", id="model-picker", aria_haspopup="dialog")


def layout() -> Node:
    return dialog("picker", "Choose a model", html.Div(id="gallery"))


@lru_cache(maxsize=256)
def _thumbnail(model_id: str) -> Node:
    """The model's own time series, each variable at its own scale."""
    model = from_catalogue(model_id)
    orbit = integrate(model, model._checked_start(None), model.until, most_steps=20_000)
    t, states = orbit.curve(0.01, 400)
    low = np.minimum(states.min(axis=0), 0)
    heights = (states - low) / (states.max(axis=0) - low + 1e-300)
    lines = []
    for index, column in enumerate(heights.T):
        xs, ys = t / model.until * _WIDTH, _HEIGHT - 3 - column * (_HEIGHT - 6)
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        lines.append(tag("polyline", points=points, data_colour=species_colour(model, index)))
    return tag("svg", *lines, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")


def _card(model: Model) -> Node:
    words = html.Span([html.Strong(model.title), html.Span(model._about.summary)])
    return tag("a", _thumbnail(model.id), words, className="model", data_link=f"model/{model.id}")


def gallery(_: Request) -> Answer:
    groups = itertools.groupby(catalogue().values(), lambda model: model._about.group)
    return {
        "content": [
            html.Section([html.H3(group or "More models"), html.Div([*map(_card, models)])])
            for group, models in groups
        ]
    }


CALLBACKS = {"gallery": gallery}
