"""Let whoever started a long computation pause it or end it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_hook: ContextVar[Callable[[], None] | None] = ContextVar("pacing", default=None)


def checkpoint() -> None:
    """Long loops call this every few milliseconds."""
    if hook := _hook.get():
        hook()


def paced(items: Iterable[_Item], every: int = 64) -> Iterator[_Item]:
    """The items, with a checkpoint now and then, for a loop whose passes are very short."""
    for count, item in enumerate(items):
        if not count % every:
            checkpoint()
        yield item


@contextmanager
def paced_by(hook: Callable[[], None]) -> Iterator[None]:
    token = _hook.set(hook)
    try:
        yield
    finally:
        _hook.reset(token)
