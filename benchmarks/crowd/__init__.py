"""A class that asks as the page does: for as many frames as the server will give. It needs Node."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from refugia.catalogue import catalogue
from refugia.cli.output import print_table
from tests.live import hosting

from ..classroom import drag_requests
from ..peers import yardstick

_HERE = Path(__file__).parent
_LANE = _HERE.parents[1] / "assets" / "scripts" / "lanes" / "frames.js"


def _students(count: int) -> list[Any]:
    requests, students = drag_requests(catalogue()), []
    for k in range(count):
        request = requests[k % len(requests)]
        name = next(iter(request["scene"]["parameters"]))
        low, high = catalogue()[request["scene"]["model"]].range_of(name)
        students.append(request | {"name": name, "low": low, "high": high, "phase": 2.4 * k})
    return students


def lesson(port: int, count: int, seconds: float) -> list[Any]:
    task = json.dumps({"port": port, "seconds": seconds, "students": _students(count)})
    with tempfile.TemporaryDirectory() as folder:
        for script in (*_HERE.glob("*.js"), _LANE):
            shutil.copy(script, folder)
        Path(folder, "package.json").write_text('{"type": "module"}')
        command = ["node", "students.js"]
        lags = json.loads(subprocess.check_output(command, input=task.encode(), cwd=folder))
    median, slow = np.percentile(lags, [50, 95]).round()
    return [count, round(len(lags) / seconds / count, 1), median, slow, round(1000 * yardstick())]


def run() -> None:
    with hosting() as (_, port):
        lesson(port, 2 * len(catalogue()), 8)  # each worker meets each model
        rows = [lesson(port, count, 15) for count in (5, 10, 20, 30, 40)]
    print_table(["students", "frames/s each", "median lag ms", "95th ms", "solve_ivp ms"], rows)
