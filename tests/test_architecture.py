"""Data flows one way, from files to numerics to panels."""

import ast
import subprocess
import sys

from refugia.catalogue import catalogue
from support import ROOT

FRONT_END = {"dash", "plotly", "flask", "werkzeug", "refugia.components"}


def sources(*folders):
    return [path for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))]


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def imports(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield f"refugia.{node.module}" if node.level else node.module


def test_the_library_imports_no_front_end():
    offenders = {
        path.relative_to(ROOT).as_posix()
        for path in sources("refugia")
        for name in imports(path)
        if any(f"{name}.".startswith(f"{banned}.") for banned in FRONT_END)
    }
    assert offenders == {"refugia/cli/serving.py"}  # and only once it is asked to serve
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
