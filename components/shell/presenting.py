"""The spare views, for a projector and for a course page."""

from dash import Dash, Input, Output, State, dcc, html

from refugia.model import Model
from refugia.scenes.links import to_link
from refugia.scenes.scene import Scene, checked_scene

from ..kit.ids import Ids
from ..kit.library import Follow
from ..kit.panel import Fields, Node, Panel, callback, change_scene
from ..kit.widgets import button, menu, site_address, toggle


def main_sliders(scene: Scene) -> list[str]:
    """Those already chosen, or else those that were moved and the first, up to three."""
    usual = scene.base.parameters
    moved = [name for name, value in scene.current.parameters.items() if value != usual[name]]
    return list(scene.sliders) or list(dict.fromkeys([*moved, *list(usual)[:2]]))[:3]


def _layout(ids: Ids) -> Node:
    """All that is left of the header."""
    presenting = [
        Follow(id="chosen", reads=[], when={"mode": ["present"]}, className=""),
        button("Share", "chip", opens="share"),
        button("Full screen", "chip", does="full-screen"),
        button("Exit", "chip", patch={"mode": ""}),
    ]
    whole = Follow(id="open-whole", reads="all", when={"mode": ["embed"]}, className="")
    parts = [html.Div(presenting, className="tools"), whole, dcc.Store(id="present-wanted")]
    return html.Div(parts, id="spare-bar")


def _choices(model: Model) -> Node:
    plots = (("Over time", "series"), ("Phase portrait", "portrait"))
    switches = [toggle(label, "plots", name, className="") for label, name in plots]
    switches += [
        toggle(f"{model.symbol(name)}  {model.meaning(name).label}", "sliders", name, className="")
        for name in model.parameters
    ]
    return menu("Choose", *switches)


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Input("present-wanted", "data"), State("scene", "data"))
    def present(_: Fields, fields: Fields) -> None:
        change_scene(mode="present", sliders=main_sliders(checked_scene(fields)))

    @callback(app, Output("chosen", "children"), Input("chosen", "scene"))
    def show_choices(fields: Fields) -> Node:
        return _choices(checked_scene(fields).base)

    @callback(app, Output("open-whole", "children"), Input("open-whole", "scene"))
    def show_link(fields: Fields) -> Node:
        href = site_address(to_link(checked_scene(fields).changed(mode="")))
        return html.A("Open in Refugia ↗", href=href, target="_blank", rel="noopener")


PANEL = Panel(_layout, _connect)
