"""What a frame costs a server, and one replica against two behind nginx, each on its own core."""

import asyncio
import os
import random
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import psutil
from scipy.integrate import solve_ivp

import refugia
from refugia.catalogue import catalogue
from refugia.cli.output import print_table
from tests.live import hosting, proxying

from .classroom import Connection, drag_requests, moved
from .peers import python_rates
from .timing import seconds

_IN_FLIGHT = 8


async def _frames(port: int, prefix: str, requests: list[Any], span: float, lanes: int) -> int:
    """As many as the server gives, each at a value of its own."""
    end, count = time.perf_counter() + span, 0

    async def lane() -> None:
        nonlocal count
        connection = Connection(port, prefix=prefix)
        while time.perf_counter() < end:
            request = moved(requests[count % len(requests)], random.uniform(0, 7))
            status, _ = await connection.post("frame", request)
            count += status == 200

    await asyncio.gather(*(lane() for _ in range(lanes)))
    return count


def _frame_costs(server: int, port: int) -> None:
    model, rows = refugia.load("holling-ii"), []
    orbit = python_rates(model), (0, 200), model.checked_start(None), "DOP853"

    def busy() -> float:
        return sum(sum(each.cpu_times()[:2]) for each in psutil.Process(server).children())

    for label, names in (("holling-ii", ["holling-ii"]), ("all", [*catalogue()])):
        requests, before = drag_requests(names), busy()
        count = asyncio.run(_frames(port, "", requests, 10, 1))
        cost = (busy() - before) / count
        peer = seconds(lambda: solve_ivp(*orbit, rtol=1e-9, atol=1e-12), 1)
        rows.append([label, round(1000 * cost, 1), round(1000 * peer, 1), round(peer / cost, 1)])
    print_table(["models", "CPU ms a frame", "solve_ivp ms", "times cheaper"], rows, " ")


def run() -> None:
    requests, rates = drag_requests(catalogue()), []
    with ExitStack() as stack:
        ports = []
        for core in sorted(os.sched_getaffinity(0))[:2]:
            pinned = "taskset", "--cpu-list", str(core), sys.executable, "-m", "gunicorn"
            server, port = stack.enter_context(hosting(pinned, WEB_CONCURRENCY="1"))
            asyncio.run(_frames(port, "", requests, 10, 1))  # it meets each model
            ports.append(port)
        _frame_costs(server.pid, port)
        for count in (1, 2):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            with proxying(shutil.which("nginx"), ports[:count], folder) as door:
                rates.append(asyncio.run(_frames(door, "/refugia", requests, 20, _IN_FLIGHT)) / 20)
    rows = ([k, round(rate), round(rate / rates[0], 2)] for k, rate in enumerate(rates, 1))
    print_table(["replicas", "frames a second", "ratio"], rows)
