"""Idle connections do not matter to real servers, even with few open files."""

import http.client
import json
import socket
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from urllib.parse import urlsplit

import psutil
import pytest

from live import hosting, serving
from refugia.scenes.links import whole_scene

resource = pytest.importorskip("resource")

FRAME = json.dumps({"scene": whole_scene("model/holling-ii").model_dump()}).encode()
POST = b"POST /api/frame HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\n"
WHOLE = POST + b"Content-Length: %d\r\n\r\n" % len(FRAME) + FRAME
HEALTH = b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n"
LARGE_FILE = HEALTH.replace(b"healthz", b"_dash-component-suites/plotly/package_data/plotly.min.js")
IDLE = (b"", HEALTH, POST, WHOLE[:-9], b"GET /healthz HTTP/1.0\r\n\r\n")


def limited(module, soft, hard):
    limit = f"import resource, runpy; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))"
    return sys.executable, "-c", f"{limit}; runpy.run_module('{module}', run_name='__main__')"


@contextmanager
def started(kind, hard):
    if kind == "gunicorn":
        with hosting(limited("gunicorn", 256, hard), WEB_CONCURRENCY="1") as (_, port):
            yield port
    else:
        with serving(command=limited("refugia", 256, hard)) as address:
            yield urlsplit(address).port


@pytest.fixture(
    scope="module",
    params=[(kind, hard) for kind in ("gunicorn", "waitress") for hard in (256, 4096)],
    ids=str,
)
def server(request):
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(before[0], 4096), before[1]))
    with started(*request.param) as port:
        yield port, request.param[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, before)


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=30)


def status(connection):
    with closing(http.client.HTTPResponse(connection)) as response:
        response.begin()
        response.read()
        return response.status


def test_idle_connections_keep_nobody_out(server):
    port, hard = server
    with ExitStack() as stack:
        held = []
        for k in range(1100):  # past what select() can watch
            held.append(stack.enter_context(connect(port)))
            held[-1].sendall(IDLE[k % len(IDLE)])
        with connect(port) as newcomer:
            for request in (WHOLE, LARGE_FILE):
                newcomer.sendall(request)
                assert status(newcomer) == 200
        held[-2].sendall(WHOLE[-9:])
        assert status(held[-2]) == 200
        if hard == 256:
            assert held[0].recv(1) == b""
        else:
            held[0].sendall(HEALTH)
            assert status(held[0]) == 200


def test_a_request_may_arrive_in_any_pieces(server):
    chunked = POST + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n" % (
        len(FRAME),
        FRAME,
    )
    large = POST + b"Content-Length: 400000\r\n\r\n" + b" " * 400_000
    with connect(server[0]) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for request in (WHOLE, chunked):
            for at in range(0, len(request), 3):
                connection.sendall(request[at : at + 3])
            assert status(connection) == 200
        connection.sendall(HEALTH + WHOLE[:50])
        assert status(connection) == 200
        connection.sendall(WHOLE[50:])
        assert status(connection) == 200
        connection.sendall(POST + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n")
        assert connection.recv(99).startswith(b"HTTP/1.1 100")
        connection.sendall(b"[]")
        assert status(connection) == 400
        connection.sendall(large)
        assert status(connection) == 413


def test_a_busy_worker_passes_connections_to_an_idle_one():
    with hosting(WEB_CONCURRENCY="2") as (master, port), ExitStack() as stack:
        deadline = time.monotonic() + 60
        while len(workers := psutil.Process(master.pid).children()) < 2:
            assert time.monotonic() < deadline
        idle = workers[0]
        idle.suspend()
        stack.callback(idle.resume)
        held = []
        for _ in range(12):
            held.append(stack.enter_context(connect(port)))
            held[-1].sendall(HEALTH)
            assert status(held[-1]) == 200
        idle.resume()
        ours = {each.getsockname()[1] for each in held}
        while sum(c.raddr[1] in ours for c in idle.net_connections() if c.raddr) < 3:
            assert time.monotonic() < deadline
            for each in held:
                each.sendall(WHOLE)
            assert [*map(status, held)] == [200] * len(held)
        for each in held:
            each.sendall(WHOLE + HEALTH)
            each.shutdown(socket.SHUT_WR)
        for each in held:
            with each.makefile("rb") as answers:
                assert answers.read().count(b"HTTP/1.1 200 OK") == 2
