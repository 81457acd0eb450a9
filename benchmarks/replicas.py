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

import numpy as np
import psutil

from refugia.catalogue import catalogue
from refugia.cli.output import print_table
from tests.live import hosting, proxying

from .classroom import Connection, drag_requests, moved
from .peers import yardstick

_IN_FLIGHT = 8
_FRAMES_TO_A_SENTENCE = 6  # in a drag at 60 a second


async def _frames(port: int, prefix: str, requests: list[Any], span: float, lanes: int) -> int:
    """As many as the server gives, each at a value of its own."""
    end, count, first = time.perf_counter() + span, 0, random.randrange(len(requests))

    async def lane() -> None:
        nonlocal count
        connection = Connection(port, prefix=prefix)
        while time.perf_counter() < end:
            request = moved(requests[(first + count) % len(requests)], random.uniform(0, 7))
            status, _ = await connection.post("frame", request)
            count += status == 200

    await asyncio.gather(*(lane() for _ in range(lanes)))
    return count


def _frame_costs(server: int, port: int) -> None:
    """The medians of short turns, as the machine's speed wanders."""

    def busy() -> float:
        return sum(sum(each.cpu_times()[:2]) for each in psutil.Process(server).children())

    def turn(requests: list[Any]) -> tuple[float, float, float]:
        before, count = busy(), asyncio.run(_frames(port, "", requests, 1, 1))
        cost, peer = (busy() - before) / count, yardstick()
        return 1000 * cost, 1000 * peer, peer / cost

    rows = []
    for label, names in (("holling-ii", ["holling-ii"]), ("all", [*catalogue()])):
        for every in (_FRAMES_TO_A_SENTENCE, 1):
            requests = [r | {"words": not k} for r in drag_requests(names) for k in range(every)]
            figures = np.median([turn(requests) for _ in range(12)], axis=0).round(1)
            rows.append([label, f"1 in {every}", *figures])
    print_table(
        ["models", "with words", "CPU ms a frame", "solve_ivp ms", "times cheaper"], rows, " "
    )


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
