"""Which of a paper's figures a scene was opened from, and what in it is ours."""

from dash import Dash, Input, Output, html

from refugia.papers.library import paper_link, papers
from refugia.scenes.scene import Scene, checked_scene

from ..kit.ids import Ids
from ..kit.library import Follow
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.widgets import link


def _layout(ids: Ids) -> Node:
    return Follow(id="origin", reads=["paper", "figure"], when={"figure": True}, className="")


def _origin(scene: Scene) -> Node:
    if not scene.figure or scene.paper not in papers():
        return None
    paper = papers()[scene.paper]
    notes = {each.name: f"{each.caption} {each.ours}" for each in paper.figures}
    notes |= {each.name: each.note for each in paper.comparisons}
    renamed = {old: each.name for each in paper.figures for old in each.formerly}
    if (name := renamed.get(scene.figure, scene.figure)) not in notes:
        return None
    back = link(paper.authors, paper_link(scene.paper))
    return html.P(["Opened from ", back, ", ", html.B(name), f". {notes[name]}"])


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output("origin", "children"), Input("origin", "scene"))
    def show(fields: Fields) -> Node:
        return _origin(checked_scene(fields))


PANEL = Panel(_layout, _connect)
