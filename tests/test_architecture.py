"""Imports run downward, and each seam is the only way to what lies behind it."""

import ast
import subprocess
import sys

import pytest

from refugia.catalogue import catalogue
from support import ROOT

FRONT_END = {"dash", "plotly", "flask", "werkzeug", "refugia.components"}

# A part may import those on later lines, and not its neighbours on the same line.
LAYERS = """
    __main__
    cli
    __init__
    papers lessons counts
    figures
    scenes
    wording
    numerics.fitting numerics.symbolic numerics.curves
    numerics.bifurcation
    numerics.attractors
    numerics.periodic
    numerics.plane
    numerics.equilibria
    numerics.solvers
    numerics.kernels
    numerics.listing numerics.pacing numerics.__init__
    catalogue
    formats
    model
    equations
    results
    errors _clone
"""
DEPTH = {part: k for k, line in enumerate(LAYERS.splitlines()) for part in line.split()}

# The only modules that may import each of these, and only inside a function.
LAZY_ONLY = {
    "plotly": "refugia.figures.conversion",
    "dash": "refugia.cli.serving",
    "flask": "refugia.cli.serving",
    "werkzeug": "refugia.cli.serving",
    "components": "refugia.cli.serving",
    "refugia.components": "refugia.cli.serving",
}

KERNELS, SOLVERS = "refugia.numerics.kernels", "refugia.numerics.solvers"
MOVING = ("stepper", "stepping", "integration", "floor", "advancing", "lanes")
MOVING += ("fate", "loops", "following", "judging", "lyapunov")
# What lies behind a seam, and who may import it.
BEHIND_SEAMS = {
    **{f"{KERNELS}.{name}": (KERNELS, SOLVERS) for name in MOVING},
    f"{KERNELS}.stepper.step": (f"{KERNELS}.stepping",),
    f"{SOLVERS}.flow_solver": (SOLVERS,),
    f"{SOLVERS}.flow_fate": (SOLVERS,),
    f"{KERNELS}.radau": (f"{KERNELS}.stepping",),
    f"{KERNELS}.switching": (f"{KERNELS}.stepping",),
    f"{SOLVERS}.flow.is_forced": (SOLVERS,),
    "importlib.import_module": ("refugia.results", "refugia._clone"),
}


def sources(*folders):
    return [path for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))]


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def within(name, *packages):
    return any(f"{name}.".startswith(f"{package}.") for package in packages)


def imports(module, node, lazy=False):
    """Each full name that is imported, and whether that waits for a function's call."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, lazy) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = [*(module.split(".")[: -node.level] if node.level else ()), node.module]
        yield from ((".".join(filter(None, [*base, alias.name])), lazy) for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports(module, child, lazy or isinstance(node, ast.FunctionDef))


def part_of(name):
    return next((part for part in DEPTH if within(name, f"refugia.{part}")), None)


def faults(module, source):
    here = part_of(module)
    if here is None:
        yield f"{module} has no place in LAYERS"
        return
    for name, lazy in imports(module, ast.parse(source)):
        if allowed := [only for package, only in LAZY_ONLY.items() if within(name, package)]:
            if not (lazy and module in allowed):
                yield f"{module} imports the front end: {name}"
        elif within(name, "refugia"):
            there = part_of(name) or "__init__"
            if there != here and DEPTH[there] <= DEPTH[here]:
                yield f"{module} imports upward: {name}"
        for hidden, users in BEHIND_SEAMS.items():
            if within(name, hidden) and not within(module, *users):
                yield f"{module} goes round a seam: {name}"


def test_imports_run_downward():
    found = []
    for path in sources("refugia"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        found += faults(module, path.read_text("utf-8"))
    assert not found


@pytest.mark.parametrize(
    ("module", "source", "fault"),
    [
        ("numerics.attractors.basins", "from ...wording.words import figure", "upward"),
        ("numerics.solvers.orbit", "def f():\n from ..equilibria import finding", "upward"),
        ("numerics.kernels.fate", "from .. import solvers", "upward"),
        ("model", "import refugia.catalogue", "upward"),
        ("scenes.scene", "from .. import simulate", "upward"),
        ("papers.claims", "from ..lessons import library", "upward"),
        ("figures.conversion", "import plotly", "front end"),
        ("figures.marks", "def f():\n from plotly import io", "front end"),
        ("cli.serving", "from dash import Dash", "front end"),
        ("scenes.scene", "def f():\n from .. import components", "front end"),
        ("numerics.attractors.chaos", "from ..kernels.fate import KIND", "seam"),
        ("numerics.kernels.advancing", "from .stepper import step", "seam"),
        ("wording.narration", "from ..numerics.solvers.flow import is_forced", "seam"),
        ("model", "from importlib import import_module", "seam"),
        ("numerics.loose", "", "no place"),
    ],
)
def test_a_wrong_import_is_caught(module, source, fault):
    (found,) = faults(f"refugia.{module}", source)
    assert fault in found


def test_a_command_loads_no_front_end():
    code = "import sys, refugia.cli; refugia.cli.main(['models']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "refugia.cli.serving" in loaded.stdout and FRONT_END.isdisjoint(loaded.stdout.split())


def test_numerics_and_panels_name_no_model():
    for path in sources("refugia/numerics", "components"):
        assert not [name for name in catalogue() if name in path.read_text("utf-8")], path


def test_no_text_is_run_as_code():
    for path in sources("refugia", "components"):
        names = {node.id for node in nodes(path) if isinstance(node, ast.Name)}
        assert names.isdisjoint({"eval", "exec", "sympify", "parse_expr"}), path
