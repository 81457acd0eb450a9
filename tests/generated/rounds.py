"""Checks of cycles, their multipliers, and their branches, by going round them with SciPy."""

import itertools
from typing import NamedTuple

import numpy as np

from .arithmetic import velocity
from .endings import fate_of
from .grades import DECLINED, RIGHT, UNCHECKED, WRONG, Mark, same_numbers, show
from .referee import CannotTell, Referee
from .shooting import cycle_near, piece

# How far a multiplier is from where each kind of threshold needs one.
_DISTANCE = {
    "fold of cycles": lambda multiplier: abs(multiplier - 1),
    "branch point of cycles": lambda multiplier: abs(multiplier - 1),
    "period doubling": lambda multiplier: abs(multiplier + 1),
    "torus": lambda multiplier: abs(abs(multiplier) - 1) + (multiplier.imag == 0),
}


class Turn(NamedTuple):
    gap: float  # the largest miss, over what its piece magnifies
    error: float  # of the trivial multiplier
    multipliers: list  # the others
    shrinkage: float  # the logarithm of their product, by Liouville's formula
    states: np.ndarray


def _coordinates(referee, state):
    return np.where((state > 0) | referee.linear, referee.coordinates(state), -1e9)


def _turn(referee, times, states, pieces=8):
    """Goes round in pieces, each from a given state. The last must reach the first."""
    present = states.max(axis=0) > 0
    if (states[:, present] < 1e-250).any() or referee.is_singular(states.max(axis=0)):
        raise CannotTell("the cycle goes below the range of floats, or has no derivative")
    cuts = np.unique(
        [*np.searchsorted(times, np.arange(pieces) / pieces * times[-1]), len(times) - 1]
    )
    gap, trace, monodromy, paths = 0.0, 0.0, np.eye(present.sum()), []
    for first, last in itertools.pairwise(cuts):
        u = _coordinates(referee, states[first])
        path, slopes, more = piece(referee, u, times[last] - times[first])
        slopes = slopes[np.ix_(present, present)]
        miss = abs(path[-1] - referee.coordinates(states[last % (len(times) - 1)]))[present]
        gap = max(gap, miss.max() / max(1, abs(slopes).max()))
        monodromy, trace = slopes @ monodromy, trace + more
        paths.append(path)
    invasions = sum(path[-1] - path[0] for path in paths)
    invasions = invasions[~present & ~referee.linear]  # a quota holds its species at zero
    if not np.isfinite(monodromy).all():
        raise CannotTell("the multipliers are beyond the range of floats")
    multipliers = np.linalg.eigvals(monodromy)
    trivial = np.argmin(abs(multipliers - 1))
    others = [*np.delete(multipliers, trivial), *np.exp(np.minimum(invasions, 700))]
    states = referee.populations(np.concatenate(paths))
    return Turn(gap, abs(multipliers[trivial] - 1), others, trace + invasions.sum(), states)


def cycles(answers, referee):
    found = answers.cycles
    for cycle in found:
        yield Mark("cycle", *_or_unchecked(_cycle, answers, referee, cycle))
    fate = fate_of(referee)
    if fate and fate.kind == "cycle":
        period = fate.period * answers.recipe.tick
        listed = any(abs(cycle.period / period - 1) < 1e-3 for cycle in found)
        grade = RIGHT if listed else WRONG if found.complete else DECLINED
        yield Mark("list of cycles", grade, f"misses the start's cycle, of period {period:.7g}")


def _or_unchecked(check, *arguments):
    try:
        return check(*arguments)
    except CannotTell as doubt:
        return UNCHECKED, str(doubt)


def _cycle(answers, referee, cycle):
    recipe, name = answers.recipe, f"the cycle of period {cycle.period:.8g}"
    times, states = (cycle.t - cycle.t[0]) / recipe.tick, cycle.states / recipe.scales
    if abs(times[-1] * recipe.tick / cycle.period - 1) > 1e-6:
        return WRONG, f"{name} has times for another"
    if np.ptp(states, axis=0).max() < 1e-7:
        return WRONG, f"{name} is a point"
    turn = _turn(referee, times, states)
    if turn.gap > 1e-4:
        return WRONG, f"{name} has a gap of {turn.gap:.2g}"
    if turn.error > 1e-3 or np.abs(turn.multipliers).max() > 1e300:
        return UNCHECKED, f"{name} returns, but its multipliers are out of reach"
    stated = answers.plain(cycle.minimum), answers.plain(cycle.maximum)
    if not np.allclose(stated, _extremes(np.vstack([turn.states, states])), 1e-2, 0):
        return WRONG, f"{name} has other extremes"
    top = np.abs(turn.multipliers).max()
    agree = same_numbers(turn.multipliers, cycle.multipliers, 2e-3, 1e-6 + 10 * turn.error)
    if not agree or (abs(top - 1) > 1e-3 and cycle.stable != (top < 1)):
        return WRONG, f"{name} has {show(turn.multipliers)}, not {show(cycle.multipliers)}"
    # The small multipliers are lost in the matrix, but not in their product.
    sizes = np.abs(cycle.multipliers)
    stated = np.log(np.maximum(sizes, 1e-300)).sum()
    if sizes.min() < 1e-300:
        stated = min(stated, turn.shrinkage)
    if abs(stated - turn.shrinkage) > 5e-3 + 1e-4 * abs(stated):
        return WRONG, f"{name} has {show(sizes)}, whose product is not exp({turn.shrinkage:.6g})"
    return RIGHT, ""


def _extremes(states):
    return np.array([states.min(axis=0), states.max(axis=0)])


