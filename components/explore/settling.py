"""What the browser keeps of the last scene drawn, so that axes and sliders can hold still."""

import math
from typing import Any

from refugia.errors import RefugiaError, require_names
from refugia.model import Model
from refugia.scenes.framing import Ranges
from refugia.scenes.links import to_link
from refugia.scenes.scene import Interval, Name, Scene

from ..hosting.requests import Request
from ..kit.panel import Fields


def held(fields: Fields, last: Any, opening: Any) -> tuple[Ranges, Ranges]:
    """The axes and the sliders' ends on screen, if they are still about this model."""
    try:
        before = Request(last)
        old = before.get("scene", dict[str, Any])
        alike = [old.get(key) == fields.get(key) for key in ("model", "source", "zoom", "terms")]
        if not all(alike[:2]) or last.get("opening") != opening:
            return {}, {}
        return before.ranges if all(alike) else {}, before.get("limits", dict[Name, Interval])
    except RefugiaError:
        return {}, {}


def _limits(model: Model, name: str, value: float, shown: Interval | None) -> Interval:
    """The model's range, widened to take in a value that was typed."""
    low, high = model.range_of(name)
    least, most = shown or (low, high)
    # A value too small for the slider to reach, as after a fit in other units, narrows it.
    if low == 0 and 0 < value < most and value < 0.99 * 10.0 ** math.floor(math.log10(most / 400)):
        return 0, 3 * value
    if least <= value <= most and value != model.parameters[name]:
        return least, most
    return min(low, value), max(high, value)


def settled(scene: Scene, fields: Fields, ranges: Ranges, shown: Ranges, opening: Any) -> Fields:
    model, values = scene.base, scene.current.parameters
    pairs = zip(model.variables, model.system.signed, strict=True)
    return {
        "scene": fields,
        "opening": opening,
        "link": to_link(scene),
        "title": model.title,
        "ranges": ranges,
        "limits": {name: _limits(model, name, x, shown.get(name)) for name, x in values.items()},
        "swept": dict(zip(("across", "up"), scene.swept, strict=False)),
        "variables": [{"name": name, "signed": signed} for name, signed in pairs],
    }


def slider_ends(request: Request, name: str) -> Interval:
    model = request.scene.base
    require_names("parameter", [name], model.parameters)
    return request.get("limits", dict[Name, Interval], {}).get(name) or model.range_of(name)


def swept_ranges(request: Request) -> Ranges:
    """The parameters across and up a view, each with its zoom or else its slider's ends."""
    scene = request.scene
    return {name: scene.zoom.get(name) or slider_ends(request, name) for name in scene.swept}
