"""A class on one server: ten frames a second each, while two students draw outcome maps."""

import asyncio
import gzip
import json
import math
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import psutil

from refugia.catalogue import catalogue
from refugia.cli.output import print_table
from refugia.scenes.links import FIRST_MODEL, whole_scene
from refugia.scenes.snapshot import take_snapshot
from tests.calling import decoded
from tests.live import hosting

from .peers import yardstick

RATE, GOAL_MS = 10, 150
_GZIP = b"\x1f\x8b\x08"


@dataclass
class Tally:
    waits: list[float] = field(default_factory=list)
    errors: int = 0
    steps: int = 0
    shed: int = 0


class Connection:
    def __init__(self, port: int, encodings: str = "gzip, br, zstd", prefix: str = "") -> None:
        self.port, self.encodings, self.prefix = port, encodings, prefix
        self.streams: Any = None

    async def post(self, name: str, body: Any) -> tuple[int, bytes]:
        raw = json.dumps(body).encode()
        head = (
            f"POST {self.prefix}/api/{name} HTTP/1.1\r\nHost: class\r\n"
            f"Accept-Encoding: {self.encodings}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(raw)}\r\n\r\n"
        )
        try:
            self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
            self.streams[1].write(head.encode() + raw)
            answer = (await self.streams[0].readuntil(b"\r\n\r\n")).lower()
            length = int(re.findall(rb"content-length: (\d+)", answer)[0])
            content = await self.streams[0].readexactly(length)
        except (OSError, asyncio.IncompleteReadError):
            self.streams = None
            return 0, b""
        self.streams = None if b"connection: close" in answer else self.streams
        return int(answer.split()[1]), content


def drag_requests(names: Iterable[str]) -> list[Any]:
    scenes = [whole_scene(f"model/{name}") for name in names]
    return [{"scene": s.model_dump(), "ranges": take_snapshot(s).ranges} for s in scenes]


def moved(request: Any, angle: float) -> Any:
    """With the first slider somewhere along a swing over its whole range."""
    scene = request["scene"]
    name = next(iter(scene["parameters"]))
    low, high = catalogue()[scene["model"]].range_of(name)
    value = low + (high - low) * (0.5 + 0.5 * math.sin(angle))
    return request | {"scene": scene | {"parameters": scene["parameters"] | {name: value}}}


async def _drag(port: int, request: Any, phase: float, seconds: float, tally: Tally) -> None:
    """Like the page: two frames in flight, and a late one stands in for those it held up."""
    began, asked = time.perf_counter() + phase / RATE, 0

    async def lane() -> None:
        nonlocal asked
        connection = Connection(port)
        while asked < seconds * RATE:
            turn, due = asked, began + asked / RATE
            asked = max(asked + 1, int((time.perf_counter() - began) * RATE))
            await asyncio.sleep(due - time.perf_counter())
            status, _ = await connection.post("frame", moved(request, turn / 9 + 40 * phase))
            tally.errors += status != 200
            tally.waits += [1000 * (time.perf_counter() - due)]

    await asyncio.gather(lane(), lane())


async def _map(port: int, model_id: str, seconds: float, tally: Tally) -> None:
    """Step by step, as the page does, and from the beginning again once it is drawn."""
    connection, scene = Connection(port, "gzip"), whole_scene(f"model/{model_id}").model_dump()
    end = time.perf_counter() + seconds
    more: dict[str, Any] = {}
    while time.perf_counter() < end:
        status, raw = await connection.post("jobs/map", {"scene": scene, **more})
        if status == 200:
            more = decoded(gzip.decompress(raw) if raw[:3] == _GZIP else raw)["next"] or {}
        tally.steps += status == 200
        tally.shed += status == 503
        tally.errors += status not in (200, 503)
        await asyncio.sleep(0.3 * (status != 200))


def _memory(server: int) -> int:
    return max(each.memory_info().rss for each in psutil.Process(server).children()) // 2**20


async def _lesson(server: int, port: int, students: int, seconds: float, mixed: bool) -> list[Any]:
    requests, tally = drag_requests(catalogue() if mixed else [FIRST_MODEL]), Tally()
    work = [
        _drag(port, requests[k % len(requests)], k / students, seconds, tally)
        for k in range(students)
    ]
    work += [_map(port, name, seconds, tally) for name in ("holling-ii", "refuge-beddington")]
    running = asyncio.gather(*work)
    await asyncio.sleep(seconds / 2)
    halfway = _memory(server)
    await running
    median, slow = np.percentile(tally.waits, [50, 95]).round()
    rate, memory = round(len(tally.waits) / seconds / students, 1), f"{halfway}, {_memory(server)}"
    return [students, seconds, rate, median, slow, tally.errors, tally.steps, tally.shed, memory]


def run() -> None:
    with hosting() as (server, port):
        rows: list[list[Any]] = []

        def holds(students: int, seconds: float, mixed: bool = False) -> bool:
            before = yardstick()
            row = asyncio.run(_lesson(server.pid, port, students, seconds, mixed))
            rows.append(["all" if mixed else "one", *row, round(500 * (before + yardstick()))])
            return bool(row[4] < GOAL_MS)

        holds(2 * len(catalogue()), 10, mixed=True)  # each worker meets each model
        rows.clear()
        holds(30, 60)
        holds(30, 60, mixed=True)
        for mixed in (False, True):
            all(holds(students, 10, mixed) for students in range(15, 100, 5))
        holds(300, 15)
    head = ["models", "students", "seconds", "frames/s each", "median ms", "95th ms", "errors"]
    print_table([*head, "map steps", "shed", "worker MB: half, end", "solve_ivp ms"], rows)
