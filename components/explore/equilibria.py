"""The list of equilibria, in which one can be opened."""

import math
from typing import Any

import numpy as np
from dash import Dash, Input, Output, html

from refugia.figures.palette import stability_shape
from refugia.numerics.equilibria.stability import Equilibrium
from refugia.numerics.solvers.kinds import SystemKind
from refugia.scenes.scene import checked_scene
from refugia.scenes.snapshot import Snapshot
from refugia.wording.narration import kind_in_words
from refugia.wording.words import assignments, unbroken_spectrum

from ..kit.ids import Ids, calling_ids
from ..kit.library import Findings, Follow, Live
from ..kit.panel import Fields, Node, callback
from ..kit.widgets import heading
from .stability_work import work_shown


def layout(ids: Ids) -> Node:
    known = Live(
        id=ids("equilibria-message"), name="equilibria-message", tag="p", className="aside"
    )
    reads = ["opened", "parameters", "starts"]
    parts = [
        html.Div([heading("Equilibria", ids), known], className="card-head"),
        Findings(id=ids("equilibria-list"), name="equilibria-list"),
        html.Div(id=ids("cycles"), className="cycles"),
        Follow(id=ids("work"), reads=reads, when={"opened": True}, className="work fading"),
    ]
    return html.Section(parts, id=ids("equilibria"), className="card equilibria")


def _eigenvalues(each: Equilibrium) -> str:
    values = each.eigenvalues
    if each._of is SystemKind.DELAY:  # which has ever more: show the rightmost
        return f"{unbroken_spectrum(values[values.real == values[-1].real].tolist())}, …"
    return unbroken_spectrum(values.tolist())


def rows(snapshot: Snapshot) -> list[dict[str, Any]]:
    """Plain values rather than components, since these go out with every frame."""
    model, ranges = snapshot.scene.current, snapshot.ranges
    plotted = [model.variables[i] for i in snapshot.scene.plotted]
    listed = []
    for number, each in enumerate(snapshot.equilibria, 1):
        inside = all(ranges[name][0] <= each.state[name] <= ranges[name][1] for name in plotted)
        words = kind_in_words(each)
        unknown = any(map(math.isnan, each.jacobian.diagonal().tolist()))
        if unknown and not np.isnan(each.eigenvalues).any():
            words += " Judged one species at a time."
        cells = {
            "state": assignments(model, each.state, 5),
            "kind": each.kind,
            "words": words + ("" if inside else " Outside the plot."),
            "eigenvalues": f"λ = {_eigenvalues(each)}",
            "more": "Show why",
        }
        listed.append({"shape": stability_shape(each)[0], "title": f"E{number}", "cells": cells})
    return listed


def connect(app: Dash, ids: Ids) -> None:
    @callback(app, Output(ids("work"), "children"), Input(ids("work"), "scene"))
    def show_work(fields: Fields) -> Node:
        return work_shown(checked_scene(fields), calling_ids())