def branches(answers, _referee):
    diagram, asked = answers.whole_diagram, "{} in {}".format(*answers.axis)
    width = np.ptp(answers.axis[1])
    for branch in diagram.cycle_branches:
        rows = np.unique(np.linspace(0, len(branch.values) - 1, 5).astype(int))[1:-1]
        marks = [_or_unchecked(_row, answers, branch, k) for k in rows]
        marks += [(DECLINED, branch.message)] if branch.message else []
        order = (WRONG, DECLINED, RIGHT, UNCHECKED)
        grade, why = min(marks, key=lambda mark: order.index(mark[0]), default=(UNCHECKED, "short"))
        yield Mark("branch of cycles", grade, f"{asked}: {why}")
    ends = np.array([branch.values[k] for branch in diagram.cycle_branches for k in (0, -1)])
    for point in diagram.points:
        where = f"{asked}: {point.kind} at {point.value:.9g}"
        if point.on_cycle:
            grade, why = _or_unchecked(_threshold, answers, point)
            yield Mark("threshold of cycles", grade, f"{where}: {why}")
        elif point.kind == "hopf" and not (abs(ends - point.value) < 0.01 * width).any():
            yield Mark("branch of cycles", DECLINED, f"{where} has no branch")


def _threshold(answers, point):
    if point.kind not in _DISTANCE:
        return UNCHECKED, "the referee can't follow a cycle that far"
    referee = Referee(answers.recipe, point.value / answers.unit)
    times = np.array([0, point.period / answers.recipe.tick])
    turn = _turn(referee, times, np.array([answers.plain(point.state)] * 2))
    if (gap := turn.gap) > 1e-3 and not (turn := _turn_in_pieces(answers, referee, point)):
        return WRONG, f"its cycle has a gap of {gap:.2g}"
    if min(map(_DISTANCE[point.kind], turn.multipliers)) < 0.02:
        return RIGHT, ""
    return UNCHECKED if turn.error > 1e-3 else WRONG, f"it has {show(turn.multipliers)}"


def _turn_in_pieces(answers, referee, point):
    """The turn, if multiple shooting finds a cycle with the point's period, state and value."""
    recipe, state, stated = answers.recipe, answers.plain(point.state), point.value / answers.unit
    u, period, present = _coordinates(referee, state), point.period / recipe.tick, state > 0
    if point.period not in answers.guesses:
        return None
    guess = _coordinates(referee, answers.guesses[point.period] / recipe.scales)
    try:
        value, nodes = cycle_near(recipe, stated, guess, period, present)
    except CannotTell:
        return None
    if abs(value - stated) > 1e-6 * np.ptp(recipe.plain_range) or abs(nodes[0] - u).max() > 1e-3:
        return None
    states = np.where(present, referee.populations(np.vstack([nodes, nodes[:1]])), 0)
    turn = _turn(Referee(recipe, value), np.linspace(0, period, len(states)), states, len(nodes))
    if present.sum() == 2:  # the matrix has lost the multiplier, but Liouville's formula has it
        invading = turn.multipliers[1:]
        within = np.exp(min(turn.shrinkage - np.log(invading).sum(), 700))
        turn = turn._replace(error=0.0, multipliers=[within, *invading])
    return turn


def _row(answers, branch, k):
    """A branch gives only a cycle's period and extremes, so the referee must find it afresh."""
    recipe, where = answers.recipe, f"the cycle at {branch.values[k]:.9g}"
    referee = Referee(recipe, branch.values[k] / answers.unit)
    stated = np.array([branch.minima[k], branch.maxima[k]]) / recipe.scales
    stated_period = branch.periods[k] / recipe.tick
    # In the plane, a repeller attracts when time runs backward. The flag may be the false part.
    turns = -8 if np.count_nonzero(stated[1]) == 2 and not branch.stable[k] else 8
    try:
        state, period = _shoot(referee, stated, stated_period, turns)
    except CannotTell:
        state, period = _shoot(referee, stated, stated_period, -turns)
    turn = _turn(referee, np.array([0, period]), np.array([state, state]))
    if (abs(_extremes(turn.states) - stated) > 0.01 * np.ptp(stated, axis=0) + 1e-9).any():
        return UNCHECKED, f"the referee found another than {where}"
    if abs(period / stated_period - 1) > 1e-3:
        return WRONG, f"{where} has period {period * recipe.tick:.7g}, not {branch.periods[k]:.7g}"
    top = np.abs(turn.multipliers).max()
    if abs(top - 1) > 1e-3 + 10 * turn.error and branch.stable[k] != (top < 1):
        return WRONG, f"{where} has multipliers {show(turn.multipliers)}, against its flag"
    return RIGHT, ""


def _shoot(referee, extremes, period, turns):
    """Newton's method, from where an orbit gets to in so many turns."""
    present = extremes[1] > 0
    guess = extremes.mean(axis=0)
    guess[np.argmax(present)] = extremes[1, np.argmax(present)]
    times = np.linspace(0, turns * period, 50)
    u = referee.follow(_coordinates(referee, guess), times, 1e-8)[-1]
    for _ in range(12):
        path, slopes, _ = piece(referee, u, period)
        miss = (path[-1] - u)[present]
        if abs(miss).max() < 1e-7:
            return np.where(present, referee.populations(u), 0), period
        heading = velocity(path[-1].copy(), 0.0, *referee.moving)[present]
        slopes = (slopes - np.eye(len(u)))[np.ix_(present, present)]
        bordered = np.block([[slopes, period * heading[:, None]], [heading, 0]])
        step = np.linalg.lstsq(bordered, np.append(-miss, 0))[0]
        step /= max(1, 3 * abs(step).max())
        u[present] += step[:-1]
        period *= 1 + step[-1]
    raise CannotTell("shooting did not converge")
