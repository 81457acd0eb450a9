"""Share one process fairly: quick requests go first, and slow ones wait, or are turned away.

A request is judged by the computing that it has used, and never by who sent it.
"""

import selectors
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from refugia.numerics.pacing import paced_by

LIGHT_WORK = 0.04  # seconds of computing, after which any request is heavy
BRIEF_WORK = 0.4  # what heavy work may use without a slot
MOST_WORK = 15.0
MOST_HEAVY = 3  # slots
MOST_BRIEF = 6  # heavy requests without a slot; those known to be heavy may be a third of them
LONGEST_HOLD = 5.0  # seconds, after which a slot can be taken over
LONGEST_STAY = 25.0  # the page gives up on an answer soon after this
_LONGEST_PAUSE = 0.4
_LULL = 0.5  # seconds without a light request, after which heavy ones run side by side
_LONGEST_GO = 0.02  # seconds that the next in line waits for one that reaches no checkpoint
_QUICK = 0.01  # seconds for which a light request keeps the others waiting
_SLICE = 0.002  # computing between two pauses, however close the checkpoints are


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
        with selectors.PollSelector() as selector:  # select() stops at descriptor 1023
            selector.register(connection, selectors.EVENT_READ)
            return bool(selector.select(0)) and not connection.recv(1, socket.MSG_PEEK)
    except ValueError:  # under TLS there is no telling
        return False
    except OSError:
        return True


@dataclass(eq=False)
class Turn:
    abandoned: Callable[[], bool]
    known_heavy: bool
    arrived: float = field(default_factory=time.monotonic)
    began: float = field(default_factory=time.thread_time)
    served: float = 0.0
    looked: float = 0.0
    paused_at: float = -_SLICE
    called: threading.Event = field(default_factory=threading.Event)

    @property
    def used(self) -> float:
        return time.thread_time() - self.began


class _Line:
    """Requests go one at a time, in the order that they came.

    Side by side they would pass the interpreter to and fro, and all would finish late.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._turns: deque[Turn] = deque()  # the first is going

    def leave(self, turn: Turn) -> None:
        with self._lock:
            if turn in self._turns:
                self._turns.remove(turn)
                if self._turns:
                    self._turns[0].called.set()

    def wait(self, turn: Turn) -> None:
        with self._lock:
            ahead = len(self._turns)
            turn.called.clear()
            self._turns.append(turn)
        if ahead and not turn.called.wait(ahead * _LONGEST_GO):
            with self._lock:
                first = self._turns[0] if self._turns else turn
            if first is not turn:
                self.leave(first)


class Turns:
    def __init__(self) -> None:
        self._counter = _Line()  # of light requests, while each is quick
        self._changed = threading.Condition()
        self._light: set[Turn] = set()
        self._brief: set[Turn] = set()
        self._slots: dict[Turn, float] = {}  # since when, eldest first
        self._line = _Line()  # of heavy ones, as a frame queues for the interpreter behind each
        self._light_ended = -_LULL

    @contextmanager
    def take(
        self, abandoned: Callable[[], bool] = bool, heavy: bool = False, optional: bool = False
    ) -> Iterator[Turn]:
        """Wrap any request. This and each `checkpoint()` in it may raise BusyError.

        `heavy` work gives way from the start, and `optional` work runs only if no other does.
        """
        turn = Turn(abandoned, heavy or optional)
        with self._changed:
            if optional and (self._slots or self._brief):
                raise BusyError
            if turn.known_heavy:
                self._admit(turn)
            else:
                self._light.add(turn)
        try:
            if not turn.known_heavy:
                self._counter.wait(turn)
                turn.served = time.monotonic()
            with paced_by(lambda: self._give_way(turn)):
                yield turn
        finally:
            self._counter.leave(turn)
            self._line.leave(turn)
            with self._changed:
                if turn in self._light:
                    self._light_ended = time.monotonic()
                self._leave_light(turn)
                self._brief.discard(turn)
                self._slots.pop(turn, None)

    def demote(self, turn: Turn) -> None:
        """Move a request to the heavy lane, if it is not there yet."""
        self._counter.leave(turn)
        with self._changed:
            if turn in self._light:
                self._leave_light(turn)
                self._admit(turn)

    def _leave_light(self, turn: Turn) -> None:
        self._light.discard(turn)
        if not self._light:
            self._changed.notify_all()

    def _admit(self, turn: Turn) -> None:
        if len(self._slots) < MOST_HEAVY:
            self._slots[turn] = time.monotonic()
            return
        known = sum(each.known_heavy for each in self._brief)
        if len(self._brief) >= MOST_BRIEF or (turn.known_heavy and known >= MOST_BRIEF // 3):
            raise BusyError
        self._brief.add(turn)

    def _claim_slot(self, turn: Turn) -> None:
        """The eldest is never put out, so that long work ends even on a crowded server."""
        now = time.monotonic()
        if len(self._slots) >= MOST_HEAVY:
            others = list(self._slots)[1:]
            if not others or now - self._slots[others[0]] < LONGEST_HOLD:
                raise BusyError
            del self._slots[others[0]]
        self._brief.remove(turn)
        self._slots[turn] = now

    def _give_way(self, turn: Turn) -> None:
        # The thread's own clock is a call to the system, and can't be ahead of this one.
        if (now := time.monotonic()) - turn.looked < _SLICE:
            return
        turn.looked, used = now, turn.used
        if now - turn.served >= _QUICK:
            self._counter.leave(turn)
        if used - turn.paused_at < _SLICE or (used < LIGHT_WORK and turn in self._light):
            return
        if used > MOST_WORK:
            raise TooMuchWorkError
        if turn.abandoned() or time.monotonic() - turn.arrived > LONGEST_STAY:
            raise BusyError
        self.demote(turn)
        self._line.leave(turn)
        if time.monotonic() - self._light_ended < _LULL:
            self._line.wait(turn)
        with self._changed:
            if turn not in self._slots and turn not in self._brief:  # its slot was taken over
                raise BusyError
            if turn in self._brief and used > BRIEF_WORK:
                self._claim_slot(turn)
            # A frame that is only a little slow is only held up a little.
            pause = _LONGEST_PAUSE if turn.known_heavy else min(used / 4, _LONGEST_PAUSE)
            self._changed.wait_for(lambda: not self._light, pause)
        turn.paused_at = turn.used
