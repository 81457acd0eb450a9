"""Follow a program's statements with symbols for values. Nothing of the text is ever run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ...equations.expression import Expr, node, number
from ..typed.sheet import Place
from .members import Members
from .quantities import Quantities, is_surely_rate
from .syntax.tree import MATLAB, PYTHON, Misfit, Node, R, TooMuch, Unknown
from .values import Arithmetic, Function, Scope, Value, Vector, scalar, vector

MOST_STEPS = 60_000
_DEEPEST_CALL = 12


class Returned(Exception):
    def __init__(self, value: Value) -> None:
        self.value = value


@dataclass
class Frame:
    """Under an `if` that depends on the state, both branches are followed, each with a guard."""

    guard: Expr | Unknown | None = None
    early: list[tuple[Value, Value]] = field(default_factory=list)  # guards, and what is returned


Handler = Callable[["Machine", Node, Scope], Value]


class Machine:
    def __init__(self, language: str, handlers: Mapping[str, Handler]) -> None:
        self.language, self.handlers = language, handlers
        self.quantities = Quantities(0 if language == PYTHON else 1)
        self.arithmetic = Arithmetic(language, self.spend)
        self.members = Members(language, self.quantities)
        self.top = Scope(values={"__name__": "__main__"})
        self.frames = [Frame()]
        self.steps = self.laps = 0
        self.state: Vector | None = None  # while the rates are being worked out
        self.state_names: dict[Expr, str] = {}
        self.state_stem = ""
        self.first_frame = 0  # how many frames there were when the solver was called
        self.statement = Node("block", (0, 0))
        self.needs: dict[Node, set[Node]] = defaultdict(set)  # between statements at the margin
        self.skipped: dict[Node, None] = {}
        self.functions: list[Function] = []
        self.runs: list[Value] = []
        self.ends: list[int] = []  # what MATLAB's `end` stands for

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise TooMuch

    def value(self, tree: Node, scope: Scope) -> Value:
        """A failure is returned, with its place."""
        self.spend(1)
        try:
            result = self.handlers.get(tree.kind, self.handlers["opaque"])(self, tree, scope)
        except Unknown as failure:
            result = failure
        except (ArithmeticError, LookupError, TypeError, ValueError):
            result = Unknown("This can't be worked out. Check its arguments, or write it plainly.")
        if isinstance(result, Unknown) and result.place is None:
            result.place = tree.place
        return result

    def follow(self, statements: list[Node]) -> None:
        for self.statement in statements:
            try:
                self.value(self.statement, self.top)
            except Returned as returned:
                self.top.values["return"] = returned.value

    def look_up(self, name: str, scope: Scope) -> Value:
        holder = scope.holder(name)
        assert holder
        self.needs[self.statement] |= holder.sources.get(name, set())
        return holder.values[name]

    def store(self, name: str, value: Value, scope: Scope, amended: bool = False) -> None:
        if name in scope.shared:
            scope = (scope.parent and scope.parent.holder(name)) or self.top
        earlier = scope.sources.get(name, set()) if amended else set()
        scope.values[name], scope.sources[name] = value, earlier | {self.statement}

    def bind(self, name: str, value: Value, scope: Scope, place: Place, rename: bool) -> Value:
        """The model's own function has the last word on what things are called."""
        if isinstance(value, Function) and not value.name:
            value.name = name
        if isinstance(value, Expr) and self.state and value in self.state_names:
            if scope.is_model and not self.state_names[value] and not is_surely_rate(name):
                self.state_names[value] = name
        elif value is self.state and self.state:
            self.state_stem = name
        try:
            return self.quantities.christened(name, value, place, rename and scope.is_model)
        except Unknown as failure:
            return Unknown(str(failure), failure.place or place)

    def assign(self, target: Node, value: Value, scope: Scope, rename: bool = False) -> None:
        guard = self.frames[-1].guard
        if target.kind in ("name", "string"):
            name = target.text
            if isinstance(guard, Unknown):
                value = guard
            elif guard and scope.holder(name):
                value = self.arithmetic.either(guard, value, self.look_up(name, scope))
            elif not guard:
                value = self.bind(name, value, scope, target.place, rename)
            self.store(name, value, scope)
        elif target.kind in ("list", "matrix", "row"):
            self._unpack(target, value, scope)
        elif target.kind != "nothing":
            try:
                self._assign_member(target, value, scope)
            except Unknown as failure:
                failure.place = failure.place or target.place
                self.forget(target, failure, scope)

    def _unpack(self, target: Node, value: Value, scope: Scope) -> None:
        targets = (
            target.parts[0].parts if target.kind == "matrix" and target.parts else target.parts
        )
        count = len(targets)
        items: list[Value]
        try:
            if self.quantities.unset(value):
                items = [self.quantities.add(x.text, None, x.place) for x in targets]
            else:
                items = vector(value).items[: count if self.language == MATLAB else None]
            if targets and targets[-1].kind == "spread":
                items = [*items[: count - 1], Vector(items[count - 1 :], "list")]
                targets = (*targets[:-1], *targets[-1].parts)
            if len(items) != count:
                raise Misfit(f"{len(items)} values are given {count} names. Make them agree.")
        except Unknown as failure:
            failure.place = failure.place or target.place
            items = [failure] * count
        for each, item in zip(targets, items, strict=True):
            self.assign(each, item, scope, rename=True)

    def _assign_member(self, target: Node, value: Value, scope: Scope) -> None:
        if target.kind not in ("index", "field", "call"):
            raise Unknown("This can't be given a value. Put a name on the left.")
        owner, *given = target.parts
        if self.language == R and target.kind == "call":
            if owner.text != "names" or not given:
                raise Unknown("This way of setting a value is not read. Use name <- value.")
            whole = vector(self.value(given[0], scope))
            keys = [x if isinstance(x, str) else "" for x in vector(value).items]
            items = [
                self.quantities.christened(k, x, target.place, True)
                for k, x in zip(keys, whole.items, strict=True)
            ]
            return self.assign(given[0], Vector(items, whole.kind, keys), scope)
        holder = scope.holder(owner.text) if owner.kind == "name" else scope
        absent = not holder or (
            self.language == MATLAB and holder is not scope and not scope.shared
        )
        old = None if absent else self.value(owner, scope)
        if owner.kind == "field" and self.language == MATLAB and isinstance(old, Unknown):
            old = None if str(old).startswith("There is no member") else old
        indexes = [target.text] if target.kind == "field" else [self.value(x, scope) for x in given]
        if isinstance(guard := self.frames[-1].guard, Unknown):
            raise guard
        if isinstance(mask := indexes[0], Vector) and mask.kind == "mask":
            new = self.arithmetic.each(lambda *xs: node("choose", *xs), mask, scalar(value), old)
            return self.assign(owner, Vector(new.items, new.kind, vector(old).keys), scope)
        if guard and not isinstance(before := self.value(target, scope), Unknown) and not absent:
            value = self.arithmetic.either(guard, value, before)
        new = self.members.set(old, indexes, value)
        if owner.kind != "name":
            return self._assign_member(owner, new, scope)
        if not guard:
            self.quantities.christened(owner.text, new, target.place)
        return self.store(owner.text, new, holder if holder and new is old else scope, amended=True)

    def forget(self, target: Node, failure: Unknown, scope: Scope) -> None:
        """What a statement that is not followed may have changed is unknown from there on."""
        if target.kind == "name":
            holder = scope.holder(target.text)
            if self.language == PYTHON and holder and holder is not scope:
                self.store(target.text, failure, holder)
            self.store(target.text, failure, scope)
        of_member = target.kind in ("index", "field") or (target.kind, self.language) == (
            "call",
            MATLAB,
        )
        for part in target.parts[: 1 if of_member else None]:
            self.forget(part, failure, scope)

    def call(
        self, function: Function, arguments: list[Value], keywords: dict[str, Value], place: Place
    ) -> Value:
        if len(self.frames) > _DEEPEST_CALL:
            raise Unknown("These functions call each other too deeply. Write the formula out.")
        is_model = self.state is not None and any(
            each is self.state or (len(self.frames) == self.first_frame) for each in arguments
        )
        scope, waiting, rest = Scope(function.scope, is_model), list(arguments), dict(keywords)
        for each in function.tree.parts[0].parts:
            name, literal = each.text, False
            if each.kind == "spread" or name in ("...", "varargin"):
                value, waiting = Vector(waiting, "list"), []
            elif each.kind == "keywords":
                value, rest = Vector(list(rest.values()), "table", list(rest)), {}
            elif name in rest or waiting:
                value = rest.pop(name) if name in rest else waiting.pop(0)
                literal = (
                    isinstance(value, Expr)
                    and not value.names
                    and bool(self.state)
                    and not is_model
                )
            elif each.kind == "named":
                defaults = function.defaults
                value = defaults[name] if name in defaults else self.value(each.parts[0], scope)
            else:
                continue  # a value of that name outside, or else a slider
            scope.values[name] = (
                value if literal else self.bind(name, value, scope, each.place, True)
            )
        if (waiting and self.language != R) or (rest and self.language == PYTHON):
            name = function.name or "The function"
            raise Unknown(f"{name} is given more values than it takes. Make them agree.", place)
        if self.language == MATLAB:
            scope.values.setdefault("nargin", number(len(arguments)))
        self.frames.append(frame := Frame())
        try:
            result = self.value(function.tree.parts[1], scope)
        except Returned as returned:
            result = returned.value
        finally:
            self.frames.pop()
        for guard, value in reversed(frame.early):
            result = self.arithmetic.either(guard, value, result)
        return result
