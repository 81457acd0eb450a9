"""Several models side by side, all driven by one model's sliders."""

import math
from dataclasses import replace

from ..catalogue import from_catalogue
from ..equations.arithmetic import value_at
from ..equations.parser import parse
from ..equations.system import make_system
from ..errors import RefugiaError, require_names
from ..scenes.links import whole_scene
from ..scenes.scene import Scene, checked_scene, scene_of
from .quantities import carried_over
from .schema import Panel, SideBySide


def comparison_scene(comparison: SideBySide) -> Scene:
    """With further sliders, its model is a copy that has them too."""
    scene = whole_scene(comparison.scene)
    if not comparison.sliders:
        return scene
    model, others = scene.current, [from_catalogue(panel.model) for panel in comparison.panels]
    owners = {name: other for other in others for name in other.parameters}
    require_names("parameter of a panel", comparison.sliders, owners)
    system, names = model.system, comparison.sliders
    rates = dict(zip(system.variables, system.written, strict=True))
    meanings = {**model.about.meanings, **{name: owners[name].meaning(name) for name in names}}
    wider = replace(
        model,
        system=make_system(
            rates, [*names, *system.parameters], system.terms, system.signed, system.discrete
        ),
        values=(*(owners[name].parameters[name] for name in names), *model.values),
        about=replace(model.about, meanings=meanings, presets=()),
    )
    return scene_of(wider).changed(starts=scene.starts, until=scene.until)


def panel_scene(panel: Panel, scene: Scene) -> Scene:
    model, sliders = from_catalogue(panel.model), scene.current.parameters
    values = carried_over(scene.current, model).parameters
    for name, text in panel.parameters.items():
        expr = parse(text)
        values[name] = value_at(expr, sliders) if expr.names <= sliders.keys() else math.nan
        if not math.isfinite(values[name]):
            raise RefugiaError(f"In '{panel.title}', {text} has no value. Move its sliders.")
    starts = [
        [
            0.0 if name in panel.absent else scene.base.state_of(start).get(name, own)
            for name, own in model.start.items()
        ]
        for start in scene.starts
    ]
    fields = {"parameters": values, "starts": starts, "until": scene.until, "log": scene.log}
    return checked_scene({"model": model.id, "layers": ["nullclines"], **fields})
