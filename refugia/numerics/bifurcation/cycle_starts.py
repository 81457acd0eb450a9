"""The first cycle of a branch: beside a Hopf point, a doubling or an invasion, or on a face."""

from dataclasses import replace

import numpy as np

from ...model import Array
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Sweep
from ..periodic.coordinates import Mask
from ..periodic.invaders import Invaders
from ..periodic.mesh import FEWEST_INTERVALS, Loop
from ..periodic.motion import displaced, motion_of
from ..periodic.multipliers import AtPhases, eigenfunction
from ..periodic.newton import Solution, at_fixed_share, solved
from ..periodic.problem import PeriodicProblem, Setting
from ..periodic.starting import problem_for
from .cycle_ends import FIRST_SIZE
from .normal_forms import Bifurcation

Start = tuple[PeriodicProblem, Solution]


def _inside(problem: PeriodicProblem, found: Solution | None) -> Start | None:
    return (problem, found) if found and 0 <= found.loop.shares[-1] <= 1 else None


def _joined(mesh: Array, values: Array) -> AtPhases:
    """Straight lines through values at the intervals' starts."""
    return lambda at: np.stack([np.interp(at, mesh[:-1], x, period=1) for x in values.T], axis=-1)


def _aside(
    problem: PeriodicProblem, loop: Loop, heading: AtPhases, sizes: tuple[float, ...]
) -> Start | None:
    change = heading(loop.phases)
    motion = motion_of(problem, loop, change / np.abs(change).max(), np.zeros(2))
    for size in sizes:
        guess = displaced(problem, loop, size * motion.change, motion.extras)
        if found := _inside(problem, solved(problem, guess, motion.across, patience=10)):
            return found
    return None


def at_its_share(problem: PeriodicProblem, loop: Loop) -> Start | None:
    return _inside(problem, solved(problem, loop, at_fixed_share(loop), patience=10))


def from_hopf(sweep: Sweep, hopf: Bifurcation) -> Start | None:
    state, q = np.array(list(hopf.state.values())), hopf._direction
    sizes = np.abs(q) * (np.abs(state).max() or 1.0) + 1e-3 * np.abs(state) + 1e-300
    signed = np.array(sweep.model.system.signed)
    sizes = np.maximum(sizes, sizes.max() * 1e-3)
    # A signed variable's value at the equilibrium may be near zero by chance.
    sizes = np.where(
        signed, np.maximum(np.abs(state), np.minimum(sizes, typical_sizes(sweep.model))), state
    )
    problem = problem_for(Setting(sweep.generic, sizes, sweep), signed | (state != 0))
    centre, turning = problem.coordinates.of(state), (q / sizes)[problem.coordinates.present]
    loop = problem.loop(
        lambda phases: np.ones((*phases.shape, 1)) * centre,
        np.linspace(0, 1, FEWEST_INTERVALS + 1),
        hopf.period or 1.0,
        (hopf.value - sweep.lows) / sweep.widths,
    )

    def heading(phases: Array) -> Array:
        return np.asarray((np.exp(2j * np.pi * phases)[..., None] * turning).real)

    return _aside(problem, loop, heading, (FIRST_SIZE, FIRST_SIZE / 8, FIRST_SIZE / 60))


def from_doubling(problem: PeriodicProblem, loop: Loop) -> Start | None:
    mesh, factors = problem.departures(loop)
    flips = eigenfunction(factors, -1)
    heading = _joined(np.append(mesh[:-1], mesh + 1) / 2, np.concatenate([flips, -flips]))
    doubled = type(problem)(problem.setting, problem.coordinates.present, 2 * problem.years)
    return _aside(doubled, loop.twice(), heading, (3 * FIRST_SIZE, FIRST_SIZE / 2, 20 * FIRST_SIZE))


def from_half(problem: PeriodicProblem, loop: Loop) -> Start | None:
    """The cycle that this one all but goes round twice."""
    mesh, shape = problem.path(loop)
    first = np.append(mesh[mesh < mesh[0] + 0.4999], mesh[0] + 0.5)
    halved = type(problem)(problem.setting, problem.coordinates.present, problem.years // 2)
    return at_its_share(
        halved, halved.loop(lambda at: shape(at / 2), 2 * first, loop.period / 2, loop.shares)
    )


def _with_present(
    problem: PeriodicProblem, loop: Loop, present: Mask, mesh: Array, newcomers: AtPhases | None
) -> tuple[PeriodicProblem, Loop]:
    other, old = problem_for(problem.setting, present, problem.years), problem.coordinates.present

    def shape(phases: Array) -> Array:
        u = np.zeros((*phases.shape, len(present)))
        u[..., old] = problem.path(loop)[1](phases)
        if newcomers:
            u[..., present & ~old] = newcomers(phases)
        return u[..., present]

    return other, other.loop(shape, mesh, loop.period, loop.shares)


def from_loss(problem: PeriodicProblem, loop: Loop, lost: Mask) -> Start | None:
    """The cycle that is left when the species of these coordinates are gone."""
    present = problem.coordinates.present.copy()
    present[problem.coordinates.free[lost]] = False
    return at_its_share(*_with_present(problem, loop, present, problem.path(loop)[0], None))


def from_invasion(problem: PeriodicProblem, loop: Loop) -> Start | None:
    """The cycle with a few of the species whose multiplier is 1 here."""
    coming, mesh, numbers = Invaders(problem, loop).arriving()
    if not len(coming):
        return None
    present = problem.coordinates.present.copy()
    present[coming] = True
    few = 1e-3 * typical_sizes(problem.setting.model)[coming].min()
    logs = _joined(mesh, np.log(few * np.maximum(numbers, 1e-300)))
    other, guess = _with_present(problem, loop, present, problem.path(loop)[0], logs)
    arriving = ~problem.coordinates.present[present]
    if not other.coordinates.logarithmic[arriving].all():
        return None
    return _aside(other, guess, lambda at: np.ones((*at.shape, 1)) * arriving, (0.0, -4.0))


def from_search(
    setting: Setting, problem: PeriodicProblem, loop: Loop, share: float
) -> Start | None:
    setting = replace(setting, sizes=problem.setting.sizes)
    varying = type(problem)(setting, problem.coordinates.present, problem.years)
    return at_its_share(varying, replace(loop, shares=np.array([share])))
