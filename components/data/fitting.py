"""Fit: one short request for each start of the search, then one for the report."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from dash import Dash, Input, Output, dcc, html, set_props
from pydantic import Field as Bounded

from refugia.errors import RefugiaError
from refugia.figures.counts import residual_chart
from refugia.numerics.fitting.estimation import ATTEMPTS, attempt
from refugia.numerics.fitting.misfit import Errors, Problem
from refugia.numerics.fitting.uncertainty import assess
from refugia.scenes.scene import Name, Scene, Value, checked_scene
from refugia.wording.words import figure

from ..explore.observations import observations
from ..hosting.requests import Request, Step
from ..kit.ids import PAGE
from ..kit.library import Field, Follow, Job, Progress, Shown
from ..kit.panel import Fields, Node, callback, merged
from ..kit.plots import figure_of, plot_card
from ..kit.widgets import button, heading, marked, select, table

_Attempt = Annotated[int, Bounded(ge=0, le=ATTEMPTS)]
_WARNING = {"className": "moved"}
_ERRORS = [("normal", "Normal errors"), ("lognormal", "Lognormal errors")]


def layout() -> Node:
    free = Follow(id="free", reads=[], when={"tab": ["data"]}, className="tools")
    searching = Job(
        Progress(id="fit-progress"),
        id="fit",
        name="fit",
        states={
            "counts": ["all-counts", "data"],
            "errors": ["errors", "value"],
            "free": ["free-chosen", "data"],
        },
        first="Searching…",
        stopped="Stopped. Nothing was changed.",
    )
    errors = select("Kind of error", _ERRORS, id="errors", value="normal")
    words = "Move the sliders to fit by hand, or let Refugia search. It estimates the start and:"
    parts = [
        heading("Fit"),
        html.P(words),
        html.Div(free, role="group", **marked(aria_label="Parameters to fit")),
        html.Div([errors, button("Fit", "primary", sends="fit"), searching], className="tools"),
        html.Div(id="fit-report"),
        dcc.Store(id="all-counts"),
        dcc.Store(id="free-chosen", data={}),
    ]
    return html.Section(parts, id="fitting", className="card")


def forget() -> None:
    set_props("fit", {"data": None})
    set_props("fit-report", {"children": None})


def connect(app: Dash) -> None:
    @callback(app, Output("free", "children"), Input("free", "scene"))
    def show_parameters(fields: Fields) -> Node:
        model = checked_scene(fields).base
        chip = {"kind": "chip", "store": "free-chosen", "value": True}
        return [
            Field(model.symbol(name), path=[name], attributes={"title": model.label(name)}, **chip)
            for name in model.parameters
        ]

    @callback(app, Input("errors", "value"))
    def change_errors(errors: str) -> None:
        set_props("stage", {"counts": merged({"errors": errors})})
        forget()


def _problem(request: Request) -> Problem:
    scene, chosen = request.scene, request.get("free", dict[Name, bool], {})
    if (data := observations(request)) is None:
        raise RefugiaError("There are no counts to fit. Load a table first.")
    model = replace(scene.current, starts=scene.starts[:1])
    free = [name for name in model.parameters if chosen.get(name, True)]
    return Problem.of(model, data, request.get("errors", Errors), free)


def _report(scene: Scene, problem: Problem, guess: list[float]) -> Step:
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
    drawn = figure_of(residual_chart(fit, problem.errors), scene)
    residuals = plot_card(PAGE, "residuals", "Residuals", figure=drawn)
    parts = [table(["", "Estimate", "95% interval"], rows), residuals]
    content = [*(html.P(words, className="reading") for words in fit.warnings), html.P(score)]
    tidy = {name: float(f"{value:.6g}") for name, value in values.items()}
    patch = {
        "parameters": {n: tidy[n] for n in fit.parameters},
        "starts": [[tidy[n] for n in fit.start]],
    }
    unmoved = {field: [value] for field, value in patch.items()}
    moved = Shown("The sliders have moved since this fit.", unless=unmoved, attributes=_WARNING)
    report = [moved, *content, html.Div(parts, className="pair")]
    return Step({"scene": {"data": merged(patch)}, "fit-report": {"children": report}})


def _search(request: Request) -> Step:
    problem, done = _problem(request), request.get("attempt", _Attempt, 0)
    best, least = request.get("best", list[Value], []), request.get("least", float, math.inf)
    if done == ATTEMPTS:
        return _report(request.scene, problem, best)
    guess = attempt(problem, done)
    if (error := problem.demerit(guess)) < least or not best:
        best, least = guess.tolist(), error
    known = {"attempt": done + 1, "best": best, "least": least}
    return Step(next=known, words="Searching…", share=(done + 1) / ATTEMPTS)


JOBS = {"fit": _search}
