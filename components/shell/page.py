"""The page as a whole: its header, its views and its dialogs."""

from dash import dcc, html

from ..data import view as data
from ..explore import controls, ticks
from ..explore import view as explore
from ..kit.ids import PAGE
from ..kit.library import Shown, Stage
from ..kit.panel import Node, Panel
from ..kit.widgets import button, marked, menu
from ..papers import comparison, origin, theorems
from ..papers import view as papers
from ..sweeps import bifurcations, outcomes
from . import about, editor, glossary, lesson_list, lessons, opening, picker, presenting, sharing

VIEWS = (
    explore.VIEW,
    bifurcations.VIEW,
    outcomes.VIEW,
    theorems.VIEW,
    data.VIEW,
    papers.VIEW,
    comparison.VIEW,
)
_BESIDE = (lessons.PANEL, editor.PANEL, controls.PANEL, about.PANEL)
_ABOVE = (presenting.PANEL, origin.PANEL)
_UNSEEN = (picker.PANEL, lesson_list.PANEL, sharing.PANEL, glossary.PANEL, ticks.PANEL)
PANELS = (*VIEWS, *_BESIDE, *_ABOVE, *_UNSEEN, opening.PANEL)


def _laid_out(panels: tuple[Panel, ...]) -> list[Node]:
    return [panel.layout(PAGE) for panel in panels]


def _header_tools() -> list[Node]:
    words, theme = "What the technical words mean", "Light or dark"
    return [
        button("Lessons", opens="lessons"),
        button("Words", title=words, sends="words-wanted", opens="glossary"),
        button("Share", opens="share"),
        button("Present", title="Large type for a projector", sends="present-wanted"),
        button(["◐", html.Span(f" {theme}")], "", theme, theme, does="theme"),
    ]


def _view(view: Panel) -> Node:
    look = marked(className="view", data_view=view.tab)
    return Shown(view.layout(PAGE), when={"tab": [view.tab, *view.also_on]}, attributes=look)


def layout() -> Node:
    brand = html.H1([html.Span(className="logo"), html.Span("Refugia")])
    tabs = [button(v.title, patch={"tab": v.tab}, shows="current") for v in VIEWS if v.title]
    nav = html.Nav(tabs, **marked(aria_label="Views"))
    tools = html.Div([html.Div(_header_tools()), menu("More", *_header_tools())], id="header-tools")
    skip = button("Skip to the results", "skip", does="skip")
    results = [*_laid_out(_ABOVE), explore.story(PAGE), *map(_view, VIEWS)]
    parts = [
        html.Header([brand, picker.opener(), nav, tools, skip]),
        html.Aside(_laid_out(_BESIDE), id="controls", **marked(aria_label="Model and sliders")),
        html.Main(results),
    ]
    unseen = html.Div(_laid_out((*_UNSEEN, opening.PANEL)))
    stage = Stage([html.Div(parts, id="page"), unseen], id="stage", store=PAGE.store)
    return html.Div([dcc.Store(id=PAGE.store), dcc.Download(id="download"), stage])
