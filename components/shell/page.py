"""The page as a whole: its header, its tabs and its dialogs."""

from dash import html

from ..data import view as counts
from ..explore import controls
from ..explore import view as explore
from ..kit.widgets import Node, action, marked, menu
from ..papers import comparison, theorems
from ..papers import view as papers
from ..sweeps import bifurcations, outcomes
from . import editor, glossary, lessons, picker, sharing

_TABS = {
    "explore": ("Explore", explore.layout),
    "bifurcations": ("Bifurcations", bifurcations.layout),
    "outcomes": ("Outcomes", outcomes.layout),
    "theorems": ("Theorems", theorems.layout),
    "data": ("Data", counts.layout),
    "papers": ("Papers", papers.layout),
    "compare": ("", comparison.layout),
}


def _header_tools() -> list[Node]:
    return [
        action("Lessons", "lessons"),
        action("Words", "all-words", "What the technical words mean"),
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
    dialogs = [picker.layout(), lessons.layout(), sharing.layout(), glossary.layout()]
    notices = html.Div(id="notices", role="status")
    spoken = html.Div(id="announcer", className="unseen", **marked(aria_live="polite"))
    return html.Div(
        [header, controls.layout(editor.layout()), main, notices, spoken, *dialogs], id="page"
    )
