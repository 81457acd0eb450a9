"""The switches in a flow's rates, and its field with each one held at a level or sliding.

A level is the sign of a switch's argument, or 2*floor + 1 of it, so it is even on a threshold.
On a slide the field is Filippov's: the mix of the two sides that stays on the threshold.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...equations.arithmetic import is_identically_zero
from ...equations.calculus import along, derivatives, jacobian
from ...equations.expression import (
    ONE,
    PI,
    TIME,
    TWO,
    ZERO,
    Expr,
    build,
    fold,
    number,
    substitute,
    symbol,
    walk,
)
from ...equations.native import NativeFunction
from ...equations.system import System
from ..kernels.stepper import MOST_SWITCHES

Switch = tuple[str, Expr]  # "sign" or "floor", and its argument
_JUMPS = {"heav": "sign", "sign": "sign", "floor": "floor"}
_MOST_SLIDING, _SLIDING_COST = 12, 20_000  # each one that may slide is a copy of the rates
_MARGIN = number(1e-9)  # by which a mix may pass a side, or rounding would make it chatter


def _landmarks(expr: Expr) -> Iterator[Switch]:
    """Times that a step must end at, lest it miss a pulse that this function of time makes."""
    if expr.op in ("min", "max"):
        inside = expr.args[0] - expr.args[1]
    elif expr.op in ("exp", "tanh", "cosh", "atan", "abs", "^", "/", *_JUMPS):
        inside = expr.args[expr.op == "/" or TIME not in expr.args[0].names]
    else:
        return
    yield from (("sign", each) for each in (inside, *derivatives([inside], TIME)))
    for wave in walk([inside]):
        if wave.op in ("sin", "cos"):
            yield "floor", TWO * wave.args[0] / PI


def _is_positive(expr: Expr) -> Expr:
    """1 or 0, and 0 for NaN."""
    return build("heav", build("sign", expr) - ONE)


def _solved(rows: list[list[Expr]]) -> list[Expr]:
    """Gauss and Jordan's elimination, for rows that end in their right-hand sides."""
    for k in range(len(rows)):
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    return [row[-1] for row in rows]


