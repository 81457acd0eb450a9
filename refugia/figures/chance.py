"""Runs with whole individuals: a few of them, the band that holds most, and who is gone."""

from typing import Any

import numpy as np

from ..model import Array
from ..numerics.solvers.chance import BAND, Ensemble
from ..scenes.chance import DRAWN_RUNS
from .marks import Axis, Chart, Line, Mark
from .palette import species_colour


def _band(t: Array, ends: Array, colour: str) -> Line:
    low, high = ends
    known = np.isfinite(low + high)
    outline = [np.append(t[known], t[known][::-1]), np.append(low[known], high[known][::-1])]
    data = [column.astype(t.dtype) for column in outline]
    return Line(data, colour, 0, opacity=0.14, fill=colour)


def run_marks(runs: Ensemble, shown: list[int], upright: Axis, light: bool) -> list[Mark]:
    """To go under the deterministic curves."""
    model, band = runs._model, runs._band
    kind: Any = np.float32 if light else np.float64
    low, high = upright.range
    # Zero has no place on a logarithmic axis, so it goes just below.
    limits = low / 1.5 if upright.log else -1e38, min(100 * abs(high), 1e38)
    t, drawn = runs.t.astype(kind), list[Mark]()
    for i in shown:
        colour, label = species_colour(model, i), model.label(model.variables[i])
        drawn += [] if band is None else [_band(t, band[:, :, i].clip(*limits), colour)]
        for k, run in enumerate(runs.states[:DRAWN_RUNS], 1):
            data = [t, run[:, i].clip(*limits).astype(kind)]
            drawn.append(Line(data, colour, 1, about=f"{label}, run {k}", opacity=0.45))
    nowhere = [np.empty(0)] * 2
    drawn.append(Line(nowhere, "muted", 1, "single runs", rank=11))
    if band is not None:
        drawn.append(Line(nowhere, "faint", 0, f"{BAND:.0%} of runs", rank=12, fill="faint"))
    return drawn


def extinction_chart(runs: Ensemble) -> Chart:
    model, gone, ends = runs._model, 100 * runs.gone, 100 * runs.gone_between
    drawn: list[Mark] = []
    for i, name in enumerate(model.variables):
        colour = species_colour(model, i)
        drawn.insert(0, _band(runs.t, ends[:, :, i], colour))
        drawn.append(Line([runs.t, gone[:, i]], colour, name=model.label(name), rank=0))
    error = "sampling error (95%)"
    drawn.append(Line([np.empty(0)] * 2, "faint", 0, error, rank=12, fill="faint"))
    axes = [Axis("time, t", (0.0, float(runs.t[-1]) or 1.0)), Axis("% of runs", (-3, 103))]
    return Chart("Chance of being gone", axes, drawn)
