"""What a table leaves open: the choices that settle it, and the question that asks for one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import RefugiaError

POOLED = "all"  # as a value in `where`, it keeps every run


@dataclass(frozen=True)
class Choices:
    """What a reader may say where the table leaves it open."""

    time: str = ""
    where: Mapping[str, str] = field(default_factory=dict)
    decimal: str = ""
    day_first: bool | None = None
    counted: Collection[str] = ()  # the series that will be asked for


class DoubtError(RefugiaError):
    """A question. Each answer is a label, with the arguments of `fit` that it stands for."""

    def __init__(self, question: str, remedy: str, answers: dict[str, dict[str, Any]]) -> None:
        super().__init__(f"{question} {remedy}")
        self.question = question
        self.answers = answers

    def __reduce__(self) -> tuple[object, ...]:
        return RefugiaError, self.args
