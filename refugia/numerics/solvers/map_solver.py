"""The solver for maps, which takes whole steps."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...equations.caching import remembered
from ...equations.calculus import along, jacobian, per_capita
from ...equations.expression import Expr, build, symbol
from ...equations.native import NativeFunction
from ...equations.system import System
from ...model import Array, Model
from ..kernels import stepper
from ..kernels.iteration import Code, compose, late_states, record_steps
from ..kernels.map_fate import judge_map
from ..kernels.segments import FLOORED, LOGARITHM, SIGNED, Modes
from ..kernels.verdicts import EXPONENT
from ..pacing import checkpoint
from .flow import modes_of
from .interface import LongRuns, Plan, Steps

_WORK_BETWEEN_CHECKPOINTS = 5_000_000  # steps times their cost


def _is_factor(expr: Expr, name: str) -> bool:
    if expr.op in ("*", "/"):
        return any(_is_factor(arg, name) for arg in expr.args[: 1 + (expr.op == "*")])
    return expr.name == name


def _level(expr: Expr, logs: dict[str, Expr]) -> Expr:
    """The logarithm of the size of a product, taken apart so that nothing underflows."""
    if expr.op in ("*", "/"):
        return build("+-"[expr.op == "/"], *(_level(arg, logs) for arg in expr.args))
    if expr.op == "neg":
        return _level(expr.args[0], logs)
    if expr.op == "^":
        return expr.args[1] * _level(expr.args[0], logs)
    if expr.op == "exp":
        return expr.args[0]
    return logs.get(expr.name) or build("log", build("abs", expr))


@dataclass(frozen=True, eq=False)
class _Map:
    system: System
    modes: Modes

    @cached_property
    def _logged(self) -> list[str]:
        pairs = zip(self.system.variables, self.modes.tolist(), strict=True)
        return [name for name, mode in pairs if mode == LOGARITHM]

    @cached_property
    def _next(self) -> list[Expr]:
        """As written, unless that would lose a rare population, as 1 - exp(-P) does."""
        return [
            symbol(name) * per_capita(after, name)
            if name in self._logged and not _is_factor(after, name)
            else after
            for name, after in zip(self.system.variables, self.system.full, strict=True)
        ]

    @cached_property
    def _coordinates(self) -> list[Expr]:
        logs = {name: symbol(f"log {name}") for name in self._logged}
        pairs = zip(self.system.variables, self._next, strict=True)
        return [_level(after, logs) if name in logs else after for name, after in pairs]

    def _compile(self, outputs: list[Expr]) -> NativeFunction:
        names = [f"{part}{x}" for part in ("", "log ", "tangent ") for x in self.system.variables]
        return NativeFunction(outputs, names, self.system.parameters)

    @cached_property
    def functions(self) -> list[NativeFunction]:
        direction = {name: symbol(f"tangent {name}") for name in self.system.variables}
        for name in self._logged:
            direction[f"log {name}"] = direction[name]
            direction[name] *= symbol(name)
        parts = self._next, self._coordinates, along(self._coordinates, direction)
        return [*map(self._compile, parts)]


@remembered(64)
def _map(system: System, modes: tuple[int, ...]) -> _Map:
    return _Map(system, np.array(modes, dtype=np.int64))


class MapSolver:
    def __init__(self, model: Model, lowest: Array, forced: bool) -> None:
        self.map, self.forced = _map(model.system, modes_of(model, lowest)), forced
        plain, logs, tangent = (each.address for each in self.map.functions)
        self.code: Code = plain, logs, tangent

    @property
    def modes(self) -> Modes:
        """Steps are recorded as plain values."""
        return np.where(self.map.modes == SIGNED, SIGNED, FLOORED)

    def _batch(self, steps: int) -> int:
        return max(_WORK_BETWEEN_CHECKPOINTS // (steps * max(self.map.system.cost, 20)), 1)

    def steps(self, p: Array, start: Array, until: float, tolerance: float, most: int) -> Steps:
        checkpoint()
        count = min(math.floor(until + 1e-9), most * 2 // max(len(start), 2))
        code, spans, segments = record_steps(self.code, p, self.map.modes, start, count)
        short = code == stepper.FINISHED and count + 1 <= until
        return Steps(spans, segments, stepper.FULL if short else code, False)

    def late_states(self, ps: Array, start: Array, skip: int, keep: int) -> Array:
        """For each row of `ps`, the `keep` states that follow the first `skip`."""
        batch, parts = self._batch(skip + keep), []
        for at in range(0, len(ps), batch):
            checkpoint()
            some = ps[at : at + batch]
            parts.append(late_states(self.code, some, self.map.modes, start, skip, keep))
        return np.concatenate(parts)

    def exponent(
        self, p: Array, start: Array, sizes: Array, interval: float, tolerance: float, most: int
    ) -> tuple[float, float]:
        never = 2 * most  # so that it does not stop at a return
        orbit = self.code, p[None], self.map.modes, start[None], sizes
        (verdict,) = judge_map(*orbit, never, 0.0, most)
        return float(verdict[EXPONENT]), float(verdict[-1])

    def long_runs(
        self,
        ps: Array,
        starts: Array,
        sizes: Array,
        plans: list[Plan],
        tolerance: float,
        most: int,
        judge_chaos: bool,
    ) -> LongRuns:
        earliest = int(min(plans[0].span, 1e9)) if self.forced else 0
        batch, verdicts = self._batch(3 * most), []
        for at in range(0, len(starts), batch):
            checkpoint()
            rows = slice(None) if len(ps) == 1 else slice(at, at + batch)
            some = ps[rows], self.map.modes, starts[at : at + batch], sizes
            verdicts.append(judge_map(self.code, *some, earliest, tolerance / 100, 2 * most))
        return LongRuns.of(np.concatenate(verdicts)[:, :-1])


@remembered(64)
def _linearised(system: System, name: str) -> NativeFunction:
    return system.compile([*system.full, *jacobian(system.full, (*system.variables, name))])


class Iterate:
    """A map applied `count` times, with its derivatives by the start and by one parameter."""

    def __init__(self, system: System, count: int, parameter: str = "") -> None:
        self.function, self.count = _linearised(system, parameter), count

    def __call__(self, p: Array, start: Array) -> tuple[Array, Array]:
        return compose(self.function.address, p, start, self.count)
