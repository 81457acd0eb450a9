"""Several models side by side, all driven by one model's sliders."""

import math

from ..catalogue import from_catalogue
from ..equations.arithmetic import value_at
from ..equations.parser import parse
from ..errors import RefugiaError
from ..scenes.scene import Scene, checked_scene
from .quantities import carried_over
from .schema import Panel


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
