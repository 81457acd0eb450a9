"""What every way of discretising a periodic orbit shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...model import Array, Model
from ..equilibria.sweep import Sweep
from .coordinates import Coordinates, Mask
from .mesh import Loop
from .multipliers import AtPhases, Multipliers

NUDGE = 1e-7  # of a parameter's share


@dataclass(frozen=True, eq=False)
class Setting:
    """A model, the parameters that vary, and under forcing the length of a year at their shares."""

    model: Model
    sizes: Array  # of every variable
    sweep: Sweep | None = None
    year: Callable[[Array], float] | None = None

    def p(self, shares: Array) -> Array:
        return self.sweep.p(shares) if self.sweep else self.model.vector

    def at(self, shares: Array) -> Model:
        return self.sweep.at(shares) if self.sweep else self.model


class PeriodicProblem(ABC):
    """Loops on which the `present` variables solve the equations. A forced one lasts `years`."""

    def __init__(self, setting: Setting, present: Mask, years: int) -> None:
        self.setting, self.years, self.forced = setting, years, setting.year is not None
        self.coordinates = Coordinates(present, self.logarithmic()[present], setting.sizes[present])
        # With two parameters: weights of the extras, whose sum Newton's method leaves as it is.
        self.held: Array | None = None
        self.work = 0.0  # so far, in about microseconds

    def logarithmic(self) -> Mask:
        return ~np.array(self.setting.model.system.signed)

    def period(self, shares: Array, otherwise: float) -> float:
        return self.years * self.setting.year(shares) if self.setting.year else otherwise

    def nudged(self, loop: Loop) -> tuple[Array, Array]:
        """The parameters and the period: as they are, then with each share nudged."""
        rows = loop.shares + NUDGE * np.eye(len(loop.shares) + 1, len(loop.shares), -1)
        periods = [self.period(shares, loop.period) for shares in rows]
        return np.array([self.setting.p(shares) for shares in rows]), np.array(periods)

    def units(self, loop: Loop) -> Array:
        """What counts as a large change of each coordinate, at the intervals' starts."""
        depths = loop.highest - loop.nodes[:, 0]
        return np.where(
            self.coordinates.logarithmic, 1 + depths / 4, np.maximum(loop.extent / 3, 1)
        )

    @abstractmethod
    def loop(self, shape: AtPhases, mesh: Array, period: float, shares: Array) -> Loop:
        """The loop with these coordinates. `mesh` is fine enough for them."""

    @abstractmethod
    def blocks(self, loop: Loop) -> Array:
        """The residuals and their derivatives, as `solve_chain` takes them."""

    @abstractmethod
    def headings(self, loop: Loop) -> Array:
        """The coordinates' slopes with respect to phase, at the intervals' starts."""

    @abstractmethod
    def better_mesh(self, loop: Loop, tolerance: float) -> tuple[Array | None, float]:
        """A mesh that suits the loop better, if any, and its error now, in tolerances."""

    @abstractmethod
    def path(self, loop: Loop) -> tuple[Array, AtPhases]:
        """A mesh that resolves the loop, and its coordinates at any phases."""

    @abstractmethod
    def departures(self, loop: Loop) -> tuple[Array, Array]:
        """A mesh, and the matrices that carry a small departure over its intervals."""

    @abstractmethod
    def multipliers(self, loop: Loop, precise: bool) -> Multipliers:
        """Those of the variables that are present."""

    def states(self, loop: Loop, phases: Array) -> Array:
        return self.coordinates.states(self.path(loop)[1](phases))
