"""Models for tests, from reference cases or from a few lines of equations."""

import json
from pathlib import Path

import pytest

import refugia
from refugia.equations.model_file import read_model

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"


def make(equations, signed=False, start=None, **parameters):
    lines = [f"signed = {str(signed).lower()}", "[equations]"]
    lines += [f'{name} = "{rate}"' for name, rate in equations.items()]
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
