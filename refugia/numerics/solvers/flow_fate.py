"""The fates of a flow's orbits, with irregular ones tested for chaos and quasi-periodicity."""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Array, Indices
from ..kernels.fate import DRIFTING, LONGEST, SEASON, THOROUGH
from ..kernels.following import Found, Task, follow, prepare
from ..kernels.integration import Compiled
from ..kernels.judging import name_irregular
from ..kernels.lyapunov import MOST_TWINS, largest_exponents
from ..kernels.verdicts import CLOSED, EXPONENT, HEAD, IRREGULAR, KIND, PERIOD
from ..pacing import checkpoint
from .flow import Flow
from .interface import shows_chaos
from .traps import traps_around

_NO_TRAPS = np.empty((0, 0))
_SCOUTS = 32  # starts that go first, to find the equilibria that others will come to


def _some(task: Task, rows: Indices) -> Task:
    ps, plans, starts = task
    own = rows.clip(max=len(ps) - 1)
    return ps[own], plans[own], starts[rows]


@dataclass(frozen=True, eq=False)
class Follower:
    flow: Flow
    compiled: Compiled
    sizes: Array
    tolerance: float
    most_steps: int
    stride: int  # steps between checkpoints

    def _follow(self, task: Task, hurry: bool = True, traps: Array = _NO_TRAPS) -> Found:
        leading = self.compiled, self.flow.wide(len(task[2])), self.flow.modes, self.sizes
        prepared, begun = prepare(task, self.tolerance, self.most_steps, hurry), 0
        while begun >= 0:
            checkpoint()
            begun = follow(*leading, traps, task, prepared, begun, self.stride)
        return prepared[2]

    def _traps(self, task: Task) -> Array:
        ps, plans, starts = task
        crowd = len(ps) == 1 and len(self.sizes) == 2 and len(starts) >= 16 * _SCOUTS
        if not crowd or math.isfinite(plans[0, LONGEST]) or self.flow.switched:
            return _NO_TRAPS
        scouts = _some(task, np.linspace(0, len(starts) - 1, _SCOUTS).astype(np.intp))
        return traps_around(self.flow, ps[0], self.sizes, self._follow(scouts)[0])

    def _named(self, task: Task, verdicts: Array, closest: Array) -> Array:
        """The verdicts on a few irregular orbits, once each has had a twin."""
        (ps, plans, starts), swings, sizes = task, verdicts[:, PERIOD], self.sizes
        seasonal, modes = plans[:, SEASON] > 0, self.flow.modes
        unseasonal = np.isfinite(plans[:, LONGEST]) & ~seasonal
        states = np.where(unseasonal[:, None], starts, verdicts[:, HEAD : HEAD + len(sizes)])
        intervals = swings * np.where(seasonal, 0.5, 0.5437)  # out of step with the swings
        leading = self.compiled, self.flow.wide(2 * len(ps)), ps, modes, states, sizes, intervals
        found, paths, used = largest_exponents(*leading, self.tolerance, self.most_steps)
        for k, (exponent, error) in enumerate(found.tolist()):
            path, verdicts[k, EXPONENT] = paths[k, slice(*used[k])], exponent
            stretch = exponent * intervals[k] * len(path)
            parting = stretch > 10 and shows_chaos(exponent, error, swings[k])
            neutral = abs(stretch) < 10 or (stretch < 0 and unseasonal[k])
            if len(path):
                may_wind = bool(neutral and closest[k] > 1e-5)
                name_irregular(verdicts[k], path, modes, sizes, bool(parting), may_wind)
        return verdicts

    def verdicts(self, task: Task, judge_chaos: bool) -> Array:
        verdicts, leapt, closest = self._follow(task, traps=self._traps(task))
        kinds, plans = verdicts[:, KIND], task[1]
        # A leap lands on a neighbouring closed orbit, whose period is another.
        if self.most_steps >= THOROUGH and len(rows := np.flatnonzero(leapt * (kinds == CLOSED))):
            again = self._follow(_some(task, rows), hurry=False)[0]
            closed = again[:, KIND] == CLOSED
            verdicts[rows[closed]] = again[closed]
        if judge_chaos and IRREGULAR in kinds.tolist():
            # Without forcing, the plane has no room for chaos.
            roomy = np.isfinite(plans[:, LONGEST]) | (len(self.sizes) > 2)
            irregular = np.flatnonzero(roomy & (plans[:, DRIFTING] == 0) & (kinds == IRREGULAR))
            for at in range(0, len(irregular), MOST_TWINS):
                checkpoint()
                rows = irregular[at : at + MOST_TWINS]
                verdicts[rows] = self._named(_some(task, rows), verdicts[rows], closest[rows])
        return verdicts
