"""Let whoever started a long computation pause it or end it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_hook: ContextVar[Callable[[], None] | None] = ContextVar("pacing", default=None)


def checkpoint() -> None:
    """Long loops call this every few milliseconds."""
    if hook := _hook.get():
        hook()


@contextmanager
def paced_by(hook: Callable[[], None]) -> Iterator[None]:
    token = _hook.set(hook)
    try:
        yield
    finally:
        _hook.reset(token)
