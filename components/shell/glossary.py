"""The technical words, explained. A card's ? button shows those that the card uses."""

import tomllib
from importlib import resources

from dash import html

from ..hosting.requests import Answer, Request
from ..kit.widgets import Node, action, dialog, marked


def layout() -> Node:
    return dialog(
        "glossary",
        "What the words mean",
        html.Dl(id="words"),
        action("Show every word", "all-words"),
    )


def words(_: Request) -> Answer:
    text = (resources.files("refugia.assets") / "glossary.toml").read_text("utf-8")
    return {
        "content": [
            html.Div(
                [html.Dt(each["name"]), html.Dd(each["means"])],
                **marked(data_seen_as=each["seen_as"]),
            )
            for each in tomllib.loads(text)["words"]
        ]
    }


CALLBACKS = {"words": words}
