"""Say what chance does to the populations, and how well that is known."""

import math

import numpy as np

from ..equations.events import Event
from ..model import Model
from ..numerics.kernels.chance import EXPLODED, LARGE, LEAPT, UNDEFINED, UNFINISHED
from ..numerics.solvers.chance import FEWEST_TO_COUNT, Ensemble
from ..numerics.solvers.flow import factors
from .words import clause, figure, listed


def _percent(share: float) -> str:
    """Never rounded to all or to none."""
    if 0 < share < 0.005 or 0.995 <= share < 1:
        return "under 1%" if share < 0.5 else "over 99%"
    return f"{share:.0%}"


def _at_risk(runs: Ensemble) -> list[int]:
    """The variables that were there at first and are gone from some run, likeliest first."""
    gone = runs.gone[-1] * (runs._start > 0)
    return [i for i in np.argsort(-gone, kind="stable").tolist() if gone[i] > 0]


def chance_sentence(runs: Ensemble) -> str:
    model, when, gone = runs._model, f"t = {figure(runs.t[-1], 6)}", runs.gone[-1]
    if not runs._start.any() and not np.nansum(runs.states):
        return "At this size there is not one whole individual. Raise it."
    first = int((runs._start > 0).argmax())
    count, name = runs._start[first], model.variables[first]
    number = f"{count:,.0f}" if count < 1e7 else figure(count)
    named = model.meaning(name).label or f"individuals of {model.symbol(name)}"
    opening = f"With {number} {named},"
    if np.isnan(gone).any():
        return f"{opening} the runs could not be followed as far as {when}."
    if not (risks := _at_risk(runs)):
        return f"{opening} no species is gone by {when} in any of {len(runs.states):,} runs."
    verbs = (
        ("die out by", "dies out by") if factors(model)[risks[0]] else ("are gone at", "is gone at")
    )
    lead = clause(model, [model.variables[risks[0]]], *verbs)
    lead = f"they {verbs[0]}" if risks[0] == first else lead
    total = len(runs.states)
    few = total < FEWEST_TO_COUNT
    shares = [f"{round(x * total)}" if few else _percent(x) for x in gone[risks].tolist()]
    labels = [model.label(model.variables[i]) for i in risks]
    more = listed([f"{x} in {share}" for x, share in zip(labels[1:3], shares[1:], strict=False)])
    whole = f"{total} runs" if few else "runs"
    return f"{opening} {lead} {when} in {shares[0]} of {whole}{', and ' * bool(more)}{more}."


def chance_note(runs: Ensemble) -> str:
    seen, count, parts = set(runs._statuses.tolist()), len(runs.states), []
    if not np.isnan(runs.gone[-1]).any():
        risks = _at_risk(runs)
        low, high = runs.gone_between[:, -1, risks[0] if risks else runs.gone[-1].argmin()]
        digits = 0 if high - low > 0.04 else 1
        within = f"{low:.{digits}%} to {high:.{digits}%}" if risks else f"under {high:.{digits}%}"
        parts.append(f"Sampled from {count:,} runs: {within}, at 95% confidence.")
    missing = [
        x
        for x, whole, was in zip(runs.variables, runs._start, runs._model.starts[0], strict=True)
        if was and not whole
    ]
    if missing and runs._start.any():
        parts.append(
            f"The start has no whole individual of {listed([*map(runs._model.label, missing)])}."
        )
    if seen & {LEAPT, EXPLODED}:
        parts.append(f"Counts over {LARGE:,.0f} leap, which is approximate.")
    if math.isfinite(runs._hold):
        parts.append(f"Rates that change with time are held for {figure(runs._hold, 2)} at a time.")
    troubles = {
        EXPLODED: "In some runs a population grows past all counting.",
        UNDEFINED: "A rate has no value at some counts: look for a division by zero or a root.",
        UNFINISHED: "A run had too many events. Shorten the time span, or lower the size.",
    }
    parts += [words for status, words in troubles.items() if status in seen]
    return " ".join(parts + ["Every event is exact."] * (runs.exact and len(parts) == 1))


def event_in_words(model: Model, event: Event) -> str:
    loser, gainer = (model.label(name) if name else "" for name in (event.loser, event.gainer))
    if loser and gainer:
        return f"one moves from {loser} to {gainer}"
    return f"{loser}: one dies" if loser else f"{gainer}: one is born"
