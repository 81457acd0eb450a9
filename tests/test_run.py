"""run.py mends its .venv, and picks a Python for which there are wheels."""

import importlib.util
import shutil
import sys
import tomllib
import venv

import pytest
from packaging.requirements import Requirement

from support import ROOT


def runner(folder):
    spec = importlib.util.spec_from_file_location("run", folder / "run.py")
    run = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(run)
    return run


def python(run, minor, system="linux", machine="x86_64", libc="glibc", standard=True, venvs=True):
    return run.Interpreter(minor, standard, system, machine, libc, venvs, "", "")


@pytest.fixture
def offline(monkeypatch):
    """Loads a clone's run.py, with real environments but a stand-in for pip."""
    calls = []

    def load(folder):
        run = runner(folder)

        def call(command, **_):
            if "venv" in command:
                calls.append("venv")
                venv.create(command[-1], symlinks=sys.platform != "win32")
            elif "pip" in command:
                calls.append("pip")
                assert command[command.index("--only-binary") + 1] == ":all:"
                run.Path(run.describe(run.PYTHON).packages, "library").mkdir(exist_ok=True)
            return 0

        monkeypatch.setattr(run.subprocess, "call", call)
        run.has_pip = lambda: True
        calls.clear()
        return run, calls

    return load


@pytest.fixture
def clone(tmp_path):
    (tmp_path / "clone").mkdir()
    for name in ("run.py", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path / "clone")
    return tmp_path / "clone"


def lose_python(run):
    run.PYTHON.unlink()
    run.PYTHON.write_text("")


DAMAGE = {
    "none": (lambda run: None, []),
    "python": (lose_python, ["venv", "pip"]),
    "configuration": (lambda run: (run.ENVIRONMENT / "pyvenv.cfg").unlink(), ["venv", "pip"]),
    "package": (lambda run: next(run.ENVIRONMENT.rglob("library")).rmdir(), ["pip"]),
    "interrupted": (lambda run: next(run.ENVIRONMENT.glob("*.installed")).unlink(), ["pip"]),
    "requirements": (lambda run: (run.ROOT / "requirements.txt").write_text("other"), ["pip"]),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_is_mended_once(clone, offline, kind):
    run, calls = offline(clone)
    damage, mending = DAMAGE[kind]
    run.install("requirements.txt")
    damage(run)
    run.install("requirements.txt")
    run.install("requirements.txt")
    assert calls == ["venv", "pip", *mending]


def test_a_moved_environment_is_made_anew(clone, offline):
    offline(clone)[0].install("requirements.txt")
    run, calls = offline(clone.rename(clone.with_name("moved")))
    run.install("requirements.txt")
    assert calls == ["venv", "pip"]


def test_a_missing_pip_is_put_back(clone):
    run = runner(clone)
    venv.create(run.ENVIRONMENT, symlinks=sys.platform != "win32")
    assert run.output(run.PYTHON, "-I", "-m", "pip", "--version") is None
    assert run.has_pip()


@pytest.mark.parametrize(
    ("facts", "advice"),
    [
        ({"minor": 9}, "Install the standard 64-bit Python 3.15"),
        ({"minor": 16}, "Install the standard 64-bit Python 3.15"),
        ({"minor": 14, "system": "darwin"}, "Install the standard 64-bit Python 3.13"),
        ({"minor": 15, "system": "win32", "machine": "arm64"}, "Python 3.12 to 3.14"),
        ({"minor": 14, "standard": False}, "free-threaded"),
        ({"minor": 12, "libc": ""}, "not Alpine"),
        ({"minor": 12, "machine": "armv7l"}, "64-bit"),
        ({"minor": 12, "venvs": False}, "sudo apt install python3.12-venv"),
    ],
)
def test_an_unsuitable_python_is_refused_at_once(clone, facts, advice):
    run = runner(clone)
    run.describe = lambda *command: None if command == (run.PYTHON,) else python(run, **facts)
    with pytest.raises(SystemExit, match=advice):
        run.main([])
    assert not run.ENVIRONMENT.exists()


def test_another_installed_python_stands_in():
    run = runner(ROOT)
    run.installed_pythons = lambda: [["new"], ["absent"], ["fit"]]
    run.describe = {"new": python(run, 16), "fit": python(run, 12)}.get
    assert run.choose_python() == ["fit"]


@pytest.mark.parametrize("minor", range(11, 16))
@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")],
)
def test_every_dependency_has_one_pin_that_fits(minor, system, machine):
    where = {"sys_platform": system, "platform_machine": machine}
    where |= {"python_version": f"3.{minor}", "python_full_version": f"3.{minor}.0"}

    def applying(lines):
        return [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(where)]

    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pins = applying(line for line in lines if "==" in line)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for need in applying(project["dependencies"]):
        (version,) = [s.version for pin in pins if pin.name == need.name for s in pin.specifier]
        assert version in need.specifier, need
