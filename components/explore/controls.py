"""The model's equations, presets and sliders."""

from dash import Dash, Input, Output, html

from refugia.equations.mathml import MathML
from refugia.figures.palette import species_colour
from refugia.model import Model
from refugia.scenes.scene import MOST_STARTS, checked_scene, default_fields

from ..kit.ids import Ids, calling_ids
from ..kit.library import Follow, Slider
from ..kit.markup import maths
from ..kit.panel import Fields, Node, Panel, callback
from ..kit.widgets import button, marked, wide


def equations(model: Model) -> Node:
    setter, system = MathML(model.symbols, model.system.stepped), model.system
    lines = [
        html.Div(
            maths(setter.rate(name, rate), True),
            className="equation",
            title=model.label(name),
            **marked(data_colour=species_colour(model, index)),
        )
        for index, (name, rate) in enumerate(zip(system.variables, system.written, strict=True))
    ]
    lines += [
        html.Div(maths(setter.definition(name, expr), True), className="equation")
        for name, expr in system.terms.items()
    ]
    return wide(*lines, className="equations")


def _slider(model: Model, name: str) -> Node:
    meaning = model.meaning(name)
    words = meaning.label + (f" ({meaning.unit})" if meaning.unit else "")
    symbol = maths(MathML(model.symbols).name(name))
    return Slider(
        html.Div([symbol, html.Span(words)], className="meaning", title=words),
        name=name,
        spoken=f"{model.symbol(name)}, {words}".removesuffix(", "),
        usual=model.parameters[name],
        ends=model.range_of(name),
    )


def _presets(model: Model) -> Node:
    defaults = default_fields(model)
    buttons = [
        button(
            preset.name,
            "chip",
            shows="pressed",
            patch={
                "parameters": {**model.parameters, **preset.parameters},
                "starts": [list(s.values()) for s in preset.starts[:MOST_STARTS]]
                or defaults["starts"],
                "until": preset.until or defaults["until"],
                "zoom": {},
            },
        )
        for preset in model.about.presets
    ]
    return html.Div(buttons, className="presets", role="group", **marked(aria_label="Presets"))


def _controls(model: Model, ids: Ids) -> Node:
    labelled = [name for name in model.variables if model.meaning(name).label]
    key = ", ".join(f"{model.symbol(name)}: {model.label(name)}" for name in labelled)
    edit = None if ids.explorer else button("Edit equations", "chip edit", sends="edit-wanted")
    written = [equations(model), html.Div([html.P(key, className="aside"), edit])]
    sliders = [_slider(model, name) for name in model.parameters]
    return [
        html.Section(written, id=ids("equations"), className="model-equations"),
        _presets(model),
        html.Section(sliders, id=ids("sliders"), className="sliders"),
    ]


def _connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output(ids("model-controls"), "children"), Input(ids("model-controls"), "scene"))
    def show(scene: Fields) -> Node:
        return _controls(checked_scene(scene).base, calling_ids())


def _layout(ids: Ids) -> Node:
    return Follow(id=ids("model-controls"), reads=[], className="model-controls")


PANEL = Panel(_layout, _connect)