@dataclass(frozen=True, eq=False)
class Switched:
    system: System
    slopes: tuple[Expr, ...]
    switches: list[Switch]  # in the flow's coordinates
    timed: int  # how many of them, at the front, depend on time alone
    jumps: Mapping[Expr, tuple[int, bool]]  # each one's switch, and whether it faces the other way

    def _held(self, roots: Sequence[Expr], raised: int = -1) -> list[Expr]:
        """With sliding switches on their lower sides, but for the one that is `raised`."""

        def visit(expr: Expr, args: list[Expr]) -> Expr:
            if expr not in self.jumps:
                return build(expr.op, *args) if args else expr
            k, mirrored = self.jumps[expr]
            level = symbol(f"level {k}")
            if k >= self.timed:
                level = build("+" if k == raised else "-", level, symbol(f"sliding {k}"))
            if expr.op == "floor":
                return (level - ONE) / TWO
            return build(expr.op, -level if mirrored else level)

        return fold(roots, visit)

    def _side(self, raised: int = -1) -> list[Expr]:
        held = self._held(self.slopes, raised)
        if not any(expr.op in ("sqrt", "log", "^", "asin", "acos") for expr in walk(held)):
            return held
        # A switch may be what keeps a root's argument positive, and a step reaches past it.
        pairs = zip(held, self.slopes, strict=True)
        return [build("choose", _is_positive(build("abs", a) + ONE), a, b) for a, b in pairs]

    @cached_property
    def _field_and_readings(self) -> tuple[list[Expr], list[Expr]]:
        names, field = self.system.variables, self._side()
        arguments = self._held([argument for _, argument in self.switches])
        drifts = along(arguments, {**dict(zip(names, field, strict=True)), TIME: ONE})
        levels = [
            build(op, each) if op == "sign" else TWO * build(op, each) + ONE
            for (op, _), each in zip(self.switches, arguments, strict=True)
        ]
        most = min(_MOST_SLIDING, _SLIDING_COST // (self.system.cost * len(names)))
        able = range(self.timed, len(self.switches))[:most]
        gaps = [[b - a for a, b in zip(field, self._side(k), strict=True)] for k in able]
        pulls = [along(arguments, dict(zip(names, gap, strict=True))) for gap in gaps]
        rows = [
            [
                build("choose", symbol(f"sliding {k}"), entry, number(int(k == able.start + j)))
                for j, entry in enumerate([*(pull[k] for pull in pulls), -drifts[k]])
            ]
            for k in able
        ]
        for k in range(able.stop, len(levels)):
            levels[k] += symbol(f"sliding {k}") * number(1e9)  # never as held, so it can't slide
        for k, gap, pull, mix in zip(able, gaps, pulls, _solved(rows), strict=True):
            sliding, attracts = symbol(f"sliding {k}"), _is_positive(-pull[k])
            pairs = zip(field, gap, strict=True)
            field = [a + build("choose", sliding, mix * b, ZERO) for a, b in pairs]
            side = _is_positive(mix - ONE - _MARGIN) + _is_positive(mix + _MARGIN) - ONE
            side = build("choose", attracts, side, TWO * _is_positive(drifts[k]) - ONE)
            levels[k] = build("choose", sliding, symbol(f"level {k}") + side, levels[k])
            drifts[k] = build("choose", sliding, ZERO, drifts[k])
        return field, [x for three in zip(levels, arguments, drifts, strict=True) for x in three]

    def _compile(self, outputs: Sequence[Expr]) -> NativeFunction:
        count = len(self.switches)
        held = [f"{part} {k}" for part in ("level", "sliding") for k in range(count)]
        return self.system.compile(outputs, held)

    @cached_property
    def field(self) -> NativeFunction:
        return self._compile(self._field_and_readings[0])

    @cached_property
    def reader(self) -> NativeFunction:
        """For each switch: the level that it should have, its argument, and that one's slope."""
        return self._compile(self._field_and_readings[1])

    @cached_property
    def linearisation(self) -> NativeFunction:
        field = self._field_and_readings[0]
        return self._compile([*field, *jacobian(field, self.system.variables)])


def _mirrors(a: Expr, b: Expr) -> bool:
    return a.names == b.names and (
        (a.op == b.op == "-" and a.args == b.args[::-1]) or is_identically_zero(a + b)
    )


def switched(
    system: System, rates: Sequence[Expr], states: Mapping[str, Expr], slopes: tuple[Expr, ...]
) -> Switched | None:
    """None if there are no switches. `states` are the variables, in the flow's coordinates."""
    moving = {TIME, *system.variables}
    nodes = [expr for expr in walk(rates) if expr.args and expr.names & moving]
    jumps = substitute([expr for expr in nodes if expr.op in _JUMPS], states)
    in_state: list[Switch] = []
    in_time: list[Switch] = []
    owners: dict[Expr, tuple[Switch, bool]] = {}
    for jump in jumps:
        if jump.op not in _JUMPS or len(in_state) + len(in_time) == MOST_SWITCHES:
            continue
        own = kind, argument = _JUMPS[jump.op], jump.args[0]
        group = in_time if argument.names & moving == {TIME} else in_state
        twins = (s for s in in_state if s[0] == kind == "sign" and _mirrors(s[1], argument))
        twin = None if own in group else next(twins, None)
        owners[jump] = twin or own, twin is not None
        if not twin and own not in group:
            group.append(own)
    marks = [m for expr in nodes if expr.names & moving == {TIME} for m in _landmarks(expr)]
    in_time = list(dict.fromkeys(in_time + [mark for mark in marks if TIME in mark[1].names]))
    in_time = in_time[: MOST_SWITCHES - len(in_state)]
    if not (switches := in_time + in_state):
        return None
    places = {jump: (switches.index(own), mirrored) for jump, (own, mirrored) in owners.items()}
    return Switched(system, slopes, switches, len(in_time), places)
