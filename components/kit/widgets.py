"""Small pieces that every panel builds from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html
from flask import current_app

from refugia.model import Model
from refugia.wording.words import named

from .ids import PAGE, Ids
from .library import Action, Dialog, Field
from .panel import Node


def marked(**attributes: Any) -> dict[str, Any]:
    """Hyphenated attributes for a component."""
    return {key.replace("_", "-"): x for key, x in attributes.items() if x is not None}


def button(
    label: Node,
    className: str = "",
    title: str | None = None,
    spoken: str | None = None,
    attributes: Mapping[str, Any] | None = None,
    **does: Any,
) -> Node:
    """`does` has the props of an Action."""
    look = marked(className=className, title=title, aria_label=spoken, **attributes or {})
    return Action(label, attributes=look, **does)


def toggle(label: Node, *field: str, className: str = "chip", **more: Any) -> Node:
    """A switch for a true-or-false field of the scene, or for a list's member."""
    more["attributes"] = {"data_member": field[-1], **more.get("attributes", {})}
    return button(label, className, toggle=field, shows="pressed", **more)


def number_box(label: str, *path: str | int, **more: Any) -> Node:
    return Field(kind="number", label=label, path=path, **more)


def select(label: str, options: Iterable[tuple[str, str]], *path: str, **more: Any) -> Node:
    return Field(kind="select", label=label, options=list(options), path=path or None, **more)


def parameter_options(model: Model) -> list[tuple[str, str]]:
    return [(name, named(model, name)) for name in model.parameters]


def disclosure(summary: Node, *children: Node, **more: Any) -> Node:
    return html.Details([html.Summary(summary), *children], **more)


def menu(label: str, *items: Node) -> Node:
    return disclosure(label, html.Div(list(items)), className="menu")


def wide(*children: Node, className: str = "") -> Node:
    """Content that may be wider than its place, and then scrolls."""
    return html.Div(list(children), className=f"scroller {className}", tabIndex=0)


def table(head: Iterable[Node], rows: Iterable[Iterable[Node]]) -> Node:
    header = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in head]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return wide(html.Table([header, body]))


def heading(title: Node, ids: Ids = PAGE) -> Node:
    """A card's title. On the page, it has a button that explains the card's words."""
    words = "What the words here mean"
    explain = button("?", "explain", words, words, does="explain", opens="glossary")
    return html.Div([html.H2(title), None if ids.explorer else explain], className="heading")


def dialog(dialog_id: str, title: str, *children: Node) -> Node:
    close = button("×", "icon", spoken="Close", does="close")
    head = html.Div([html.H2(title), close], className="dialog-head")
    return Dialog([head, *children], id=dialog_id, label=title)


def site_address(target: str) -> str:
    return f"{current_app.config['REFUGIA_ROOT']}{target}"


def link(label: Node, target: str, className: str = "", **more: Any) -> Node:
    """A link to a scene, given below the site's root."""
    href = site_address(target)
    return html.A(label, href=href, className=className, **marked(data_link=target, **more))


def faults(messages: Sequence[str]) -> Node:
    """The teacher's files that could not be read."""
    lines = [html.P(f"Not loaded: {message}") for message in messages[:20]]
    return html.Div(html.Div(lines), className="notice") if lines else None
