"""Run waitress so that an idle connection costs nothing, and never keeps a newcomer out.

Its own loop asks every connection what it wants on every pass, and stops accepting when full.
"""

import logging
import selectors
import socket
import sys
import time
from typing import Any

from waitress import create_server, wasyncore

from .connections import LARGEST_BODY, LONGEST_IDLE, MOST_UNFINISHED_BYTES, room_for_connections
from .workers import SWITCH_INTERVAL, THREADS


def _bytes_held(channel: Any) -> int:
    return int(channel.request.body_bytes_received) if channel.request else 0


class _Loop:
    def __init__(self, server: Any) -> None:
        self._server, self._room = server, room_for_connections()
        self._selector = selectors.DefaultSelector()
        self._watched: dict[Any, tuple[int, int]] = {}  # descriptor and events
        self._working: set[Any] = set()  # a thread may change what these wait for
        self._idle: dict[Any, None] = {}  # longest idle first
        self._selector.register(server.socket, selectors.EVENT_READ, server)
        self._selector.register(server.trigger._fileno, selectors.EVENT_READ, server.trigger)

    def run(self) -> None:
        tidied = time.monotonic()
        while True:
            for key, events in self._selector.select(1):
                self._handle(key.data, events)
            for channel in list(self._working):
                self._review(channel)
            if time.monotonic() - tidied > 0.25:
                tidied = time.monotonic()
                self._tidy()

    def _handle(self, source: Any, events: int) -> None:
        if source is self._server:
            self._accept()
        elif source is self._server.trigger:
            wasyncore.read(source)
        elif source in self._watched:  # unless it was closed earlier in this round
            if events & selectors.EVENT_READ:
                wasyncore.read(source)
            if events & selectors.EVENT_WRITE and source.socket:
                # waitress flushes without its lock while a thread may be sending "100 Continue".
                with source.outbuf_lock:
                    wasyncore.write(source)
            self._review(source)

    def _accept(self) -> None:
        channels = self._server.active_channels
        if len(channels) >= self._room:
            if not self._idle:
                time.sleep(0.005)  # all are being answered, and the listener stays readable
                return
            self._close(next(iter(self._idle)))
        before = len(channels)
        wasyncore.read(self._server)
        if len(channels) > before:
            self._review(next(reversed(channels.values())))

    def _review(self, channel: Any) -> None:
        is_open = channel.socket is not None
        # Read first: a thread has made its last change by the time that it lets go of a request.
        has_thread = bool(channel.requests)
        reads, writes = is_open and channel.readable(), is_open and bool(channel.writable())
        events = reads * selectors.EVENT_READ | writes * selectors.EVENT_WRITE
        descriptor, before = self._watched.get(channel, (channel._fileno, 0))
        if events != before:
            if before:
                self._selector.unregister(descriptor)
                del self._watched[channel]
            if events:
                self._selector.register(descriptor, events, channel)
                self._watched[channel] = descriptor, events
        self._working.discard(channel)
        self._idle.pop(channel, None)
        if is_open and has_thread:
            self._working.add(channel)
        elif is_open:
            self._idle[channel] = None

    def _close(self, channel: Any) -> None:
        channel.handle_close()
        self._review(channel)

    def _tidy(self) -> None:
        excess = sum(map(_bytes_held, self._idle)) - MOST_UNFINISHED_BYTES
        long_ago = time.time() - LONGEST_IDLE
        for channel in list(self._idle):
            if channel.last_activity < long_ago or (excess > 0 and _bytes_held(channel)):
                excess -= _bytes_held(channel)
                self._close(channel)


def run_waitress(application: Any, listener: socket.socket) -> None:
    sys.setswitchinterval(SWITCH_INTERVAL)
    logging.basicConfig()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        channel_request_lookahead=1,  # lets a heavy view see that its tab was closed
        max_request_body_size=LARGEST_BODY,
        recv_bytes=65_536,
        # Nothing spills into files, of which there may be none to spare.
        inbuf_overflow=sys.maxsize,
        outbuf_overflow=sys.maxsize,
    )
    try:
        _Loop(server).run()
    except (SystemExit, KeyboardInterrupt):
        server.task_dispatcher.shutdown()
