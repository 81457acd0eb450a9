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


def model_from(text: str) -> Model:
    return read_model(text, "benchmark", "benchmark")
