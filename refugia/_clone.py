"""In a clone, make the folders beside this package importable as parts of it.

A wheel holds components/, models/ and assets/ inside the package. A clone keeps them at its top,
and whoever imports `refugia` from there must get all four from there, whatever else is installed.
"""

import sys
import tomllib
from collections.abc import Sequence
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parent
_BESIDE = ("refugia.assets", "refugia.components", "refugia.models")


class _Clone(metadata.Distribution):
    """Gives the version of a clone that was never installed."""

    def read_text(self, filename: str) -> str | None:
        if filename != "METADATA":
            return None
        project = tomllib.loads(self.locate_file("pyproject.toml").read_text("utf-8"))["project"]
        return f"Name: {project['name']}\nVersion: {project['version']}\n"

    def locate_file(self, path: Any) -> Path:
        return _PACKAGE.parent / str(path)


class _LastResort:
    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        return None

    def find_distributions(self, context: metadata.DistributionFinder.Context) -> list[_Clone]:
        return [_Clone()] if context.name == "refugia" else []


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_PACKAGE.parent)]) if name in _BESIDE else None


if not (_PACKAGE / "models" / "__init__.py").exists():
    sys.meta_path.insert(0, _Finder())
    sys.meta_path.append(_LastResort())
