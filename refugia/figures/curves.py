"""How an orbit is named and styled, in both of the plots that show it."""

from typing import Any

import numpy as np

from ..model import Array, Model
from ..scenes.scene import Scene
from ..scenes.snapshot import Curve, Snapshot
from ..wording.words import assignments, figure
from .marks import DASHES, columns


def curve_name(scene: Scene, curve: Curve) -> str:
    model = scene.current
    if curve.role == "present":
        return ""
    if curve.role == "overlaid" and scene.overlay:
        value = figure(scene.overlay.values[curve.index], 5)
        return f"{model.symbol(scene.overlay.parameter)} = {value}"
    pinned = scene.pins[curve.index].parameters
    changed = [name for name, value in pinned.items() if value != model.parameters[name]]
    values = assignments(model, {name: pinned[name] for name in changed[:3]}, 4)
    return f"pinned at {values}{'…' * (len(changed) > 3)}" if changed else "pinned"


def curve_model(scene: Scene, curve: Curve) -> Model:
    if curve.role == "pinned":
        return scene.current.with_parameters(**scene.pins[curve.index].parameters)
    return scene.overlaid[curve.index] if curve.role == "overlaid" else scene.current


def curve_style(scene: Scene, curve: Curve) -> dict[str, Any]:
    if curve.role == "pinned":
        return {"width": 1.5, "opacity": 0.55, "dash": DASHES[1 + curve.index % 4]}
    if curve.role == "overlaid":
        return {"width": 1.8, "dash": DASHES[curve.index % len(DASHES)]}
    if scene.overlay:
        return {"width": 4, "opacity": 0.25}
    # A line of one pixel is also far quicker to paint.
    thin = len(curve.t) * curve.coarseness > 1500
    return {"width": 1.4, "opacity": 0.6} if curve.index else {"width": 1 if thin else 2}


def comparison_colour(curve: Curve) -> str:
    return {"present": "orbit", "pinned": "muted", "overlaid": f"ramp-{curve.index}"}[curve.role]


def curve_columns(snapshot: Snapshot, light: bool) -> list[list[Array]]:
    """Each curve's times, then its variables. Both plots share them, so they are sent once."""
    return [columns(np.column_stack([curve.t, curve.states]), light) for curve in snapshot.curves]
