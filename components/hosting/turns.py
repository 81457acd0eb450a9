"""Share one process fairly: sliders go first, and heavy views wait, or are turned away."""

import select
import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from refugia.numerics.pacing import paced_by

MOST_HEAVY = 3
MOST_WORK = 15.0  # seconds of computing for one request
LONGEST_STAY = 25.0  # the page gives up on an answer soon after this
_LONGEST_PAUSE = 0.4


class BusyError(Exception):
    """Not now: the page tries again."""


class TooMuchWorkError(Exception):
    """Not a RefugiaError, which a caller on the way could take for a fault in its input."""


def has_left(environ: Mapping[str, Any]) -> bool:
    """Whether the browser has closed the connection, and so no longer wants the answer."""
    if check := environ.get("waitress.client_disconnected"):
        return bool(check())
    if (connection := environ.get("gunicorn.socket")) is None:
        return False
    try:
        readable = select.select([connection], [], [], 0)[0]
        return bool(readable) and not connection.recv(1, socket.MSG_PEEK)
    except ValueError:  # under TLS, or with very many connections, there is no telling
        return False
    except OSError:
        return True


class Turns:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._light = self._heavy = 0

    @contextmanager
    def light(self) -> Iterator[None]:
        with self._changed:
            self._light += 1
        try:
            yield
        finally:
            with self._changed:
                self._light -= 1
                if not self._light:
                    self._changed.notify_all()

    @contextmanager
    def heavy(self, optional: bool, abandoned: Callable[[], bool]) -> Iterator[None]:
        """Optional work is taken on only when no other heavy work is running."""
        with self._changed:
            if self._heavy >= (1 if optional else MOST_HEAVY):
                raise BusyError
            self._heavy += 1
        arrived, began = time.monotonic(), time.thread_time()

        def give_way() -> None:
            if time.thread_time() - began > MOST_WORK:
                raise TooMuchWorkError
            if abandoned() or time.monotonic() - arrived > LONGEST_STAY:
                raise BusyError
            with self._changed:
                self._changed.wait_for(lambda: not self._light, _LONGEST_PAUSE)

        try:
            with paced_by(give_way):
                yield
        finally:
            with self._changed:
                self._heavy -= 1
