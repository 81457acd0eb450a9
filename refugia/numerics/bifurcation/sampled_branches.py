"""What orbits settle into along a parameter, where there is no equation to follow it by."""

import itertools

import numpy as np

from ...model import Array
from ..attractors.fate import AttractorMapper, Ending, Fates
from ..equilibria.sweep import Sweep
from ..solvers.map_solver import MapSolver
from .cycle_collecting import CycleBranch
from .normal_forms import Bifurcation, Change

COLUMNS, _SKIPPED, _KEPT = 1000, 1500, 400
_EVEN, _STEPS = 40, 12_000
_BESIDE_HOPF = np.array([0.003, 0.007, 0.013])  # shares of the range: a new cycle grows like a root


def orbit_diagram(sweep: Sweep) -> Array:
    """A map's late states from its first start, for each of COLUMNS evenly spaced values."""
    model, start = sweep.generic, np.array(sweep.model.starts[0])
    ps = np.tile(model.vector, (COLUMNS, 1))
    ps[:, sweep.slots] = sweep.values((np.arange(COLUMNS)[:, None] + 0.5) / COLUMNS)
    states = MapSolver(model, start, False).late_states(
        ps, start, _SKIPPED, _KEPT * 2 // max(len(start), 2)
    )
    return states.clip(-1e38, 1e38).astype(np.float32)


def _branch(sweep: Sweep, shares: Array, fates: Fates, hopfs: list[Bifurcation]) -> CycleBranch:
    """It reaches back to a Hopf point that gives birth to it."""
    rows = [*zip(sweep.values(shares), fates.periods, fates.minima, fates.maxima, strict=True)]
    for hopf in hopfs:
        state, end = np.array([*hopf.state.values()]), -1 if hopf._side > 0 else 0
        near = abs(rows[end][0] - hopf.value) < 1.5 / _EVEN * sweep.widths[0]
        if near and abs(rows[end][1] / (hopf.period or 1) - 1) < 0.2:
            rows.insert(len(rows) * -end, (hopf.value, hopf.period, state, state))
    values, periods, minima, maxima = map(np.array, zip(*rows, strict=True))
    return CycleBranch(values, periods, minima, maxima, np.ones(len(rows), bool), "")


def sampled_branches(
    sweep: Sweep, points: list[Bifurcation]
) -> tuple[list[CycleBranch], list[Bifurcation], str]:
    """Stable cycles from the first start, no further points, and a remark that says so."""
    hopfs = [p for p in points if p.kind is Change.HOPF and p._attracting]
    beside = [(p.value - sweep.lows) / sweep.widths - p._side * _BESIDE_HOPF for p in hopfs]
    shares = np.unique(np.concatenate([np.linspace(1e-3, 1, _EVEN), *beside]).clip(1e-3, 1))
    ps = np.array([sweep.p([share]) for share in shares])
    # Not the start itself, which may be an equilibrium.
    starts = np.tile(sweep.model.starts[0], (len(shares), 1)) * 1.001
    fates = AttractorMapper(sweep.generic, _STEPS, 1e-8, judge_chaos=False).many(starts, ps)
    cycling = np.flatnonzero(fates.are(Ending.CYCLE))
    periods, unsure = fates.periods[cycling], fates.are(Ending.IRREGULAR, Ending.UNDECIDED)
    breaks = [
        k + 1
        for k, (a, b) in enumerate(itertools.pairwise(cycling.tolist()))
        if b > a + 2 or not unsure[a + 1 : b].all() or not 0.7 < periods[k + 1] / periods[k] < 1.45
    ]
    gentle = [p for p in hopfs if p.criticality == "supercritical"]
    runs = (rows for rows in np.split(cycling, breaks) if len(rows))
    remark = (
        "Stable cycles were sampled, by following orbits from the start. Unstable cycles, and "
        "thresholds on cycles, are not sought with a delay."
    )
    return [_branch(sweep, shares[rows], fates[rows], gentle) for rows in runs], [], remark
