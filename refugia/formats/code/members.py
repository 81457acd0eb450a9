"""Reading and setting the members of vectors, by position or by name."""

from ...equations.expression import ZERO, Expr, number
from ..typed.sheet import Place
from .quantities import Quantities
from .syntax.tree import MATLAB, PYTHON, Misfit, R, Unknown
from .values import LONGEST_VECTOR, Steps, Value, Vector, joined, known, transposed, vector


class Members:
    def __init__(self, language: str, quantities: Quantities) -> None:
        self.language, self.quantities = language, quantities

    def _positions(self, whole: Vector, index: Value) -> int | list[int]:
        """They count from 0, and may lie past the end."""
        count = len(whole.items)
        if known(index) is None or isinstance(index, slice):
            return list(range(count))[index or slice(None)]
        if isinstance(index, str):
            return whole.keys.index(index) if index in whole.keys else count
        if isinstance(index, Vector) and index.kind == "mask":
            raise Unknown("Members picked by a test are not read. Use max, min or a plain if.")
        listed = joined([index]).items
        if all(isinstance(each, str) for each in listed):
            return [whole.keys.index(x) if x in whole.keys else count for x in listed]
        given = [self.quantities.whole(each) for each in listed]
        if self.language == R and all(k < 0 for k in given):
            return [k for k in range(count) if -1 - k not in given]
        base = self.quantities.base
        found = [k + count if k < 0 and self.language == PYTHON else k - base for k in given]
        if min(found) < 0:
            raise Misfit(f"In {self.language}, the first member is number {base}. Check the index.")
        return found[0] if isinstance(index, Expr) else found

    def get(self, subject: Value, indexes: list[Value], place: Place) -> Value:
        if not indexes:
            return subject
        index, *rest = map(known, indexes)
        if unset := self.quantities.unset(subject):
            if isinstance(index, str):
                return self.get(self.quantities.add(index, None, place), rest, place)
            digits = "".join(str(self.quantities.whole(each)) for each in indexes)
            return self.quantities.add(unset.name + digits, None, place, numbered=True)
        if isinstance(subject, Steps) and isinstance(index, Expr):
            k = self.quantities.whole(index) - self.quantities.base
            if k in (-1, subject.count - 1):
                return number(subject.end)
            return number(subject.first + subject.step * (k % max(subject.count, 1)))
        whole = vector(subject)
        if whole.kind == "table" and isinstance(index, Expr) and self.language == PYTHON:
            index = str(self.quantities.whole(index))
        if self.language != PYTHON and whole.kind not in ("list", "table"):
            if whole.is_matrix and not rest:
                whole = joined(transposed(whole).items)
            elif rest and not whole.is_matrix:
                index, other = (rest[0], index) if whole.kind == "row" else (index, rest[0])
                self.get(ZERO, [other], place)
                rest = []
        found = self._positions(whole, index)
        if max([found] if isinstance(found, int) else found, default=-1) >= len(whole.items):
            if isinstance(index, str):
                raise Unknown(f"There is no member named {index[:40]}. Add it, or check the name.")
            raise Misfit(f"This index is past the end of {len(whole.items)} members. Check it.")
        if isinstance(found, int):
            return self.get(known(whole.items[found]), rest, place)
        items = [self.get(whole.items[k], rest, place) for k in found]
        kind = "array" if index is None else whole.kind
        return Vector(items, kind, [whole.keys[k] for k in found])

    def set(self, subject: Value, indexes: list[Value], value: Value) -> Vector:
        """Python changes the vector itself, and the others a copy."""
        fresh = subject is None or self.quantities.unset(subject)
        whole = Vector([], "row") if fresh else vector(subject)
        whole = whole if self.language == PYTHON else whole.copy()
        index, *rest = indexes
        if rest and not whole.is_matrix and self.language == MATLAB:
            if isinstance(rest[0], Expr) and self.quantities.whole(rest[0]) == 1:
                rest, whole.kind = [], "array"
        elif whole.is_matrix and not rest and self.language != PYTHON and not any(whole.keys):
            raise Unknown("Give both the row and the column of this member.")
        found = self._positions(whole, index)
        if isinstance(found, int):
            pairs = [(found, value)]
        else:
            given = vector(value).items
            if len(given) not in (1, len(found)):
                raise Misfit("The two sides differ in length. Give each as many members.")
            pairs = list(zip(found, given * len(found), strict=False))
        for k, item in pairs:
            if k >= LONGEST_VECTOR:
                raise Unknown(f"This has over {LONGEST_VECTOR} members. Use a shorter list.")
            while len(whole.items) <= k:
                gap = Misfit(
                    f"Member {len(whole.items) + self.quantities.base} is never set. Set it."
                )
                whole.items.append(gap if len(whole.items) < k else None)
                whole.keys.append(index if isinstance(index, str) else "")
            whole.items[k] = self.set(whole.items[k], rest, item) if rest else item
        return whole
