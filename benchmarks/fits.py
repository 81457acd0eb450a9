"""Fits of seeded tables with a badly counted stretch, beside the parameters that made them."""

import argparse
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from refugia.cli.output import print_table
from tests.generated.censuses import census

_TIME_ALLOWED = 10.0


def _measured(seed: int, verbose: bool) -> tuple[str, float, float]:
    """The kind of table, the fit's sum of squares over the truth's, and the CPU time."""
    table = census(seed)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        ratio = table.fit(Path(folder)).sum_of_squares / table.true_sum_of_squares
        seconds = time.process_time() - began
    if verbose or ratio > 1 or seconds > _TIME_ALLOWED:
        about = f"{table.kind}, {table.errors}, {table.about}"
        print(f"Seed {seed}: {ratio:.3f} of the truth's, in {seconds:.1f} s ({about})", flush=True)
    return table.kind, ratio, seconds


def run(first: int = 0, count: int = 100, verbose: bool = False) -> None:
    _measured(6, False)  # loads the kernels
    groups: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for seed in range(first, first + count):
        kind, ratio, seconds = _measured(seed, verbose)
        groups[kind].append((ratio, seconds))
    groups["all"] = [each for group in groups.values() for each in group]
    rows = []
    for kind, group in groups.items():
        times, good = [seconds for _, seconds in group], sum(ratio <= 1 for ratio, _ in group)
        rows.append([kind, len(group), good, f"{median(times):.1f}", f"{max(times):.1f}"])
    print_table(["model", "tables", "no worse than the truth", "median s", "longest s"], rows, " ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fits", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="how many tables")
    parser.add_argument("--verbose", action="store_true", help="print a line for each")
    run(**vars(parser.parse_args()))
