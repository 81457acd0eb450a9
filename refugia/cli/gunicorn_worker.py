"""A gunicorn worker that gives a connection a thread only once its whole request is here.

Gunicorn's own waits in a thread for the request, so a few silent connections take them all.
"""

import errno
import math
import re
import selectors
import socket
import sys
import time
from collections import deque
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from gunicorn import http
from gunicorn.http.unreader import SocketUnreader
from gunicorn.workers.gthread import TConn, ThreadWorker

from .balancing import Seat
from .connections import LARGEST_BODY, MOST_UNFINISHED_BYTES, room_for_connections
from .workers import SWITCH_INTERVAL

_PIECE = 65_536
_LENGTH = re.compile(rb"\r\ncontent-length:[ \t]*(\d{1,18})")
_CHUNKED = re.compile(rb"\r\ntransfer-encoding:[^\r]*chunked")
_EXPECTS = re.compile(rb"\r\nexpect:[ \t]*100-continue")
_LONGEST_SEND = 60  # seconds that a client may take to read an answer
_LAST_CHANCE = 1  # seconds for a request that is on its way when the worker stops


class _Arrivals(SocketUnreader):
    """What has come of a request. It only finds the end: gunicorn parses and judges it."""

    def __init__(self, sock: socket.socket) -> None:
        super().__init__(sock)
        self.pieces: deque[bytes] = deque()
        self.restart()

    def restart(self) -> bytes:
        """Begin the next request, and give back what was read past the last."""
        surplus = b"".join([self.take_buffered(), *self.pieces])
        self.pieces.clear()
        self.size, self._head, self._tail = 0, b"", b""
        self._expected: int | None = None
        self._chunked = False
        return surplus

    def chunk(self, size_hint: int | None = None) -> Any:
        return self.pieces.popleft() if self.pieces else super().chunk(size_hint)

    def add(self, piece: bytes) -> bool:
        """Whether the request is now whole, or so large that it will be refused."""
        self.pieces.append(piece)
        self.size += len(piece)
        self._tail = (self._tail + piece[-4:])[-4:]
        if self._expected is None:
            self._head += piece
            head, ended, _ = self._head.partition(b"\r\n\r\n")
            if not ended:
                return self.size > _PIECE
            head, self._head = head.lower(), b""
            length, self._chunked = _LENGTH.search(head), bool(_CHUNKED.search(head))
            self._expected = len(head) + 4 + (int(length[1]) if length else self._chunked)
            if _EXPECTS.search(head) and self.size < self._expected <= LARGEST_BODY:
                with suppress(OSError):
                    self.sock.send(b"HTTP/1.1 100 Continue\r\n\r\n")
        if max(self.size, self._expected) > LARGEST_BODY:
            return True
        return self.size >= self._expected and (not self._chunked or self._tail == b"\r\n\r\n")


class _Connection(TConn):
    arrivals: _Arrivals | None = None  # under TLS there is no reading outside a thread
    is_closing = False
    may_move = True  # at most once for each request

    @property
    def can_move(self) -> bool:
        unread = self.arrivals is not None and not self.arrivals.size
        return unread and self.may_move and not self.is_closing


