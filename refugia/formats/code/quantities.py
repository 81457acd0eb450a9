"""The numbers that a program names. Each is a symbol until the model is written out."""

import math
import re
from dataclasses import dataclass

from ...equations.arithmetic import float_values
from ...equations.expression import ZERO, Expr, node, number, substitute, symbol
from ..typed.sheet import Place
from .syntax.tree import Unknown
from .values import EULER, Value, Vector, scalar

_RATE = re.compile(
    r"d_?(.+?)[._]?dt|(.+?)[._]?(?:dot|prime|rate)|(?:[dD]|dot)[._]?(.+)", re.IGNORECASE
)


def variable_of(rate: str) -> str:
    """N for dN, dNdt, dN.dt or N_dot. Empty if the name is not like a rate's."""
    match = _RATE.fullmatch(rate[:60])
    return next(filter(None, match.groups())) if match else ""


def is_surely_rate(name: str) -> bool:
    return bool(re.fullmatch(r"d.+dt|.+(?:dot|prime)|d_?[a-zA-Z]\d?|d[A-Z]\w*", name))


@dataclass(frozen=True)
class Quantity:
    name: str
    value: float | None
    place: Place
    numbered: bool  # it is known only by its position in a list


class Quantities:
    def __init__(self, base: int) -> None:
        self.base = base  # the first index
        self.table: dict[str, Quantity] = {}
        self.labels: dict[Expr, tuple[str, Place]] = {}  # formulas that were given a name
        self.rate_names: dict[Expr, str] = {}
        self._symbols: dict[tuple[str, float | None], Expr] = {}

    def add(self, name: str, value: float | None, place: Place, numbered: bool = False) -> Expr:
        if (name, value) not in self._symbols:
            key = f"#{len(self.table)}"
            self.table[key] = Quantity(name, value, place, numbered)
            self._symbols[name, value] = symbol(key)
        return self._symbols[name, value]

    def of(self, value: Value) -> Quantity | None:
        return self.table.get(value.name) if isinstance(value, Expr) else None

    def unset(self, value: Value) -> Quantity | None:
        """A name that the text uses, and never gives a value."""
        found = self.of(value)
        return found if found and found.value is None else None

    def value(self, given: Value) -> float:
        expr, values = scalar(given), {}
        for key in sorted(expr.names):
            if (found := self.table.get(key)) is None:
                raise Unknown("This changes as the model runs. A fixed number is needed here.")
            if found.value is None:
                raise Unknown(f"{found.name} has no value. Give it one above.", found.place)
            values[key] = found.value
        if expr.op == "number" and abs(expr.value) < 1e300:
            return float(expr.value)
        result = values[expr.name] if expr.name else float_values([expr], values)[0]
        if not math.isfinite(result) or abs(result) > 1e300:
            raise Unknown("This is not a finite number. Give one, such as 2.5.")
        return result

    def whole(self, given: Value) -> int:
        if not (value := self.value(given)).is_integer():
            raise Unknown("A whole number is needed here. Round it.")
        return int(value)

    def christened(self, name: str, value: Value, place: Place, rename: bool = False) -> Value:
        """A number becomes a parameter of this name, and a formula is remembered by it."""
        if isinstance(value, Vector):
            self._name_members(name, value, place, 0)
        if not isinstance(value, Expr) or value is EULER:
            return value
        if found := self.of(value):
            if rename or found.numbered:
                value = self.add(name, found.value, place)
        elif value.args:
            # In r = 2*r, the earlier r is no longer a parameter.
            earlier = {
                key: number(old.value)
                for key in value.names
                if (old := self.table.get(key)) and old.name == name and old.value is not None
            }
            value = substitute([value], earlier, node)[0] if earlier else value
        if not value.names:
            value = self.add(name, self.value(value), place)
        elif value.args:
            self.labels.setdefault(value, (name, place))
        if variable_of(name):
            self.rate_names[value] = name
        return value

    def _name_members(self, name: str, members: Vector, place: Place, depth: int) -> None:
        for k, (key, item) in enumerate(zip(members.keys, members.items, strict=True)):
            numbered = f"{name}{k + self.base}"
            if isinstance(item, Vector):
                if not depth:
                    self._name_members(key or numbered, item, place, 1)
            elif isinstance(item, Expr) and not item.names and (key or item is not ZERO):
                try:
                    members.items[k] = self.add(key or numbered, self.value(item), place, not key)
                except Unknown as failure:
                    members.items[k] = Unknown(str(failure), place)
