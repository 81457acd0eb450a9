"""The dialog that lists the lessons."""

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from refugia.lessons.library import lesson_shelf, lessons, step_link

from ..hosting.requests import Request
from ..kit.ids import Ids
from ..kit.library import Kept
from ..kit.panel import Fields, Node, Panel, callback, merged
from ..kit.thumbnails import scene_card, thumbnail
from ..kit.widgets import button, dialog, faults, link, marked
from .lesson_progress import Progress, progress_of


def _layout(ids: Ids) -> Node:
    words = "About ten minutes each. This browser keeps your answers, and the server has no copy."
    return dialog(
        "lessons",
        "Lessons",
        html.P(words, className="aside"),
        html.Div(id="lesson-list"),
        Kept(id="progress", name="lesson", parts=list(lessons())),
        dcc.Store(id="clearing-wanted"),
    )


def _card(key: str, progress: Progress) -> Node:
    lesson = lessons()[key]
    card = scene_card(step_link(key, 0), thumbnail(lesson.link(0)), lesson.title, lesson.summary)
    resume = [
        link(f"Go on from step {progress.step + 1}", progress.link),
        button("Clear my answers", "chip", sends="clearing-wanted", argument={"lesson": key}),
    ]
    begun = progress.link.startswith("model/")
    below = html.Div(resume, className="tools resume") if begun else None
    return html.Div([card, below], **marked(data_lesson=key))


def listing(kept: Fields | None) -> Node:
    cards = [_card(key, progress_of(kept, key)) for key in lessons()]
    return [faults(lesson_shelf().faults), html.Div(cards, className="cards")]


def _connect(app: Dash, ids: Ids) -> None:
    shown = Output("lesson-list", "children")

    @callback(app, shown, Input("lessons", "open"), State("progress", "data"))
    def show(is_open: bool, kept: Fields | None) -> Node:
        return listing(kept) if is_open else no_update

    @callback(app, Input("clearing-wanted", "data"), State("progress", "data"))
    def clear(wanted: Fields, kept: Fields) -> None:
        cleared = {Request(wanted).get("lesson", str): None}
        set_props("progress", {"data": merged(cleared)})
        set_props("lesson-list", {"children": listing(kept | cleared)})


PANEL = Panel(_layout, _connect)
