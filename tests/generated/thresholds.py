"""Checks of branches of equilibria and their thresholds, and a scan for those that were missed."""

import itertools
from collections import Counter

import numpy as np

from .grades import DECLINED, RIGHT, UNCHECKED, WRONG, Mark, show
from .referee import Referee
from .rests import is_root

_BESIDE = 1e-4  # the scan looks this close to each reported threshold


def diagram(answers, _referee):
    recipe, found, unit = answers.recipe, answers.diagram, answers.unit
    asked = "{} in {}".format(*answers.axis)
    for point in found.points:
        grade = _threshold(recipe, point.kind, point.value / unit, answers.plain(point.state))
        where = f"{point.kind} at {point.value:.9g}, {show(point.state.values())}"
        yield Mark("threshold", grade, f"{asked}: {where}")
    for branch in found.branches:
        grade, why = _branch(recipe, branch, unit)
        yield Mark("branch of equilibria", grade, f"{asked}: {why}")
    reported = np.array([point.value / unit for point in found.points])
    grid, seen = _survey(recipe, reported)
    missed = [
        f"{value * unit:.7g}, {show(state * recipe.scales)}"
        for value, state in _scan(recipe, grid, seen, reported)
    ]
    missed += [
        f"a branch at {value * unit:.7g}, with {np.array(recipe.variables)[list(present)]}"
        for value, (_, roots, _) in zip(grid[1:-1], seen[1:-1], strict=True)
        if not (abs(reported / value - 1) < 0.01).any()
        for present in _undrawn(found.branches, value * unit, roots)
    ][:1]
    warned = any(branch.message for branch in found.branches)
    grade = RIGHT if not missed else DECLINED if warned else WRONG
    yield Mark("list of thresholds", grade, f"{asked}: misses {'; '.join(missed)}")


def _threshold(recipe, kind, value, state):
    """Beside another threshold, the two sides must be taken closer in."""
    grade = _from_both_sides(recipe, kind, value, state, 1e-6)
    closer = (_from_both_sides(recipe, kind, value, state, 10.0**-k) for k in range(8, 13))
    return RIGHT if grade == WRONG and RIGHT in closer else grade


def _from_both_sides(recipe, kind, value, state, offset):
    state = np.where(abs(state) < (1e-12 if kind == "hopf" else 1e-8), 0, state)
    if Referee(recipe, value).is_singular(state):
        return UNCHECKED
    sides = [Referee(recipe, value * factor) for factor in (1 - offset, 1 + offset)]
    if kind == "fold":
        nudges = np.exp(np.random.default_rng(0).normal(0, 0.01, (20, len(state))))
        near = [
            sum(
                np.allclose(root, state, rtol=0.05, atol=0)
                for root in side.equilibria(0, state * nudges)
            )
            for side in sides
        ]
        return RIGHT if abs(near[0] - near[1]) == 2 else WRONG
    roots = [side.root_near(state) for side in sides]
    if any(root is None or not np.allclose(root, state, rtol=1e-2) for root in roots):
        return DECLINED if kind == "degenerate" else WRONG
    rising = [
        values[values.real > 0]
        for values in (side.eigenvalues(root) for side, root in zip(sides, roots, strict=True))
    ]
    change = abs(len(rising[0]) - len(rising[1]))
    if kind == "degenerate":
        return WRONG if change == 0 else DECLINED if change == 1 else UNCHECKED
    if kind == "hopf":
        pairs = [np.count_nonzero(values.imag) for values in rising]
        return RIGHT if change == abs(pairs[0] - pairs[1]) == 2 else WRONG
    return RIGHT if change == 1 else WRONG


def _branch(recipe, branch, unit):
    last = len(branch.values) - 1
    for k in np.unique(np.linspace(0, last, 9).astype(int))[1:-1]:
        referee = Referee(recipe, branch.values[k] / unit)
        state = branch.states[k] / recipe.scales
        state = np.where(abs(state) < 1e-14, 0, state)
        where = f"{show(branch.states[k])} at {branch.values[k]:.9g}"
        if not is_root(referee, state):
            return WRONG, f"{where} is not a root"
        top = referee.eigenvalues(state).real.max()
        if not referee.is_singular(state) and abs(top) > 1e-6 and branch.stable[k] != (top < 0):
            return WRONG, f"{where} has a real part of {top / recipe.tick:.4g}, against its flag"
    return (DECLINED, branch.message) if branch.message else (RIGHT, "")


def _census(recipe, value, hints):
    """Who is present and how many directions are unstable, then the roots and real parts."""
    referee = Referee(recipe, value)
    roots = [root for root in referee.equilibria(6, hints) if not referee.is_singular(root)]
    spectra = [referee.eigenvalues(root).real for root in roots]
    tally = sorted((*(r > 0), (s > 0).sum()) for r, s in zip(roots, spectra, strict=True))
    return tally, roots, spectra


def _survey(recipe, reported):
    low, high = recipe.plain_range
    beside = np.outer(reported, [1 - _BESIDE, 1 + _BESIDE]).ravel()
    grid, seen = np.union1d(np.geomspace(low, high, 17), np.clip(beside, low, high)), []
    for value in grid:
        seen.append(_census(recipe, value, seen[-1][1] if seen else ()))
    return grid, seen


def _is_ordinary(root):
    """A root that leaves for infinity or for a singular state is no threshold."""
    return (abs(np.log(root[root > 0])) < 7).all()


def _undrawn(branches, value, roots):
    """The sets of species with more equilibria at this value than there are branches."""
    drawn = Counter(
        tuple(branch.states[k] + branch.states[k + 1] > 0)
        for branch in branches
        for k in np.flatnonzero(np.diff(branch.values > value))
    )
    wanted = Counter(tuple(root > 0) for root in roots if _is_ordinary(root))
    return list(wanted - drawn)


def _scan(recipe, grid, seen, reported):
    """Values where the equilibria change, an eigenvalue crosses, and no threshold is reported."""
    for (low, below), (high, above) in itertools.pairwise(zip(grid, seen, strict=True)):
        if below[0] == above[0] or ((low <= reported) & (reported <= high)).any():
            continue
        for _ in range(22):
            middle = (low + high) / 2
            here = _census(recipe, middle, below[1] + above[1])
            if here[0] == below[0]:
                low, below = middle, here
            else:
                high, above = middle, here
        for root, spectrum in zip(below[1] + above[1], below[2] + above[2], strict=True):
            if _is_ordinary(root) and abs(spectrum).min() < 1e-3:
                kinds = ("fold", "hopf", "transcritical")
                if any(_threshold(recipe, kind, low, root) == RIGHT for kind in kinds):
                    yield low, root
                    break
