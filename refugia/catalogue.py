"""Find models: those that ship with Refugia, and users' own files."""

import os
from functools import cache
from pathlib import Path

from .content import Shelf, read_shelf
from .equations.documents import read_text
from .equations.model_file import read_model
from .errors import RefugiaError, unknown_name
from .model import Model


def load_file(path: Path) -> Model:
    return read_model(read_text(path), path.name, path.stem)


@cache
def model_shelf() -> Shelf[Model]:
    return read_shelf("", load_file)


@cache
def catalogue() -> dict[str, Model]:
    """Every model by id, in the order of the picker."""
    return dict(sorted(model_shelf().items.items(), key=lambda pair: pair[1]._about.order))


def from_catalogue(model_id: str) -> Model:
    """A model by id alone. Unlike `load`, this never opens a path."""
    if model_id not in catalogue():
        raise unknown_name("model", model_id, catalogue())
    return catalogue()[model_id]


def load(source: str | os.PathLike[str]) -> Model:
    """Load a catalogue model by its id, or a model file by its path."""
    if not isinstance(source, str | os.PathLike):
        raise RefugiaError(f"Give a model's id or a file's path, not {source!r:.40}.")
    path = Path(source)
    is_id = isinstance(source, str) and not path.suffix and path.name == source
    if is_id and (source in catalogue() or not os.path.isfile(path)):
        return from_catalogue(str(source))
    return load_file(path)
