"""Counts beside a model: under its curves, and as residuals."""

import numpy as np

from ..numerics.fitting.misfit import Errors, Observations
from ..numerics.fitting.uncertainty import Fit
from ..scenes.framing import padded
from ..scenes.scene import Scene
from .marks import Axis, Chart, Line, Mark, columns, points
from .palette import species_colour


def lay_under(scene: Scene, data: Observations, series: Chart, portrait: Chart) -> None:
    model, plotted = scene.current, list(scene.plotted)
    size = 3.5 if len(data.t) < 200 else 1.5
    for i, name in enumerate(model.variables):
        rows = np.column_stack([data.t, data.values[:, i]])[data.counted[:, i]]
        if len(rows) and name not in scene.hidden:
            colour, label = species_colour(model, i), f"{model.label(name)}, counted"
            series.marks.insert(0, points(rows, "dot", colour, size=size, name=label, rank=20 + i))
    states = data.values[data.counted[:, plotted].all(axis=1)][:, plotted]
    if len(states) and len(plotted) > 1:
        portrait.marks.insert(0, points(states, "dot", "muted", size=size, name="counts"))


def residual_chart(fit: Fit, errors: Errors) -> Chart:
    model, stride = fit.model, len(fit.t) // 2000 + 1
    drawn: list[Mark] = [Line(columns([[0, 0], [fit.t[-1], 0]]), "muted", 1)]
    for i, name in enumerate(model.variables):
        rows = np.column_stack([fit.t, fit.residuals[:, i]])[np.isfinite(fit.residuals[:, i])]
        colour, label = species_colour(model, i), model.label(name)
        drawn += [points(rows[::stride], "dot", colour, size=3, name=label)] * bool(len(rows))
    reach = float(np.nanmax(np.abs(fit.residuals)))
    upright = "counted − modelled" if errors == "normal" else "ln(counted / modelled)"
    axes = [
        Axis("time, t", padded(0, fit.t[-1], True)),
        Axis(upright, padded(-reach, reach, False)),
    ]
    return Chart("Residuals", axes, drawn)
