"""Models for tests, from reference cases or from a few lines of equations."""

import json
import os
import shutil
from pathlib import Path

import pytest

import refugia
from refugia.catalogue import catalogue
from refugia.formats.model_file import read_model

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"


def flows():
    """The catalogue's ordinary differential equations."""
    return [name for name, model in catalogue().items() if model.system.is_ordinary]


def program(name):
    """A program that some tests need. CI installs them all, and skips none."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not path and not os.environ.get("CI"):
        pytest.skip(f"Install {name} to run this test.")
    return path or pytest.fail(f"{name} is not installed.")


def make(equations, signed=False, start=None, time="continuous", **parameters):
    lines = [f"signed = {str(signed).lower()}", f'time = "{time}"', "[equations]"]
    lines += [f'"{name}" = "{rate}"' for name, rate in equations.items()]
    lines += ["[parameters]", *(f"{name} = {value!r}" for name, value in parameters.items())]
    lines += ["[start]", *(f"{name} = {value!r}" for name, value in (start or {}).items())]
    return read_model("\n".join(lines), "test.toml", "test")


def model_of(case):
    if "model" in case:
        return refugia.load(case["model"]).with_parameters(**case["parameters"])
    return make(case["equations"], **case["parameters"])


def reference(name):
    cases = json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())
    return pytest.mark.parametrize("case", cases, ids=[c.get("model") or c["name"] for c in cases])


# For each task of each lesson: changes that meet it, then changes that do not.
SOLUTIONS = {
    ("phase-portrait", 2): ("_starts=10,30", "_starts=10,50", "_starts=0,60"),
    ("phase-portrait", 3): ("_starts=6,42", "_starts=10,30"),
    ("phase-portrait", 5): ("K=5", "K=7"),
    ("enrichment", 2): ("K=11.3", "K=12", "K=10"),
    ("enrichment", 4): ("a=15", "a=14"),
    ("harvesting", 2): ("h2=2.85", "h2=2.9", "h2=2.5"),
    ("harvesting", 4): ("h2=0.5", "h2=0", "h2=1.5"),
    ("refuge", 2): ("m=0.27", "m=0.25", "m=0.5"),
    ("refuge", 4): ("m=0.995", "m=0.978"),
    ("reserves", 3): ("sigma2=3.7", "sigma2=1.31", "sigma2=5"),
    ("reserves", 4): ("M=1", "M=20"),
    ("parasitoids", 1): ("m=0.35", "m=0.25"),
    ("parasitoids", 2): ("m=0.305", "m=0.35"),
    ("lag", 1): ("tau=1.7", "tau=1.5"),
    ("lag", 2): ("r=1.55", "r=1.8"),
    ("lag", 3): ("m=0.8", "m=0.999"),
    ("luck", 1): ("_size=40", "_size=15", "_size=40&_until=5"),
    ("luck", 2): ("m=0.4", "m=0.1", "m=0.7", "_size=100"),
    ("chaos", 1): ("b1=2.2", "b1=3"),
    ("chaos", 3): ("b1=3", "b1=2.2"),
}
