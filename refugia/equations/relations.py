"""An inequality or an equation, with its two sides kept apart."""

import math
import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator

from ..errors import RefugiaError
from .caching import remembered
from .expression import Expr
from .parser import parse

SIGNS = {"<": "<", ">": ">", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_ALLOWED = {"<": "<", ">": ">", "<=": "<=", ">=": ">=", "==": "=", "!=": "<>"}


@dataclass(frozen=True)
class Relation:
    left: Expr
    op: str
    right: Expr

    def holds(self, left: float, right: float) -> bool:
        return order(left, right) in _ALLOWED[self.op]


def order(left: float, right: float) -> str:
    """One of < = >, or ? if a side is undefined. Sides that differ only by rounding are equal."""
    if math.isnan(left) or math.isnan(right):
        return "?"
    return "=" if math.isclose(left, right, rel_tol=1e-9) else "<" if left < right else ">"


@remembered(1024)
def read_relation(text: str) -> Relation:
    parts = re.split(r"(<=|>=|==|!=|<|>)", text)
    if len(parts) != 3:
        raise RefugiaError(f"Compare two sides with one of {' '.join(SIGNS)}, as in 'a < 2*b'.")
    return Relation(parse(parts[0]), parts[1], parse(parts[2]))


def _comparable(text: str) -> str:
    read_relation(text)
    return text


Comparison = Annotated[str, AfterValidator(_comparable)]
