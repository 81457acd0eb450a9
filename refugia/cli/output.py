"""Tables and JSON."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np


def _cell(value: Any) -> str:
    return f"{value:.8g}" if isinstance(value, float) else "" if value is None else str(value)


def print_table(head: Sequence[str], rows: Iterable[Sequence[Any]], *notes: str) -> None:
    lines = [list(head), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines if len(lines) > 1 else ():
        print("  ".join(map(str.ljust, line, widths)).rstrip())
    for note in filter(None, notes):
        print(note)


def _plain(value: Any) -> Any:
    """A complex number is [real, imaginary], and what is not finite is null."""
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def fields(result: Any, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def print_json(value: Any) -> None:
    print(json.dumps(_plain(value), allow_nan=False))
