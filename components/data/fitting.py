"""Fit: one short request for each start of the search, then one for the report."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from dash import html
from pydantic import Field

from refugia.errors import RefugiaError
from refugia.numerics.fitting.estimation import ATTEMPTS, attempt
from refugia.numerics.fitting.misfit import Errors, Problem
from refugia.numerics.fitting.uncertainty import Fit, assess
from refugia.scenes.framing import padded
from refugia.scenes.scene import Name, Value
from refugia.wording.words import figure

from .. import marks
from ..hosting.requests import Answer, Request, heavy, large
from ..kit.widgets import figure_slot, table
from .count_plots import observations

_Attempt = Annotated[int, Field(ge=0, lt=ATTEMPTS)]


def _problem(request: Request) -> Problem:
    scene = request.scene
    if (data := observations(request)) is None:
        raise RefugiaError("There are no counts to fit. Load a table first.")
    model = replace(scene.current, starts=scene.starts[:1])
    return Problem.of(model, data, request.get("errors", Errors), request.get("free", list[Name]))


@large
@heavy
def try_start(request: Request) -> Answer:
    problem = _problem(request)
    guess = attempt(problem, request.get("attempt", _Attempt))
    return {"guess": guess.tolist(), "error": problem.sum_of_squares(guess), "attempts": ATTEMPTS}


def _residual_plot(fit: Fit, errors: Errors) -> marks.Figure:
    model, stride = fit.model, len(fit.t) // 2000 + 1
    drawn = [marks.line(marks.columns([[0, 0], [fit.t[-1], 0]]), "muted", 1)]
    for i, name in enumerate(model.variables):
        rows = np.column_stack([fit.t, fit.residuals[:, i]])[np.isfinite(fit.residuals[:, i])]
        colour, label = marks.species_colour(model, i), model.label(name)
        drawn += [marks.points(rows[::stride], "dot", colour, size=3, name=label)] * bool(len(rows))
    reach = float(np.nanmax(np.abs(fit.residuals)))
    upright = "counted − modelled" if errors == "normal" else "ln(counted / modelled)"
    axes = [
        marks.axis("time, t", padded(0, fit.t[-1], True)),
        marks.axis(upright, padded(-reach, reach, False)),
    ]
    return marks.figure("Residuals", axes, drawn)


@large
@heavy
def report(request: Request) -> Answer:
    problem, guess = _problem(request), request.get("guess", list[Value])
    if len(guess) != len(problem.names) or (problem.positive & (np.array(guess) < 0)).any():
        raise RefugiaError("This guess belongs to another model. Fit again.")
    fit = assess(problem, np.array(guess))
    model, values = fit.model, fit.parameters | fit.start
    rows = (
        [
            model.symbol(name) + " at the start" * (name in fit.start),
            figure(values[name], 6),
            f"{figure(low, 4)} to {figure(high, 4)}" if math.isfinite(high) else "no bound found",
        ]
        for name, (low, high) in fit.intervals.items()
    )
    score = (
        f"The best of {ATTEMPTS} searches, not proved the best of all. Sum of squares "
        f"{figure(fit.sum_of_squares, 6)}. AIC {fit.aic:.1f}: of two models of the same counts, "
        "prefer the lower. The intervals are approximate, and assume independent errors."
    )
    parts = [table(["", "Estimate", "95% interval"], rows), figure_slot("residuals", "Residuals")]
    content = [*(html.P(words, className="reading") for words in fit.warnings), html.P(score)]
    tidy = {name: float(f"{value:.6g}") for name, value in values.items()}
    patch = {
        "parameters": {n: tidy[n] for n in fit.parameters},
        "starts": [[tidy[n] for n in fit.start]],
    }
    return {
        "content": [*content, html.Div(parts, className="pair")],
        "figures": {"residuals": _residual_plot(fit, problem.errors)},
        "patch": patch,
    }


CALLBACKS = {"fit-attempt": try_start, "fit-report": report}
