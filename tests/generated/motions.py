"""Checks of runs, long runs and exponents."""

import numpy as np

from .endings import fate_of
from .grades import DECLINED, RIGHT, UNCHECKED, WRONG, Mark, show


def run(answers, referee):
    recipe, times, run = answers.recipe, answers.times, answers.run
    if run.status != "completed":
        yield Mark("run", DECLINED, f"{run.status}: {run.message}")
        return

    def gap(ours, theirs):
        # Relative, however rare a species is, unless a quota empties it.
        floor = np.where(referee.linear, 1e-3, 1e-12 if referee.linear.any() else 1e-200)
        return (abs(ours - theirs) / (ours + floor)).max()

    states = run.states / recipe.scales
    first = referee.trajectory(times, "DOP853" if recipe.span == 100 else "LSODA", 1e-11)
    if gap(first, states) < 1e-4:
        yield Mark("run", RIGHT)
        return
    second = referee.trajectory(times, "Radau", 1e-9)
    if gap(second, states) < 1e-4:
        yield Mark("run", RIGHT)
    elif gap(first, second) > gap(first, states) / 100:
        yield Mark("run", UNCHECKED, "SciPy's solvers disagree")
    else:
        k = np.argmax([gap(*pair) > 1e-4 for pair in zip(first, states, strict=True)])
        right = show(first[k] * recipe.scales)
        yield Mark("run", WRONG, f"{show(run.states[k])} at t = {run.t[k]:g}, not {right}")


def long_run(answers, referee):
    recipe, theirs, ours = answers.recipe, answers.fate, fate_of(referee)
    said = f"{theirs.kind}, losing {sorted(theirs.lost)}, period {theirs.period}"
    if theirs.kind == "undecided":
        yield Mark("long run", DECLINED, f"undecided; the referee has {ours}")
    elif theirs.kind == "escape":
        yield Mark("long run", WRONG, "escape, though every food web here is bounded")
    elif ours is None:
        yield Mark("long run", UNCHECKED, said)
    else:
        period = ours.period and ours.period * recipe.tick
        kinds = {ours.kind, "extinction"} if ours.lost else {ours.kind}
        agree = theirs.kind in kinds and set(theirs.lost) == ours.lost
        if agree and period:
            agree = theirs.period is not None and abs(theirs.period / period - 1) < 2e-3
        right = f"{ours.kind}, losing {sorted(ours.lost)}, period {period}"
        yield Mark("long run", RIGHT if agree else WRONG, f"{said}; but it is {right}")


def exponent(answers, referee):
    recipe, found, fate = answers.recipe, answers.exponent, fate_of(referee)
    value, error = found.value * recipe.tick, found.error * recipe.tick
    if not np.isfinite(value):
        yield Mark("exponent", DECLINED, f"it is {value}")
    elif fate is None or referee.is_singular(fate.state) or not fate.state[referee.linear].all():
        yield Mark("exponent", UNCHECKED, f"{found.value:.5g}")
    else:
        ours = referee.eigenvalues(fate.state).real.max() if fate.kind == "steady" else 0.0
        agree = abs(value - ours) < 4 * error + 0.02 * abs(ours) + 0.05 / recipe.span
        why = f"{found.value:.5g} ± {found.error:.2g}, not {ours / recipe.tick:.5g} ({fate.kind})"
        yield Mark("exponent", RIGHT if agree else WRONG, why)
