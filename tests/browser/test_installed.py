"""Refugia runs from its wheel, and from a clone however it was installed."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from live import serving, thumb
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
OWN_MODEL = """
parameters = { a = 0.8, d = 0.3 }
equations = { x = "x*(1 - x/4) - a*x*y/(1 + x)", y = "a*x*y/(1 + x) - d*y" }
"""
STYLES = """() => [...document.querySelectorAll("html, body, #host *")].map((element) =>
  [...element.computedStyleMap()].map(([name, value]) => `${element.tagName} ${name}: ${value}`)
).flat()"""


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


@pytest.fixture(params=["/", "/course/ecology/"])
def host(request, installed, tmp_path):
    """The address of someone else's Dash app, which has Refugia from the wheel."""
    shutil.copy(Path(__file__).with_name("host_app.py"), tmp_path)
    (tmp_path / "mine.toml").write_text(OWN_MODEL)
    command = [shutil.which("python", path=installed), "host_app.py", "mine.toml", request.param]
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    options = {"cwd": tmp_path, "env": variables, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **options) as process:
        try:
            address, library = process.stdout.readline().strip().split(maxsplit=1)
            assert Path(library).is_relative_to(Path(installed).parent)
            yield address
        finally:
            process.terminate()


def test_two_explorers_and_a_foreign_callback_share_a_page(visit, host):
    app = visit(at=host, wait=False)
    page, names = app.page, ("one", "two")
    portraits = {name: app[f"#{name} [data-drawn]"] for name in names}
    boxes = {name: app[f'#{name} [data-parameter="a"] input.number'] for name in names}

    def drawn():
        return {name: portraits[name].get_attribute("data-drawn") for name in names}

    def at_rest():
        expect(app[".computing, .moving"]).to_have_count(0)
        return drawn()

    expect(app[".sentence"]).to_contain_text(["Prey and predators settle", "x and y cycle"])
    expect(app[".plot:visible"]).to_contain_class(["drawn"] * 4)
    expect(app["#echo"]).to_have_text(boxes["one"].input_value())
    visits = page.evaluate("history.length")
    for name, other in (names, names[::-1]):
        before, still = at_rest(), boxes[other].input_value()
        left, right, y, x = thumb(app[f"#{name}"], "a")
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(left + 0.8 * (right - left), y, steps=8)
        expect(portraits[name]).not_to_have_attribute("data-drawn", before[name])
        expect(portraits[name]).to_contain_class("moving")
        page.mouse.up()
        after = at_rest()
        assert parse_qs(urlsplit(after[name]).query)["a"] == [boxes[name].input_value()]
        assert after[other] == before[other] and boxes[other].input_value() == still
        expect(app["#echo"]).to_have_text(boxes["one"].input_value())

    app["#set"].click()
    expect(portraits["one"]).to_have_attribute("data-drawn", re.compile("[?&]a=7&"))
    expect(boxes["one"]).to_have_value("7")
    expect(app["#echo"]).to_have_text("7")
    assert at_rest()["two"] == after["two"]
    expect(app["#two .finding"]).not_to_have_count(0)
    expect(app[".notice"]).to_have_count(0)
    assert page.url == host and page.evaluate("history.length") == visits
    assert all(url.startswith(host) for url in app.requests)

    page.mouse.click(1, 1)  # so that the button has neither the pointer nor the focus
    beside = page.evaluate(STYLES)
    page.goto(f"{host}bare/")
    expect(app["#host"]).to_be_visible()
    assert set(beside) == set(page.evaluate(STYLES))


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
