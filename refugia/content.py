"""The folders of models, papers and lessons: the one that ships, and a teacher's own."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Generic, TypeVar

from .errors import RefugiaError

T = TypeVar("T")


@dataclass(frozen=True)
class Shelf(Generic[T]):
    items: dict[str, T]  # by the file's name without its ending
    faults: list[str]


def shipped_folder() -> Path:
    return Path(str(resources.files("refugia.models")))


def own_folder() -> Path | None:
    return Path(chosen) if (chosen := os.environ.get("REFUGIA_CONTENT")) else None


def read_shelf(
    subfolder: str, read: Callable[[Path], T], endings: tuple[str, ...] = (".toml",)
) -> Shelf[T]:
    """Read every file. A faulty one is noted, and the others still load."""
    items: dict[str, T] = {}
    faults = []
    for folder in filter(None, (shipped_folder(), own_folder())):
        for path in sorted((folder / subfolder).glob("*")):
            if path.suffix.lower() not in endings or path.name.startswith("."):
                continue
            try:
                if path.stem in (*items, "own") or len(path.stem) > 80:
                    raise RefugiaError(f"{path.name}: This name is taken, or too long. Rename it.")
                items[path.stem] = read(path)
            except RefugiaError as error:
                faults.append(str(error))
    return Shelf(items, faults)
