"""A family of equilibria as formulas: its states, and when each exists and is stable."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from ...equations.arithmetic import value_at
from ...equations.expression import TWO, ZERO, Expr, node
from ...equations.printing import to_text
from ...equations.rational import OutOfReachError
from ...equations.relations import Relation
from .families import Family
from .linearising import Block, blocks_of, entry_name, in_entries, jacobian_of
from .ratios import Ratio, degree
from .signs import Signs
from .writing import Writer

_LARGEST_IN_ENTRIES = 3
NEVER = Relation(ZERO, ">", ZERO)
_LONGEST = 150  # terms in a condition
_LONGEST_TEST = 25  # beyond which one of stability is given in the Jacobian's entries


@dataclass(frozen=True)
class Condition:
    about: str  # a variable that must be positive, "real", or one of `Block.test_names`
    relation: Relation | None  # None where it always holds
    members: tuple[str, ...] = ()  # the variables of its block


@dataclass(frozen=True, eq=False)
class Rest:
    """What does not depend on which root is taken. A part that is too large is None."""

    jacobian: list[Expr]
    invasions: dict[tuple[str, ...], Expr]
    stable: list[Condition] | None


def _texts(conditions: list[Condition]) -> list[str]:
    relations = filter(None, (each.relation for each in conditions))
    return [f"{to_text(each.left)} {each.op} {to_text(each.right)}" for each in relations]


@dataclass(frozen=True, eq=False, repr=False)
class EquilibriumFormula:
    """Text is in model-file syntax. A formula may use the variables before it in `state`."""

    _state: dict[str, Expr]
    _polynomial: Expr | None
    _exists: list[Condition]
    _rest: Rest
    _family: int = field(kw_only=True)

    def __repr__(self) -> str:
        return f"EquilibriumFormula({self.state})"

    @property
    def state(self) -> dict[str, str]:
        return {name: to_text(expr) for name, expr in self._state.items()}

    @property
    def polynomial(self) -> str | None:
        """Where a variable stands for itself in `state`, it is any root of this."""
        return to_text(self._polynomial) if self._polynomial else None

    @property
    def exists(self) -> list[str]:
        return _texts(self._exists)

    @property
    def stable(self) -> list[str] | None:
        return None if self._rest.stable is None else _texts(self._rest.stable)

    @property
    def jacobian(self) -> list[list[str]]:
        size, entries = len(self._state), [*map(to_text, self._rest.jacobian)]
        return [entries[at : at + size] for at in range(0, len(entries), size)]

    @property
    def invasions(self) -> dict[tuple[str, ...], str]:
        return {names: to_text(rate) for names, rate in self._rest.invasions.items()}

    def _values(
        self, parameters: Mapping[str, float], near: Mapping[str, float]
    ) -> dict[str, float]:
        """Of the parameters, the state and the Jacobian. A root is taken from `near`."""
        values = dict(parameters)
        for name, expr in self._state.items():
            values[name] = near[name] if expr.name == name else value_at(expr, values)
        size = len(self._state)
        for k, entry in enumerate(self._rest.jacobian):
            values.setdefault(entry_name(*divmod(k, size)).name, value_at(entry, values))
        return values


class Description:
    def __init__(self, writer: Writer, family: Family) -> None:
        self.writer, self.family, self.system = writer, family, writer.system
        self.signs = Signs(self.system)
        self.names = [self.system.meanings[k].name for k in self.system.variables]
        self.state = {index: self._shortest(value) for index, value in reversed(family.steps)}
        self.exists = self._existence()
        self.matrix = jacobian_of(self.system, family)
        self.blocks = blocks_of(self.matrix)

    def _shortest(self, ratio: Ratio) -> Ratio:
        """In the parameters alone if it can be. Otherwise the variables usually say it shorter."""
        with suppress(OutOfReachError, ZeroDivisionError):
            full = self.family.put_in(ratio)
            if not full.uses(self.system.variables) or len(full) < len(ratio):
                return full
        return ratio

    def sign(self, ratio: Ratio) -> int:
        return self.signs.of(ratio) or self.signs.of(self._shortest(ratio))

    def _condition(
        self, about: str, ratio: Ratio, members: tuple[str, ...] = (), longest: int = _LONGEST
    ) -> Condition:
        """That the ratio is positive."""
        sign, unknown = self.signs.split(ratio)
        if unknown:
            sign, unknown = self.signs.split(self._shortest(ratio))
        if not unknown or not sign:
            return Condition(about, None if sign > 0 else NEVER, members)
        if sum(map(len, unknown)) > longest:
            raise OutOfReachError
        return Condition(about, self.writer.positive(sign, unknown, self.signs), members)

    def _require(self, about: str, ratio: Ratio) -> Condition:
        """Later conditions may take this one as given."""
        condition, (sign, unknown) = self._condition(about, ratio), self.signs.split(ratio)
        if len(unknown) == 1:
            self.signs = self.signs.given(sign * unknown[0])
        return condition

    def _existence(self) -> list[Condition]:
        waiting = {k: value for k, value in self.state.items() if self.system.positive[k]}
        found = []
        while waiting:
            index = min(waiting, key=lambda k: sum(map(len, self.signs.split(waiting[k])[1])))
            found.append(self._require(self.names[index], waiting.pop(index)))
        return found

    @property
    def is_possible(self) -> bool:
        return all(each.relation is not NEVER for each in self.exists)

    def is_invader(self, block: Block) -> bool:
        return {*block.members} <= {*self.family.absent}

    def _written(self, ratio: Ratio) -> Expr:
        return self.writer.ratio(self._shortest(ratio), self.signs)

    def _invasion(self, block: Block) -> Expr | None:
        if len(block.members) != 2:
            return self._written(block.matrix[0][0]) if len(block.members) == 1 else None
        (a, b), (c, d) = block.matrix
        spread = (a - d) ** 2 + self.system.algebra.constant(4) * b * c
        return (self._written(a + d) + node("sqrt", self._written(spread))) / TWO

    def _block_tests(self, block: Block) -> Iterator[Condition]:
        members = tuple(self.names[k] for k in block.members)
        entries = [
            [entry_name(i, j) if self.matrix[i][j] else ZERO for j in block.members]
            for i in block.members
        ]
        for about in block.test_names:
            try:
                yield self._condition(about, block.test(about), members, _LONGEST_TEST)
            except OutOfReachError:
                if len(members) > _LARGEST_IN_ENTRIES:
                    raise
                yield Condition(about, in_entries(entries, about), members)

    def _stability(self) -> list[Condition] | None:
        with suppress(OutOfReachError):
            return [test for block in self.blocks for test in self._block_tests(block)]
        return None

    @cached_property
    def rest(self) -> Rest:
        invasions = {
            tuple(self.names[k] for k in block.members): rate
            for block in self.blocks
            if self.is_invader(block) and (rate := self._invasion(block))
        }
        entries = [self._written(entry) for row in self.matrix for entry in row]
        return Rest(entries, invasions, self._stability())

    def _square_roots(self, index: int) -> Iterator[tuple[Expr, list[Condition]]]:
        algebra, name = self.system.algebra, self.names[index]
        c, b, a = map(algebra.ratio, algebra.coefficients(self.family.polynomial, index))
        if (self.signs.of(a) or self.writer.usual_sign(a.top)) < 0:
            a, b, c = -a, -b, -c
        if not b:
            root, real = node("sqrt", self._written(-c / a)), self._condition("real", -c / a)
            roots = [root] if self.system.positive[index] else [-root, root]
            yield from ((each, [real]) for each in roots if real.relation is not NEVER)
            return
        spread, opposite = b * b - algebra.constant(4) * a * c, self.signs.of(a * c) < 0
        real = Condition("real", None) if opposite else self._condition("real", spread)
        under = self._written(b * b), self._written(algebra.constant(4) * a * c)
        root = node("sqrt", min(self._written(spread), under[0] - under[1], key=lambda x: x.size))
        middle, below = self._written(-b), self._written(algebra.constant(2) * a)
        positive = Condition(name, Relation(self.system.meanings[index], ">", ZERO))
        if self.signs.of(a) > 0 and self.signs.of(c) > 0:
            positive = self._condition(name, -b)
        if not self.system.positive[index]:
            positive = Condition(name, None)
        elif opposite:
            yield (root + middle) / below, []
            return
        for top in (middle - root, middle + root):
            if NEVER not in (real.relation, positive.relation):
                yield top / below, [real, positive]

    def formulas(self, number: int) -> Iterator[EquilibriumFormula]:
        family, meanings = self.family, self.system.meanings
        state = {self.names[k]: ZERO for k in family.absent}
        later = {self.names[k]: self.writer.ratio(x, self.signs) for k, x in self.state.items()}
        if (index := family.root) is None:
            ordered = {name: (state | later)[name] for name in self.names}
            yield EquilibriumFormula(ordered, None, self.exists, self.rest, _family=number)
        elif degree(family.polynomial, index) == 2:
            for root, conditions in self._square_roots(index):
                own, exists = {self.names[index]: root} | later | state, conditions + self.exists
                yield EquilibriumFormula(own, None, exists, self.rest, _family=number)
        else:
            positive = Condition(self.names[index], Relation(meanings[index], ">", ZERO))
            exists = [positive] * self.system.positive[index] + self.exists
            own = {self.names[index]: meanings[index]} | later | state
            polynomial = self.writer.in_powers(family.polynomial, index)
            yield EquilibriumFormula(own, polynomial, exists, self.rest, _family=number)
