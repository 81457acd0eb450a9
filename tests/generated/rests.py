"""Checks of equilibria. States in messages are in the file's units."""

import itertools

import numpy as np

from .grades import DECLINED, RIGHT, UNCHECKED, WRONG, Mark, same_numbers, show


def is_root(referee, state):
    if (state < 0).any() or not state[referee.never_zero].all():
        return False
    if abs(referee.growth(state)[state > 0]).max(initial=0) < 1e-9:
        return True
    root = referee.root_near(state)
    return root is not None and np.allclose(root, state, rtol=1e-5, atol=1e-9)


def equilibria(answers, referee):
    recipe, found = answers.recipe, answers.equilibria
    states = [answers.plain(each.state) for each in found]
    for each, state in zip(found, states, strict=True):
        where = show(state * recipe.scales)
        if not is_root(referee, state):
            yield Mark("equilibrium", WRONG, f"{where} is not a root")
        else:
            yield Mark("equilibrium", RIGHT)
            yield Mark("stability", *_stability(recipe, referee, each, state, where))
    missed = [
        root
        for root in referee.equilibria()
        if not any(np.allclose(root, state, rtol=1e-5, atol=0) for state in states)
    ]
    if any(np.allclose(a, b, rtol=1e-9, atol=0) for a, b in itertools.combinations(states, 2)):
        yield Mark("list of equilibria", WRONG, "one is listed twice")
    elif found.continuum:
        yield Mark("list of equilibria", WRONG, f"there is no continuum: {found.message}")
    elif missed:
        # Where the rates have only a limit, leaving the state out is no false statement.
        grade = WRONG if found.complete and not all(map(referee.is_singular, missed)) else DECLINED
        listed = ", ".join(show(root * recipe.scales) for root in missed)
        yield Mark("list of equilibria", grade, f"misses {listed}: {found.message}")
    else:
        yield Mark("list of equilibria", RIGHT)


def _stability(recipe, referee, each, state, where):
    if referee.is_singular(state):
        return _stability_by_trial(referee, each, state, where)
    ours = referee.eigenvalues(state)
    size = abs(ours).max()
    if abs(ours.real).min() < 1e-7 * size:
        return UNCHECKED, f"a real part is too near zero at {where}"
    why = f"{where} is called {each.kind}, with {show(each.eigenvalues)}"
    why += f", but has {show(ours / recipe.tick)}"
    if each.kind == "non-hyperbolic" and not np.isfinite(each.eigenvalues).all():
        return DECLINED, why
    signs = {"stable"} if ours.real.max() < 0 else {"unstable"} if ours.real.min() > 0 else set()
    named = each.kind.replace("-", " ").split()[0] in (signs or {"saddle"})
    agree = same_numbers(ours, np.array(each.eigenvalues) * recipe.tick, 1e-5, 1e-7 * size)
    return (RIGHT, "") if named and agree and each.stable == ("stable" in signs) else (WRONG, why)


def _stability_by_trial(referee, each, state, where):
    """Where the rates have no derivative, see whether nearby starts come back or leave."""
    why = f"{where}, where the rates have no derivative, is called {each.kind}"
    if each.kind == "non-hyperbolic":
        return DECLINED, why
    rng, left = np.random.default_rng(0), []
    for _ in range(12):
        start = np.where(state > 0, state * 1.000001, 10 ** rng.uniform(-14, -8, len(state)))
        times = np.linspace(0, 10 * referee.recipe.span, 400)
        path = referee.populations(referee.follow(referee.coordinates(start), times, 1e-7))
        left.append(abs(path - state).max() > 1e-3)
    if any(left):
        return (WRONG, f"{why}, but nearby starts leave") if each.stable else (RIGHT, "")
    # The way out may be too narrow or too slow to be sampled.
    return (RIGHT, "") if each.stable else (UNCHECKED, f"{why}, and no nearby start left")
