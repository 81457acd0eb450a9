"""A list of findings that says whether it is complete."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar, overload

from ..results import Displayed

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Listing(Displayed, Sequence[T]):
    _found: tuple[T, ...]
    complete: bool
    message: str  # what is known, in words

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        return self._found[index]

    def __iter__(self) -> Iterator[T]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Listing | list | tuple) and list(self) == list(other)
