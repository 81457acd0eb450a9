"""Find and name the points at which a cycle's multipliers cross the unit circle."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..periodic.invaders import invasions
from ..periodic.multipliers import NEUTRAL, Logarithms, Multipliers
from ..periodic.newton import Solution
from ..periodic.problem import PeriodicProblem
from ..periodic.stepping import Stepper, rates
from .normal_forms import Change

_KINDS = Change.FOLD_OF_CYCLES, Change.PERIOD_DOUBLING, Change.TORUS
_UPRIGHT = 1e-4  # a slope of the branch whose sign can't be trusted


@dataclass(frozen=True, eq=False)
class Spectra:
    """The multipliers of the species that are present, and of those that might invade."""

    present: Multipliers
    invading: Multipliers
    margin: float

    @classmethod
    def of(cls, problem: PeriodicProblem, solution: Solution) -> "Spectra":
        loop = solution.loop
        within = problem.multipliers(loop, False)
        return cls(within, invasions(problem, loop, False), NEUTRAL * problem.forced)

    @property
    def verified(self) -> bool:
        return self.present.verified and self.invading.verified

    @property
    def stable(self) -> bool:
        return bool(((self.present + self.invading).logarithms.real < -self.margin).all())


@dataclass(frozen=True, eq=False)
class Crossed:
    kind: Change
    solution: Solution
    invasion: bool = False


def _distances(kind: Change, multipliers: Multipliers) -> Logarithms:
    """Numbers of which one is zero at this kind of point, and whose product is real."""
    logs = multipliers.logarithms
    if kind is Change.TORUS:
        logs = np.array([a + b for a, b in itertools.combinations(logs, 2)], dtype=np.complex128)
    values = np.exp(logs.real.clip(-40, 40) + 1j * logs.imag)
    return np.asarray(values + (1 if kind is Change.PERIOD_DOUBLING else -1))


def _test(kind: Change, multipliers: Multipliers) -> float:
    """Smooth in the parameter, even where the multipliers themselves leap."""
    distances = _distances(kind, multipliers)
    sizes = np.abs(distances) + 1e-300
    sign = np.sign(np.prod(distances / sizes).real)
    return float(sign * np.arcsinh(np.exp(min(np.log(sizes).sum(), 700))))


def _may_cross(kind: Change, before: Multipliers, after: Multipliers) -> bool:
    if not (before.verified and after.verified and len(before.logarithms)):
        return False
    outside = [np.count_nonzero(each.logarithms.real > 0) for each in (before, after)]
    if kind is Change.TORUS and outside[0] == outside[1]:
        return False
    if not _test(kind, before) * _test(kind, after) < 0:
        return False
    return bool(max(np.abs(_distances(kind, each)).min() for each in (before, after)) > 2e-6)


def _located(stepper: Stepper, kind: Change, invasion: bool) -> tuple[Solution | None, bool]:
    """The point if there is one, and whether the change of sign is explained."""
    spectrum = partial(invasions, stepper.problem) if invasion else stepper.problem.multipliers
    found, pinned = stepper.locate(lambda at: _test(kind, spectrum(at.loop, False)))
    if found is None:
        return None, False
    there = spectrum(found.loop, False)
    if not (pinned or np.abs(_distances(kind, there)).min() < 1e-3):
        return None, False
    # Two real multipliers whose product is 1 make no torus.
    turning = there.values[there.values.imag > 0]
    real = kind is Change.TORUS and not (np.abs(np.abs(turning) - 1) < 1e-2).any()
    return None if real else found, True


def crossings(stepper: Stepper, before: Spectra, after: Spectra) -> tuple[list[Crossed], bool]:
    """Those within the stepper's last step, and whether they explain all that changed in it."""
    slopes = rates(stepper.before)[-1], rates(stepper.last)[-1]
    turned, upright = slopes[0] * slopes[1] < 0, max(map(abs, slopes)) < _UPRIGHT
    met, explained = [], True
    # Where the parameter has stopped, one unstable cycle after another is beyond checking.
    stalled = max(map(abs, slopes)) < _UPRIGHT / 100 and not (before.stable or after.stable)
    for invasion, kind in itertools.product((True,) if stalled else (False, True), _KINDS):
        if _may_cross(kind, *(s.invading if invasion else s.present for s in (before, after))):
            found, settled = _located(stepper, kind, invasion)
            branching = kind is Change.FOLD_OF_CYCLES and (invasion or not (turned or upright))
            named = Change.BRANCHING_OF_CYCLES if branching else kind
            met += [Crossed(named, found, invasion)] if found else []
            explained &= settled
    if turned and not upright and not any(at.kind is Change.FOLD_OF_CYCLES for at in met):
        if before.present.verified and after.present.verified:
            # Either the step held two points, or this is the side branch of a pitchfork.
            return met, explained and stepper.taken < 0.02
        # Where the multipliers can't be trusted, a fold still shows as a turn of the branch.
        found = stepper.locate(lambda at: rates(at)[-1])[0]
        if found is None or abs(rates(found)[-1]) > 0.1 * _UPRIGHT:
            return met, False
        met.append(Crossed(Change.FOLD_OF_CYCLES, found))
    start = stepper.before.loop.shares[-1]
    return sorted(met, key=lambda at: abs(at.solution.loop.shares[-1] - start)), explained
