"""An .ode file's formulas, rewritten to mean in Refugia what they mean in XPPAUT."""

import itertools
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ...equations.arithmetic import constant_value, float_values
from ...equations.expression import (
    TIME,
    ZERO,
    Expr,
    fold,
    is_smooth,
    node,
    substitute,
    symbol,
    walk,
)
from ...equations.lags import DELAY
from ...equations.printing import to_text
from ...equations.system import MOST_PARAMETERS, expand_terms
from ...equations.tokens import LONGEST_NAME
from ...errors import RefugiaError
from .arithmetic import NEARLY_ZERO, PENDING, guarded, just_after, signed_remainder

_SAMPLES = 16


@dataclass
class Definitions:
    rates: dict[str, Expr]
    terms: dict[str, Expr]
    values: dict[str, float]
    start: dict[str, float]
    shown: list[str] = field(default_factory=list)
    copies: dict[str, str] = field(default_factory=dict)  # a parameter with a variable's start
    notes: list[str] = field(default_factory=list)

    def _unused(self, name: str, ending: str) -> str:
        taken = {each.lower() for each in (*self.rates, *self.terms, *self.values, TIME, "pi")}
        stem = f"{name[: LONGEST_NAME - 10]}_{ending}"
        choices = itertools.chain([name, stem], (f"{stem}{k}" for k in itertools.count(2)))
        return next(choice for choice in choices if choice.lower() not in taken)

    def _expanded(self) -> dict[str, Expr]:
        if len(self.terms) > MOST_PARAMETERS:
            raise RefugiaError(f"A model may have {MOST_PARAMETERS} parameters, and as many terms.")
        return expand_terms(self.terms, {*self.rates, *self.values})

    def show(self, name: str, formula: Expr) -> None:
        """An aux quantity. It may have the name of something else, as in `aux flow=flow`."""
        if formula.name.lower() == name.lower() and formula.name in self.terms:
            name = formula.name
        elif len(self.terms) <= MOST_PARAMETERS:  # beyond which the model is refused
            name = self._unused(name if name[:1].isalpha() else f"aux{name}", "aux")
            self.terms[name] = formula
        self.shown += [name] * (name not in self.shown)

    def work_out_once(self, derived: Sequence[str]) -> None:
        """A derived quantity keeps the value that it has at the start."""
        known = self._expanded()
        for name in derived:
            if not (moving := [x for x in (*self.rates, TIME) if x in known[name].names]):
                continue
            for variable in moving:
                if variable != TIME and variable not in self.copies:
                    copy = self.copies[variable] = self._unused(variable, "start")
                    self.values[copy] = self.start[variable]
                    self.notes.append(
                        f"Derived quantities (!) use the start of {variable}, which is the "
                        f"parameter {copy} here. If you change one, change the other."
                    )
            at_start = {TIME: ZERO} | {x: symbol(copy) for x, copy in self.copies.items()}
            (self.terms[name],) = substitute([known[name]], at_start, node)

    def _points(self, until: float) -> list[dict[str, float]]:
        """The start, then states around it at times through the span."""
        draw = random.Random(1).uniform
        return [self.values | self.start | {TIME: 0.0}] + [
            self.values
            | {name: x + (abs(x) + 1) * draw(-2, 2) for name, x in self.start.items()}
            | {TIME: until * (k + draw(0, 1)) / _SAMPLES}
            for k in range(_SAMPLES)
        ]

    def _rewrite(self, visit: Callable[[Expr, list[Expr]], Expr]) -> None:
        for table in (self.rates, self.terms):
            table.update(zip([*table], fold([*table.values()], visit), strict=True))

    def _divisors(self, op: str) -> dict[Expr, Expr]:
        """The second argument of each such operation, and that with its terms written out."""
        written = walk([*self.rates.values(), *self.terms.values()])
        found = list(dict.fromkeys(expr.args[1] for expr in written if expr.op == op))
        return dict(zip(found, substitute(found, self._expanded(), node), strict=True))

    def follow_pasts(self, pasts: Mapping[str, Expr]) -> None:
        """XPPAUT's past is 0, unless x(0)=… gives it. Refugia's is the start, unless told."""

        def visit(expr: Expr, args: list[Expr]) -> Expr:
            if expr.op != DELAY:
                return node(expr.op, *args) if args else expr
            if (name := args[0].name) not in self.rates:
                raise RefugiaError("XPPAUT's delay takes a variable first, as in delay(x,tau).")
            past = pasts.get(name, ZERO)
            if not past.names and constant_value(past) == self.start[name]:
                return node(DELAY, *args)
            note = f"As in XPPAUT, {name} is {to_text(past):.60} before time 0, whatever its start."
            self.notes += [note] * (note not in self.notes)
            return node(DELAY, *args, past)

        self._rewrite(visit)

    def follow_remainders(self) -> None:
        """A divisor that the file's parameters make positive gets the usual, periodic formula."""
        fixed = {
            written: full
            for written, full in self._divisors(PENDING).items()
            if full.names <= self.values.keys() and all(x.op != PENDING for x in walk([full]))
        }
        sizes = dict(zip(fixed, float_values([*fixed.values()], self.values), strict=True))

        def visit(expr: Expr, args: list[Expr]) -> Expr:
            if expr.op == PENDING:
                return signed_remainder(args[0], args[1], sizes.get(expr.args[1], 0) > 0)
            return node(expr.op, *args) if args else expr

        self._rewrite(visit)

    def follow_divisions(self, until: float) -> None:
        """Guard only the divisors seen to be zero, since plain ones can be analysed exactly."""
        divisors, zeros = self._divisors("/"), set[Expr]()
        switched = {written: full for written, full in divisors.items() if not is_smooth([full])}
        for k, point in enumerate(self._points(until)):
            # Away from the start, only a switch holds a divisor at exactly zero.
            tried = switched if k else divisors
            sizes = float_values([*tried.values()], point)
            zeros |= {x for x, size in zip(tried, sizes, strict=True) if size == 0}

        def visit(expr: Expr, args: list[Expr]) -> Expr:
            if expr.op == "/" and expr.args[1] in zeros:
                quotient = node("/", args[0], guarded(args[1]))
                timed = divisors[expr.args[1]].names - self.values.keys() == {TIME}
                return just_after(quotient) if timed and expr.args[1] not in switched else quotient
            return node(expr.op, *args) if args else expr

        self._rewrite(visit)
        self.notes += [
            f"The divisor {to_text(x):.60} can be zero. As in XPPAUT, it is then {NEARLY_ZERO}."
            for x in divisors
            if x in zeros
        ]
