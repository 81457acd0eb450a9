"""Find models: those that ship with Refugia, and users' own files."""

import difflib
import os
import re
import unicodedata
from dataclasses import replace
from functools import cache
from pathlib import Path

from .errors import RefugiaError
from .formats.content import Shelf, read_shelf
from .formats.documents import read_text
from .formats.model_file import read_model, write_model
from .formats.typed.reading import TYPED_ENDINGS, parse
from .formats.xppaut.export import write_ode
from .formats.xppaut.reading import read_ode
from .model import Model, require_model


def _typed_file(text: str, path: Path) -> Model:
    try:
        model = parse(text)
    except RefugiaError as error:
        error.args = (f"{path.name}: {error}",)
        raise
    return replace(model, id=path.stem, about=replace(model.about, title=path.stem))


def read_file(text: str, name: str) -> Model:
    """A model from the text of a file, by the ending of its name."""
    path = Path(name)
    if name.lower().endswith(TYPED_ENDINGS):
        return _typed_file(text, path)
    return (read_ode if path.suffix.lower() == ".ode" else read_model)(text, name, path.stem)


def load_file(path: Path) -> Model:
    return read_file(read_text(path), path.name)


def file_text(model: Model, ending: str) -> str:
    if ending.lower() not in (".toml", ".ode"):
        raise RefugiaError("A model is saved as .toml or as .ode. End the file's name with one.")
    return write_ode(model) if ending.lower() == ".ode" else write_model(model)


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model, at its present values, as a .toml file or as an .ode file for XPPAUT."""
    require_model(model)
    try:
        Path(path).write_text(file_text(model, Path(path).suffix), encoding="utf-8")
    except (OSError, TypeError) as error:
        raise RefugiaError(f"Can't write {path}: {error}. Check the path.") from None


@cache
def model_shelf() -> Shelf[Model]:
    return read_shelf("", load_file, (".toml", ".ode"))


@cache
def catalogue() -> dict[str, Model]:
    """Every model by id, in the order of the picker."""
    return dict(sorted(model_shelf().items.items(), key=lambda pair: pair[1].about.order))


def _searchable(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"[\W_]+", " ", "".join(x for x in plain if not unicodedata.combining(x)))


def matching(query: str) -> list[Model]:
    """The models whose words hold every word of the query, or else ones spelled much like it."""

    def holds(model: Model, cutoff: float) -> bool:
        about = model.about
        told = [model.id, about.title, about.summary, about.group, about.citation, *about.known_as]
        words = _searchable(" ".join([*told, *map(model.label, model.variables)])).split()
        return all(
            any(word.startswith(part) for word in words)
            or difflib.get_close_matches(part, words, 1, cutoff)
            for part in set(_searchable(query[:100]).split()) - {"model", "the", "of", "and"}
        )

    models = catalogue().values()
    return [x for x in models if holds(x, 1.0)] or [x for x in models if holds(x, 0.8)]


def from_catalogue(model_id: str) -> Model:
    """A model by id alone. Unlike `load`, this never opens a path."""
    return Shelf(catalogue(), model_shelf().faults).pick("model", model_id)


def load(source: str | os.PathLike[str]) -> Model:
    """Load a catalogue model by its id, or a model file by its path."""
    if not isinstance(source, str | os.PathLike):
        raise RefugiaError(f"Give a model's id or a file's path, not {source!r:.40}.")
    path = Path(source)
    is_id = isinstance(source, str) and not path.suffix and path.name == source
    if is_id and (source in catalogue() or not os.path.isfile(path)):
        return from_catalogue(str(source))
    return load_file(path)
