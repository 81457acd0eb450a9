"""One orbit as a piecewise polynomial, which can be read at any time."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ...equations.expression import ONE, denominators
from ...equations.printing import to_text
from ...model import Array, Model
from ..kernels import stepper
from ..kernels.sampling import along_curve, at_times, is_ever_absent
from ..kernels.segments import FLOORED, PRESENT, Modes
from .choice import solver_for
from .evaluation import rates_at, values_at
from .interface import Solver

TOLERANCE = 1e-9
MOST_STEPS = 2_000_000


class Status(StrEnum):
    COMPLETED = "completed"
    BLOW_UP = "blow-up"
    VANISHING_DENOMINATOR = "vanishing denominator"
    UNDEFINED = "undefined"
    WORK_LIMIT = "work limit"


@dataclass(frozen=True)
class Event:
    """A population is "emptied" at time `t`, or has "returned" after that."""

    t: float
    variable: str
    kind: str


@dataclass(frozen=True, eq=False)
class Orbit:
    model: Model
    modes: Modes
    start: Array
    spans: Array  # each step's start, width and end
    segments: Array
    code: int
    stiff: bool

    @property
    def end(self) -> float:
        return float(self.spans[-1, 2]) if len(self.spans) else 0.0

    @property
    def final(self) -> Array:
        return self.at(np.array([self.end]))[0]

    def at(self, times: Array) -> Array:
        """The states at increasing times, none past the end."""
        if not len(self.spans):
            return np.tile(self.start, (len(times), 1))
        states = at_times(self.spans, self.segments, self.modes, times)
        states[: times.searchsorted(0.0, "right")] = self.start
        return states

    def _generations(self, most: int) -> tuple[Array, Array]:
        """Every state of a map. Of too many, both ends, and the extremes of stretches between."""
        times = self.spans[:, 0].copy()
        states, ends = self.at(times), most // 4
        if most < len(times):
            width = -(-len(times) * 4 * states.shape[1] // most)
            firsts = np.arange(0, len(times) - width + 1, width)[:, None]
            stretches = states[: len(firsts) * width].reshape(len(firsts), width, -1)
            extremes = [firsts + stretches.argmin(axis=1), firsts + stretches.argmax(axis=1)]
            kept = np.union1d(extremes, np.arange(-ends, ends + 1) % len(times))
            return times[kept], states[kept]
        return times, states

    def curve(
        self,
        tolerance: float = 2e-4,
        most: int = 1_000_000,
        widest: Array | None = None,
        logarithmic: bool = False,
    ) -> tuple[Array, Array]:
        """Times and states whose polyline is within `tolerance` of each variable's extent.

        `widest` caps that extent, for a zoomed view. Past `most` points the tolerance gives way.
        """
        size = len(self.start)
        if not len(self.spans):
            return np.zeros(1), self.start[None].copy()
        if self.model.system.discrete:
            return self._generations(min(most, len(self.spans)))
        caps = np.full(2 * size if logarithmic else size, np.inf)
        caps[:size] = np.inf if widest is None else widest
        while not len(
            points := along_curve(self.spans, self.segments, self.modes, tolerance, caps, most)
        ):
            tolerance *= 3
        times, states = points[:, 0].copy(), points[:, 1 : size + 1].copy()
        states[0] = self.start
        if events := self.events:
            exact = np.array([event.t for event in events])
            times, order = np.unique(np.concatenate([exact, times]), return_index=True)
            states = np.concatenate([self.at(exact), states])[order]
        return times, states

    @property
    def events(self) -> list[Event]:
        found: list[Event] = []
        for i, mode in enumerate(self.modes.tolist()):
            if mode != FLOORED or not is_ever_absent(self.segments, i):
                continue
            present = self.segments[:, 0, i] > PRESENT
            name, emptied = self.model.variables[i], False
            for k in np.flatnonzero(present[1:] != present[:-1]) + 1:
                t = float(self.spans[k, 0])
                if present[k] and emptied:
                    found.append(Event(t, name, "returned"))
                emptied = not present[k] and self._was_emptied(i, int(k))
                if emptied:
                    found.append(Event(t, name, "emptied"))
        return sorted(found, key=lambda event: event.t)

    def _was_emptied(self, i: int, k: int) -> bool:
        """A population that only faded below what the method resolves was not emptied."""
        faded = self.segments[k - 1, 0, i] < 1e-280
        if not faded:
            return True
        return bool(
            rates_at(self.model, self.at(self.spans[k, :1])[0], self.spans[k, 0])[i] < -1e-280
        )

    def _failed_step(self) -> tuple[Status, str]:
        model, when = self.model, f"t = {self.end + 1:.10g}"
        below = values_at(model, [ONE, *denominators(model.system.full)], self.final, self.end)
        if self.code == stepper.STUCK or not below.all():
            remedy = "Look for a division by zero, or a root or a logarithm of a negative number."
            return Status.UNDEFINED, f"The map has no value at {when}. {remedy}"
        after = np.abs(values_at(model, model.system.full, self.final, self.end))
        name = model.label(model.variables[np.nan_to_num(after).argmax()])
        return Status.BLOW_UP, (
            f"The value of {name} passes the largest number that a computer holds, at {when}. "
            "Lower the growth, or shorten the time span."
        )

    def outcome(self) -> tuple[Status, str]:
        """Why the integration stopped, and what to do about it."""
        if self.code == stepper.FINISHED:
            return Status.COMPLETED, ""
        when = f"t = {self.end:.6g}"
        if self.code == stepper.FULL:
            return (
                Status.WORK_LIMIT,
                f"The work limit was reached at {when}. Shorten the time span.",
            )
        ends = np.array([self.start, self.final])
        if self.model.system.discrete:
            return self._failed_step()
        below = denominators(self.model.system.rates)
        values = np.abs(values_at(self.model, below, ends, [0.0, self.end]))
        for expr, (first, last) in zip(below, values.T, strict=True):
            if last <= 1e-4 * first:
                cause = f"The denominator {to_text(expr):.80} reaches zero at {when}"
                return Status.VANISHING_DENOMINATOR, f"{cause}, so the model has no future there."
        first, last = np.abs(rates_at(self.model, ends, [0.0, self.end]))
        with np.errstate(all="ignore"):
            rushing = last * self.end > 1e6 * np.abs(ends).max(axis=0)
        if self.code == stepper.OVERFLOW or (self.end > 0 and rushing.any()):
            name = self.model.label(self.model.variables[np.abs(ends[1]).argmax()])
            return Status.BLOW_UP, f"The value of {name} grows without bound by {when}."
        return Status.UNDEFINED, (
            f"The equations have no smooth value past {when}. "
            "Look for a root or a logarithm of a negative number, or a jump."
        )


def integrate(
    model: Model,
    start: Array,
    until: float,
    tolerance: float = TOLERANCE,
    most_steps: int = MOST_STEPS,
    solver: Solver | None = None,
) -> Orbit:
    solver = solver or solver_for(model, start)
    steps = solver.steps(model.vector, start, float(until), tolerance, most_steps)
    return Orbit(model, solver.modes, start, *steps)
