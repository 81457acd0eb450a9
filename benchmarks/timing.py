"""What the benchmarks share."""

import timeit
from collections.abc import Callable

from refugia.catalogue import catalogue
from refugia.formats.model_file import read_model
from refugia.model import Model

FLOWS = [model for model in catalogue().values() if model.system.is_ordinary]
PAPERS_MODELS = [
    model
    for model in FLOWS
    if "propose" not in model.about.citation
    and any(name in model.about.citation for name in ("Jha", "Tripathi", "Dubey", "Murthy"))
]


def seconds(work: Callable[[], object], least: float = 0.05) -> float:
    """The best of three timings, after one run to warm up."""
    count = max(1, int(least / timeit.timeit(work, number=1)))
    return min(timeit.repeat(work, number=count, repeat=3)) / count


def in_turns(works: list[Callable[[], object]]) -> list[float]:
    """The best time of each, over turns so short that all meet the machine in the same moods."""
    turns = [[seconds(work, 0.005) for work in works] for _ in range(15)]
    return [min(times) for times in zip(*turns, strict=True)]


def model_from(text: str) -> Model:
    return read_model(text, "benchmark", "benchmark")
