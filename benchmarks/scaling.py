"""Time and memory at ten times the work."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import refugia
from refugia.cli.output import print_table

from .timing import seconds


def _peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> None:
    cycling, bistable = refugia.load("holling-ii").with_parameters(a=7), refugia.load("bazykin")
    window, plane = {"x": (0.0, 30.0), "y": (0.0, 8.0)}, {"a": (1.0, 20.0), "K": (1.0, 30.0)}
    works: dict[str, Callable[[int], object]] = {
        "time span, from 4,000": lambda k: refugia.simulate(cycling, until=4000 * k),
        "starts, from 2,500": lambda k: refugia.basins(
            bistable, window, size=round(50 * k**0.5), every_cell=True
        ),
        "map cells, from 400": lambda k: refugia.outcome_map(
            cycling, plane, size=round(20 * k**0.5), every_cell=True
        ),
    }
    rows = []
    for name, work in works.items():
        small, large = partial(work, 1), partial(work, 10)
        ratios = seconds(large) / seconds(small), _peak_bytes(large) / _peak_bytes(small)
        rows.append([name, *(round(ratio, 1) for ratio in ratios)])
    print_table(["ten times the", "times the time", "times the memory"], rows)
