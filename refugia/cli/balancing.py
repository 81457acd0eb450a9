"""Pass a connection from a busy gunicorn worker to one that is less so.

A browser keeps its connections open, so without this, one worker can have a queue all through a
lesson while another waits.
"""

import mmap
import socket
import time
from functools import cache
from weakref import WeakValueDictionary

_SEATS = 8  # any further workers keep what they accept
_LEAD = 2  # how many more requests a worker must have in hand than the one that it passes to
_SILENCE = 1.5  # seconds, after which a worker is taken to be gone
_taken: "WeakValueDictionary[int, Seat]" = WeakValueDictionary()


@cache
def _shared() -> tuple["memoryview[float]", list[tuple[socket.socket, socket.socket]]]:
    """For each seat: its load and when it said so, and both ends of its inbox."""
    inboxes = [socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM) for _ in range(_SEATS)]
    for end in (end for pair in inboxes for end in pair):
        end.setblocking(False)
    return memoryview(mmap.mmap(-1, 16 * _SEATS)).cast("d"), inboxes


class Seat:
    """A worker's place in what all share. The master makes it, before the worker is forked."""

    def __init__(self, number: int) -> None:
        board, self._inboxes = _shared()
        self._loads, self._times = board[:_SEATS], board[_SEATS:]
        self._number, self.inbox = number, self._inboxes[number][0]
        _taken[number] = self

    @staticmethod
    def vacant() -> "Seat | None":
        return next((Seat(k) for k in range(_SEATS) if k not in _taken), None)

    def report(self, load: float) -> None:
        self._loads[self._number], self._times[self._number] = load, time.monotonic()

    def pass_on(self, connection: socket.socket, load: int) -> bool:
        """Whether another worker now has it. None of its request may have been read."""
        if load < _LEAD:
            return False
        since = time.monotonic() - _SILENCE
        others = [k for k, said in enumerate(self._times) if said > since and k != self._number]
        idlest = min(others, key=self._loads.__getitem__, default=None)
        if idlest is None or load < self._loads[idlest] + _LEAD:
            return False
        try:
            socket.send_fds(self._inboxes[idlest][1], [b"."], [connection.fileno()])
        except OSError:
            return False
        self._loads[idlest] += 1  # until it next reports
        return True

    def receive(self) -> socket.socket | None:
        try:
            handles = socket.recv_fds(self.inbox, 1, 1)[1]
        except OSError:
            return None
        return socket.socket(fileno=handles[0]) if handles else None