class PatientWorker(ThreadWorker):
    _notified = 0.0
    _in_hand = 0  # requests

    def __init__(self, *args: Any, **named: Any) -> None:
        super().__init__(*args, **named)
        # TLS and the PROXY protocol leave state in the worker that accepted a connection.
        movable = not self.cfg.is_ssl and self.cfg.proxy_protocol == "off"
        self._seat = Seat.vacant() if movable else None

    def _report(self, change: int = 0) -> None:
        self._in_hand += change
        if self._seat:
            has_room = self.alive and self.nr_conns < self._room
            self._seat.report(self._in_hand if has_room else math.inf)

    def notify(self) -> None:
        """A sign of life is a write to a file, which is too dear to make for every request."""
        if (now := time.monotonic()) > self._notified + 0.5:
            self._notified = now
            super().notify()
            self._report()

    def init_process(self) -> None:
        sys.setswitchinterval(SWITCH_INTERVAL)
        self._room = min(room_for_connections(), self.worker_connections - 1)
        self._heard: dict[_Connection, float] = {}  # those without a thread, longest idle first
        super().init_process()

    def run(self) -> None:
        if self._seat:
            self.poller.register(self._seat.inbox, selectors.EVENT_READ, self._take_over)
        super().run()

    def _take_over(self, _inbox: socket.socket) -> None:
        if self._seat and (sock := self._seat.receive()):
            try:
                connection = self._adopt(sock, sock.getpeername(), sock.getsockname())
            except OSError:  # the client has gone
                return sock.close()
            connection.may_move = False
            self._read(connection, sock)
        return None

    def accept(self, listener: socket.socket) -> None:
        if self.nr_conns >= self._room and not self._make_room():
            return
        try:
            sock, client = listener.accept()
        except OSError as error:
            if error.errno in (errno.EMFILE, errno.ENFILE):
                self._make_room()
            return
        self._adopt(sock, client, listener.getsockname())

    def _adopt(self, sock: socket.socket, client: Any, server: Any) -> _Connection:
        self.nr_conns += 1
        connection = _Connection(self.cfg, sock, client, server)
        connection.data_ready = True
        if not self.cfg.is_ssl:
            connection.parser = http.get_parser(self.cfg, sock, client)
            connection.parser.unreader = connection.arrivals = _Arrivals(sock)
        self._watch(connection)
        return connection

    def _make_room(self) -> bool:
        if not self._heard:
            time.sleep(0.005)  # all are being answered, and the listener stays readable
            return False
        self._drop(next(iter(self._heard)))
        return True

    def _watch(self, connection: _Connection) -> None:
        connection.sock.setblocking(False)
        self._heard[connection] = time.monotonic()
        self.poller.register(connection.sock, selectors.EVENT_READ, partial(self._read, connection))

    def _unwatch(self, connection: _Connection) -> None:
        if self._heard.pop(connection, None) is not None:
            self.poller.unregister(connection.sock)

    def _drop(self, connection: _Connection) -> None:
        self._unwatch(connection)
        self.nr_conns -= 1
        connection.close()

    def _serve(self, connection: _Connection) -> None:
        self._unwatch(connection)
        self._report(+1)
        self.enqueue_req(connection)

    def _read(self, connection: _Connection, sock: socket.socket) -> None:
        if connection not in self._heard:  # dropped earlier in this round of events
            return None
        if connection.arrivals is None and not connection.is_closing:
            return self._serve(connection)
        if self._seat and connection.can_move and self._seat.pass_on(sock, self._in_hand):
            return self._drop(connection)
        try:
            piece = sock.recv(_PIECE)
        except BlockingIOError:
            return None
        except OSError:
            piece = b""
        if not piece:
            return self._drop(connection)
        if connection.is_closing or connection.arrivals is None:
            return None
        if connection.arrivals.add(piece):
            return self._serve(connection)
        del self._heard[connection]
        self._heard[connection] = time.monotonic()
        if connection.arrivals.size % 1_000_000 < len(piece):
            self._limit_memory()
        return None

    def _limit_memory(self) -> None:
        sizes = {each: each.arrivals.size for each in self._heard if each.arrivals}
        excess = sum(sizes.values()) - MOST_UNFINISHED_BYTES
        for connection, size in sizes.items():
            if excess > 0 and size > _PIECE:
                self._drop(connection)
                excess -= size

    def handle_request(self, req: Any, conn: _Connection) -> Any:
        conn.sock.settimeout(_LONGEST_SEND)
        return super().handle_request(req, conn)

    def finish_request(self, conn: _Connection, fs: Future[bool]) -> None:
        self._report(-1)
        conn.may_move = True
        try:
            keep = not fs.cancelled() and not fs.exception() and fs.result()
            surplus = conn.arrivals.restart() if conn.arrivals else b""
            if not keep:
                # Closing with bytes unread would reset the connection, and lose the answer.
                conn.is_closing = True
                conn.sock.shutdown(socket.SHUT_WR)
            self._watch(conn)
        except (OSError, ValueError):
            self._heard.pop(conn, None)
            return self._drop(conn)
        if keep and surplus and conn.arrivals and conn.arrivals.add(surplus):
            self._serve(conn)
        return None

    def murder_pending(self) -> None:
        patience = max(self.cfg.keepalive, 5) if self.alive else _LAST_CHANCE
        while self._heard:
            connection, heard = next(iter(self._heard.items()))
            if time.monotonic() - heard < patience:
                break
            self._drop(connection)
