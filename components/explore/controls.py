"""The left panel: equations, presets and sliders."""

from dash import html

from refugia.equations.mathml import MathML
from refugia.model import Model
from refugia.scenes.scene import MOST_STARTS, default_fields

from ..kit.widgets import (
    Node,
    action,
    disclosure,
    marked,
    maths,
    number_box,
    parameter_options,
    patch_button,
    select,
    tag,
    wide,
)
from ..marks import species_colour


def layout(editor: Node) -> Node:
    return html.Aside(
        [html.Section(id="lesson"), editor, html.Div(id="model-controls")],
        id="controls",
        **marked(aria_label="Model and sliders"),
    )


def equations(model: Model) -> Node:
    setter, system = MathML(model.symbols), model.system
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
    meaning, value = model.meaning(name), model.parameters[name]
    low, high = model.range_of(name)
    words = meaning.label + (f" ({meaning.unit})" if meaning.unit else "")
    spoken = f"{model.symbol(name)}, {words}".removesuffix(", ")
    symbol = maths(MathML(model.symbols).name(name))
    reset = action("↺", "reset", f"Back to {value:g}", "icon", aria_label=f"Reset {spoken}")
    slider = tag("input", type="range", role="slider", aria_label=spoken)
    return html.Div(
        [
            html.Div([symbol, html.Span(words)], className="meaning", title=words),
            reset,
            number_box(f"Value of {spoken}", f"parameters.{name}"),
            html.Div([html.Div(className="ticks"), slider], className="track"),
        ],
        className="slider",
        **marked(data_parameter=name, data_low=low, data_high=high, data_default=value),
    )


def _presets(model: Model) -> Node:
    defaults = default_fields(model)
    buttons = [
        patch_button(
            preset.name,
            {
                "parameters": {**model.parameters, **preset.parameters},
                "starts": [list(s.values()) for s in preset.starts[:MOST_STARTS]]
                or defaults["starts"],
                "until": preset.until or defaults["until"],
                "zoom": {},
            },
            "chip",
            aria_pressed="false",
        )
        for preset in model.about.presets
    ]
    return html.Div(buttons, className="presets", role="group", **marked(aria_label="Presets"))


def _overlay(model: Model) -> Node:
    values = tag("input", id="overlay-values", aria_label="Values", placeholder="2, 4, 8")
    fields = [
        select("Parameter to overlay", parameter_options(model), id="overlay-parameter"),
        values,
        html.Button("Overlay", type="submit"),
        patch_button("Clear", {"overlay": None}),
    ]
    return disclosure(
        "Overlay several values",
        html.P("Draw one curve for each value of a parameter. Leave the box empty for a spread."),
        html.Form(fields, id="overlay-form", className="fields"),
    )


def panel(model: Model) -> Node:
    about = model.about
    key = ", ".join(
        f"{model.symbol(name)}: {model.label(name)}"
        for name in model.variables
        if model.meaning(name).label
    )
    edit = action("Edit equations", "edit", className="chip")
    files = [
        action(label, "save-model", className="chip", data_ending=ending)
        for label, ending in (("Model file (.toml)", ".toml"), ("For XPPAUT (.ode)", ".ode"))
    ]
    words = [html.P(about.description), html.P(about.citation, className="aside")]
    return [
        html.Section(
            [equations(model), html.Div([html.P(key, className="aside"), edit])], id="equations"
        ),
        _presets(model),
        html.Section([_slider(model, name) for name in model.parameters], id="sliders"),
        _overlay(model) if model.parameters else None,
        disclosure("About this model", *words) if about.description or about.citation else None,
        disclosure("Download this model", html.Div(files, className="tools")),
    ]


def time_tools(model: Model) -> Node:
    shown = [
        html.Button(
            model.symbol(name),
            type="button",
            className="chip",
            title=f"Show or hide {model.label(name)}",
            **marked(
                data_toggle="hidden",
                data_member=name,
                data_inverted="true",
                data_colour=species_colour(model, index),
            ),
        )
        for index, name in enumerate(model.variables)
    ]
    return [
        html.Label(["until", number_box("Time span", "until")]),
        html.Span(shown, className="tools"),
        action("Pin curves", "pin", "Keep these curves, to compare with the next", "chip"),
        patch_button("Unpin", {"pins": []}, "chip", data_when="pins"),
    ]
