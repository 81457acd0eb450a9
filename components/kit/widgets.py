"""Small pieces that every panel builds from.

A control says in a data attribute what it does to the scene, and the page's scripts carry that
out: `data-set` binds a field, `data-toggle` a member of a list, and `data-patch` sets values.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from refugia.model import Model

Node = Any  # a Dash component, a tag, text, or a list of these


def tag(name: str, *children: Node, **attributes: Any) -> Node:
    """Any HTML element, in the form of a Dash component. Underscores in attributes are hyphens."""
    props = {key.replace("_", "-"): value for key, value in attributes.items()}
    return {"type": name, "props": {**props, "children": list(children)}}


def marked(**attributes: Any) -> dict[str, Any]:
    """Hyphenated attributes for a Dash component."""
    return {key.replace("_", "-"): value for key, value in attributes.items()}


def maths(mathml: str, block: bool = False) -> Node:
    """MathML from the typesetter, which escapes all text."""
    return {"type": "math", "props": {"mathml": mathml, "display": "block" if block else "inline"}}


def action(label: Node, name: str, title: str = "", className: str = "", **more: Any) -> Node:
    """A button that runs one of the scripts' named actions."""
    attributes = marked(data_action=name, title=title or None, **more)
    return html.Button(label, className=className, type="button", **attributes)


def patch_button(label: Node, patch: Mapping[str, Any], className: str = "", **more: Any) -> Node:
    attributes = marked(data_patch=json.dumps(patch), **more)
    return html.Button(label, className=className, type="button", **attributes)


def toggle(
    label: Node, field: str, member: str = "", title: str = "", className: str = "chip"
) -> Node:
    """A switch for a true-or-false field, or for one member of a list."""
    attributes = marked(data_toggle=field, data_member=member, aria_pressed="false")
    return html.Button(label, className=className, type="button", title=title or None, **attributes)


def menu(label: str, *items: Node) -> Node:
    return disclosure(label, html.Div(list(items)), className="menu")


def progress(element_id: str) -> Node:
    bar = html.Progress(**marked(aria_label="Progress"))
    return html.Div(
        [html.Span(), bar, html.Button("Stop", className="chip")],
        id=element_id,
        className="progress",
    )


def number_box(label: str, field: str, **more: Any) -> Node:
    attributes = {"type": "text", "autocomplete": "off", "spellcheck": "false", **more}
    return tag("input", className="number", aria_label=label, data_set=field, **attributes)


def select(label: str, options: Iterable[tuple[str, str]], **more: Any) -> Node:
    choices = [html.Option(text, value=value) for value, text in options]
    return html.Select(choices, **marked(aria_label=label, **more))


def disclosure(summary: Node, *children: Node, **more: Any) -> Node:
    return html.Details([html.Summary(summary), *children], **more)


def table(head: Iterable[Node], rows: Iterable[Iterable[Node]]) -> Node:
    header = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in head]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return wide(html.Table([header, body]))


def heading(title: Node) -> Node:
    """A card's title, with a button that explains the card's words."""
    words = "What the words here mean"
    return html.Div(
        [html.H2(title), action("?", "explain", words, "explain", aria_label=words)],
        className="heading",
    )


def plot_card(plot_id: str, title: Node, *tools: Node, below: Node = None) -> Node:
    """A titled plot with its tools and legend."""
    formats = {"svg": "SVG picture", "png": "PNG picture", "csv": "CSV of the numbers"}
    items = [action(label, "export", data_format=kind) for kind, label in formats.items()]
    saving = menu("Save", *items, action("Python script", "script"))
    return html.Figure(
        [
            html.Div(
                [heading(title), html.Div([*tools, saving], className="tools")],
                className="card-head",
            ),
            html.Div(id=plot_id, className="plot"),
            html.Figcaption(className="legend"),
            below,
        ],
        className="card plot-card",
    )


def dialog(dialog_id: str, title: str, *children: Node) -> Node:
    close = action("×", "close", className="icon", aria_label="Close")
    head = html.Div([html.H2(title), close], className="dialog-head")
    return html.Dialog([head, *children], id=dialog_id, **marked(aria_label=title))


def parameter_options(model: Model) -> list[tuple[str, str]]:
    return [(name, named(model, name)) for name in model.parameters]


def named(model: Model, name: str) -> str:
    """An axis title: "prey, x (thousands)"."""
    meaning = model.meaning(name)
    words = ", ".join(filter(None, [meaning.label, model.symbol(name)]))
    return f"{words} ({meaning.unit})" if meaning.unit else words


def link(label: Node, target: str, className: str = "", **more: Any) -> Node:
    """A link to a scene, given below the site's root."""
    return tag("a", label, className=className, data_link=target, **more)


def wide(*children: Node, className: str = "") -> Node:
    """Content that may be wider than its place, and then scrolls."""
    return html.Div(list(children), className=f"scroller {className}", tabIndex=0)


def figure_slot(key: str, title: Node) -> Node:
    """A plot inside content that gets replaced. It shows the answer's figure under `key`."""
    return html.Div(plot_card(key, title), **marked(data_figure=key))


def faults(messages: Sequence[str]) -> Node:
    """The teacher's files that could not be read."""
    lines = [html.P(f"Not loaded: {message}") for message in messages[:20]]
    return html.Div(html.Div(lines), className="notice") if lines else None
