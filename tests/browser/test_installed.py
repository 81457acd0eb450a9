"""Refugia runs from its wheel, and from a clone however it was installed."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest
from playwright.sync_api import expect

from live import serving
from support import ROOT

PIP = [sys.executable, "-m", "pip", "-q"]
FOLDERS = {name: f"refugia/{name}" for name in ("assets", "components", "models")}
FOLDERS["refugia"] = "refugia"
PROBE = """
import app, refugia, refugia.assets, refugia.components.added.deeper, refugia.models
from refugia.cli import main
assert app.server.test_client().get("/").status_code == 200
assert refugia.load("holling-ii").id == "holling-ii"
for package in (refugia, refugia.assets, refugia.components.added.deeper, refugia.models):
    print(package.__file__)
main(["--version"])
"""


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A copy of the checkout, with a subpackage that no list names."""
    source = tmp_path_factory.mktemp("clone") / "source"
    unwanted = (".*", "node_modules", "*.egg-info", "build", "__pycache__")
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(*unwanted))
    for name in ("components/added", "components/added/deeper", "refugia/added"):
        (source / name).mkdir()
        (source / name / "__init__.py").write_text("")
    return source


@pytest.fixture(scope="module")
def wheel(clone):
    subprocess.run([*PIP, "wheel", "--no-deps", "-w", clone.parent, clone], check=True)
    shutil.rmtree(clone / "refugia.egg-info")
    return next(clone.parent.glob("*.whl"))


def environment(home, wheel):
    """The folder of scripts of a new environment, which has the dependencies."""
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = shutil.which("python", path=paths["scripts"])
    subprocess.run([*PIP, "--python", python, "install", "--no-deps", wheel], check=True)
    # This lends the dependencies, but not the hook that makes the checkout importable.
    (home / paths["purelib"] / "lent.pth").write_text(sysconfig.get_path("purelib"))
    return paths["scripts"]


@pytest.fixture(scope="module")
def installed(wheel):
    return environment(wheel.parent / "home", wheel)


def test_the_wheel_holds_every_file_inside_one_package(clone, wheel):
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {
        f"{inside}/{path.relative_to(clone / folder).as_posix()}"
        for folder, inside in FOLDERS.items()
        for path in (clone / folder).rglob("*")
        if path.is_file() and path.suffix != ".pyc"
    }


def test_the_wheel_serves_the_page_outside_the_checkout(visit, installed, tmp_path):
    with serving(command=[shutil.which("refugia", path=installed)], cwd=tmp_path) as address:
        app = visit("model/reserve-escape", at=address).drag("a", 0)
        expect(app["#sentence"]).to_contain_text("Predators die out")


def check_runs_from(clone, python, **options):
    done = subprocess.run([python, "-c", PROBE], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    *files, version = done.stdout.splitlines()
    assert len(files) == 4 and all(file.startswith(str(clone)) for file in files)
    assert f'version = "{version}"' in (clone / "pyproject.toml").read_text("utf-8")


def test_a_clone_runs_after_an_ordinary_install(clone, installed):
    check_runs_from(clone, shutil.which("python", path=installed), cwd=clone)


def test_a_clone_on_the_path_wins_over_an_editable_install(clone, tmp_path):
    variables = os.environ | {"PYTHONPATH": str(clone)}
    check_runs_from(clone, sys.executable, cwd=tmp_path, env=variables)


def test_a_clone_that_was_never_installed_knows_its_version(clone):
    hide = "import os, sys; real = os.listdir; os.listdir = lambda path='.': "
    hide += "[name for name in real(path) if not name.endswith('-info') or 'refugia' not in name]"
    code = f"{hide}\nfrom refugia.cli import main; main(['--version'])"
    done = subprocess.run([sys.executable, "-c", code], cwd=clone, capture_output=True, text=True)
    version = done.stdout.strip()
    assert f'version = "{version}"' in (clone / "pyproject.toml").read_text("utf-8"), done.stderr
