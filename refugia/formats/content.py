"""The folders of models, papers and lessons: the one that ships, and a teacher's own."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Generic, TypeVar

from ..errors import RefugiaError, unknown_name
from .documents import unreadable

T = TypeVar("T")


@dataclass(frozen=True)
class Shelf(Generic[T]):
    items: dict[str, T]  # by the file's name without its ending
    faults: list[str]

    def pick(self, what: str, name: str) -> T:
        """An item by name. If it is missing, the error also says what was not loaded."""
        if name in self.items:
            return self.items[name]
        faults = sorted(self.faults, key=lambda fault: f"{name}." not in fault)
        note = f" Not loaded: {faults[0]}" if faults else ""
        raise RefugiaError(f"{unknown_name(what, name, self.items)}{note}")


def shipped_folder() -> Path:
    return Path(str(resources.files("refugia.models")))


def own_folder() -> Path | None:
    return Path(chosen) if (chosen := os.environ.get("REFUGIA_CONTENT")) else None


def _files_in(folder: Path, optional: bool = False) -> list[Path]:
    """What a folder holds. Unlike `glob`, this does not take an unreadable one for empty."""
    try:
        # The dot needs the right to enter the folder, as opening its files will.
        return sorted(folder / name for name in os.listdir(os.path.join(folder, ".")))
    except OSError as error:
        if optional and isinstance(error, FileNotFoundError) and not os.path.lexists(folder):
            return []
        raise unreadable(folder, error) from None


def read_shelf(
    subfolder: str, read: Callable[[Path], T], endings: tuple[str, ...] = (".toml",)
) -> Shelf[T]:
    """Read every file. A faulty one is noted, and the others still load."""
    items: dict[str, T] = {}
    faults = []
    for folder in filter(None, (shipped_folder(), own_folder())):
        try:
            paths = _files_in(folder / subfolder, optional=bool(subfolder))
        except RefugiaError as error:
            faults.append(str(error))
            continue
        for path in paths:
            if path.suffix.lower() not in endings or path.name.startswith("."):
                continue
            try:
                if path.stem in (*items, "own") or len(path.stem) > 80:
                    raise RefugiaError(f"{path.name}: This name is taken, or too long. Rename it.")
                items[path.stem] = read(path)
            except RefugiaError as error:
                faults.append(str(error))
    return Shelf(items, faults)
