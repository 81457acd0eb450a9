"""Every branch of cycles that Hopf points, sampled searches and other branches lead to."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...model import Array
from ..attractors.cycles import periodic_loops
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Sweep
from ..periodic.problem import Setting
from ..solvers.forcing import forcing_period
from . import cycle_starts
from .cycle_collecting import Collector, CycleBranch
from .cycle_following import Row
from .normal_forms import Bifurcation, Change

SAMPLES = 7
Year = Callable[[Array], float]


def _sample_shares(sweep: Sweep, points: list[Bifurcation]) -> Iterator[float]:
    even = [(k + 0.4142) / SAMPLES for k in range(SAMPLES)]
    yield from even
    edges = sorted({0.0, 1.0, *((p.value - sweep.lows[0]) / sweep.widths[0] for p in points)})
    gaps = [(a, b) for a, b in itertools.pairwise(edges) if not any(a < s < b for s in even)]
    yield from [0.5 * (a + b) for a, b in gaps if b - a > 1e-3][:4]


def year_along(sweep: Sweep) -> Year | None:
    """The forcing's period at a share, if the parameter leaves it alone, is it, or divides it."""
    shares = np.array([[0.1371], [0.4142135], [0.8713]])
    values = np.abs(sweep.values(shares)[:, 0])
    periods = np.array([forcing_period(sweep.at(share)) or math.nan for share in shares])

    def year(power: int, at: Array) -> float:
        return float(periods[1] * (abs(sweep.values(at)[0]) / values[1]) ** power)

    laws = (partial(year, power) for power in (0, 1, -1))
    fitting = (law for law in laws if np.allclose([*map(law, shares)], periods, 1e-9, 0))
    return next(fitting, None)


def _at_hopf(sweep: Sweep, hopf: Bifurcation) -> Row:
    shares = (hopf.value - sweep.lows) / sweep.widths
    states = sweep.whole(np.array([list(hopf.state.values())] * 2), shares)
    return Row(hopf.value, hopf.period or 1.0, states, False)


@np.errstate(all="ignore")
def cycle_branches(
    sweep: Sweep, points: list[Bifurcation], year: Year | None = None
) -> tuple[list[CycleBranch], list[Bifurcation], str]:
    """The branches, the points on them, and a remark on what they leave out.

    With forcing, `year` is its period, and states that it leaves constant count as cycles.
    """
    hopfs = [p for p in points if p.kind is Change.HOPF and p.criticality != "degenerate"]
    collector, origins = Collector(sweep), [_at_hopf(sweep, hopf) for hopf in hopfs]
    collector.junctions += origins
    for hopf, origin in zip(hopfs, origins, strict=True):
        collector.branch_off(partial(cycle_starts.from_hopf, sweep, hopf), origin, 0)
    whole = collector.follow_forks()
    setting = Setting(sweep.generic, typical_sizes(sweep.model), sweep, year)
    for share in _sample_shares(sweep, points):
        for problem, loop in periodic_loops(sweep.at([share]), 5000) if collector.left > 0 else ():
            # A cycle found by chance may have doubled already.
            doublings = 0 if problem.forced and problem.years == 1 else 1
            collector.both_ways(cycle_starts.from_search(setting, problem, loop, share), doublings)
    whole &= collector.follow_forks()
    remark = "" if whole else "Not every doubled cycle was followed."
    if collector.left <= 0:
        remark = "The work limit was reached, so some cycles were not followed."
    found = [p for _, halves in collector.branches for half in halves for p in half.points]
    return [collector.finished(*branch) for branch in collector.branches], found, remark
