"""What the Chance switch adds: the number of individuals, who is gone, and the events."""

from dash import Dash, Input, Output, html

from refugia.equations.events import events_of
from refugia.equations.mathml import MathML
from refugia.errors import RefugiaError
from refugia.model import Model
from refugia.numerics.solvers.chance import usual_size
from refugia.scenes.scene import checked_scene
from refugia.wording.chance import event_in_words

from ..kit.ids import Ids, calling_ids
from ..kit.library import Follow, Shown, SizeSlider
from ..kit.markup import maths
from ..kit.panel import Fields, Node, callback
from ..kit.plots import plot_card
from ..kit.widgets import button, heading, table

_ON = {"chance": True}


def tools(model: Model) -> Node:
    again = button("New runs", "chip", "Draw other random numbers", does="reseed")
    parts = [SizeSlider(usual=usual_size(model)), again]
    return Shown(parts, when=_ON, attributes={"className": "chance-tools"})


def layout(ids: Ids) -> Node:
    risk = plot_card(ids, "extinction", "Chance of being gone", name="extinction", unmarked=True)
    events = Follow(id=ids("events"), reads=["chance"], when=_ON, className="card events")
    pair = html.Div([risk, events], id=ids("chance"), className="pair")
    return Shown(pair, when=_ON, unless={"mode": True})


def _events(model: Model) -> list[Node]:
    setter = MathML(model.symbols)
    try:
        events = events_of(model.system)
    except RefugiaError as error:
        return [html.P(str(error))]
    rows = ([event_in_words(model, each), maths(setter.write(each.rate))] for each in events)
    words = (
        "Each term of the equations is one kind of event, and happens at its rate times the "
        "individuals in one unit. Other events could give the same equations, with more or less "
        "chance in them. A rate that turns negative runs its event backwards."
    )
    return [table(["Event", "Rate"], rows), html.P(words, className="aside")]


def connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output(ids("events"), "children"), Input(ids("events"), "scene"))
    def show_events(fields: Fields) -> Node:
        return [heading("The events", calling_ids()), *_events(checked_scene(fields).base)]
