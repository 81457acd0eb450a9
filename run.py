"""Set Refugia up in a .venv beside this file, then run it or its tests.

python run.py            serve the dashboard
python run.py ARGS...    any `refugia` command
python run.py test       run the tests; further arguments go to pytest
"""

# Pythons from 3.7 on can read this file, so that an old one can hand over to a newer one.
from __future__ import annotations

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
PLACE = ENVIRONMENT / "made-at"  # an environment's scripts hold its path, so it can't be moved

# The versions of Python 3 for which everything in requirements.txt has a wheel.
VERSIONS = range(11, 16)
FEWER_VERSIONS = {("darwin", "x86_64"): range(11, 14), ("win32", "arm64"): range(12, 15)}
SAFE_CHOICE = "Python 3.13"  # which has them everywhere

_DESCRIBE = """
import importlib.util, json, platform, sys, sysconfig
print(json.dumps(dict(
    minor=sys.version_info[1],
    standard=sys.implementation.name == "cpython" and sys.maxsize > 2**32
        and not sysconfig.get_config_var("Py_GIL_DISABLED"),
    system=sys.platform,
    machine=("arm64" if "arm64" in sysconfig.get_platform() else "amd64")
        if sys.platform == "win32" else platform.machine(),
    libc=platform.libc_ver()[0],
    makes_environments=all(map(importlib.util.find_spec, ("venv", "ensurepip"))),
    prefix=sys.prefix,
    packages=sysconfig.get_path("purelib"),
)))
"""


class Interpreter(NamedTuple):
    minor: int
    standard: bool  # 64-bit CPython, with the interpreter's lock
    system: str
    machine: str
    libc: str
    makes_environments: bool
    prefix: str
    packages: str

    @property
    def versions(self) -> range:
        return FEWER_VERSIONS.get((self.system, self.machine), VERSIONS)


def output(*command: str | Path) -> str | None:
    """What a command prints, or None if it fails."""
    try:
        done = subprocess.run(list(map(str, command)), capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.decode(errors="replace")


def describe(*python: str | Path) -> Interpreter | None:
    try:
        return Interpreter(**json.loads(output(*python, "-I", "-c", _DESCRIBE) or ""))
    except (ValueError, TypeError):
        return None


def lack_of_wheels(python: Interpreter) -> str:
    """Why this Python would have to build SciPy or LLVM, and what to do. Empty if it need not."""
    if (
        python.system not in ("linux", "darwin", "win32")
        or python.machine not in ("x86_64", "amd64", "arm64", "aarch64")
        or (python.system == "linux" and python.libc != "glibc")
    ):
        return (
            "Refugia's libraries are not published for this system. Use 64-bit Windows, macOS "
            "or a Linux with glibc (not Alpine), or the container in docs/hosting.md."
        )
    if python.standard and python.minor in python.versions:
        return ""
    oldest, *_, newest = python.versions
    kind = "" if python.standard else ", in a build that is 32-bit, free-threaded or not CPython"
    return (
        f"On this computer Refugia needs Python 3.{oldest} to 3.{newest}, and this is "
        f"3.{python.minor}{kind}. Install the standard 64-bit Python 3.{newest} from "
        "python.org or your package manager, then run this again."
    )


def obstacle(python: Interpreter | None) -> str:
    """Why this Python can't set Refugia up, and what to do. Empty if it can."""
    if python is None:
        return f"This Python does not start properly. Install {SAFE_CHOICE}."
    if lack_of_wheels(python) or python.makes_environments:
        return lack_of_wheels(python)
    return (
        "This Python can't make a virtual environment. On Debian or Ubuntu, run "
        f"`sudo apt install python3.{python.minor}-venv`, then run this again."
    )


def installed_pythons() -> Iterator[list[str]]:
    """The one that is running, from outside any environment, and then the others."""
    yield [getattr(sys, "_base_executable", sys.executable)]
    for minor in reversed(VERSIONS):
        yield ["py", f"-3.{minor}"] if sys.platform == "win32" else [f"python3.{minor}"]


def choose_python() -> list[str]:
    obstacles = []
    for command in installed_pythons():
        obstacles.append(obstacle(describe(*command)))
        if not obstacles[-1]:
            if obstacles[0]:
                print(f"Using {' '.join(command)}, which suits Refugia.", file=sys.stderr)
            return command
    sys.exit(obstacles[0])


def make_environment() -> None:
    command = choose_python()
    if os.path.lexists(ENVIRONMENT):
        print("The .venv is broken, moved or of another Python. Making it anew.", file=sys.stderr)
        if ENVIRONMENT.is_dir() and not ENVIRONMENT.is_symlink():
            shutil.rmtree(ENVIRONMENT)
        else:
            ENVIRONMENT.unlink()
    if subprocess.call([*command, "-m", "venv", str(ENVIRONMENT)]):
        sys.exit("Can't make .venv, for the cause above. Mend that, then run this again.")
    PLACE.write_bytes(os.fsencode(ENVIRONMENT.resolve()))


def usable_environment() -> Interpreter | None:
    python, here = describe(PYTHON), ENVIRONMENT.resolve()
    # Without its pyvenv.cfg, the environment's Python would install into the system's.
    if not python or Path(python.prefix).resolve() != here or lack_of_wheels(python):
        return None
    return None if PLACE.exists() and PLACE.read_bytes() != os.fsencode(here) else python


def has_pip() -> bool:
    """Whether pip works, after putting it back if it is only missing."""
    check = (PYTHON, "-I", "-m", "pip", "install", "--help")
    return bool(output(*check) or (output(PYTHON, "-I", "-m", "ensurepip") and output(*check)))


def fill(requirements: str) -> bool:
    """Install from wheels alone, and say whether the libraries then load."""
    print(f"Installing {requirements} into .venv. This happens once.", file=sys.stderr)
    options = ["-q", "--disable-pip-version-check", "--only-binary", ":all:", "-r", requirements]
    if subprocess.call([str(PYTHON), "-m", "pip", "install", *options], cwd=ROOT):
        sys.exit(
            "The installation failed, for the cause in pip's message above. Check the network and "
            "the free disk space, then run this again. If pip finds no matching distribution "
            "although the network works, this system is too old or too rare for the libraries: "
            f"try {SAFE_CHOICE}, or the container in docs/hosting.md."
        )
    return not subprocess.call([str(PYTHON), "-I", "-c", "import dash, flint, numba, scipy.linalg"])


def contents(python: Interpreter | None) -> set[str]:
    paths = Path(python.packages).glob("[!_]*") if python else ()
    return {path.name for path in paths if path.suffix != ".dist-info"}


def install(requirements: str) -> None:
    """Install once, and again only when the requirements change or something is lost."""
    sources = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt")]
    sources += [(ROOT / requirements).read_bytes(), os.fsencode(ROOT)]
    wanted = hashlib.sha256(b"".join(sources)).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.installed"
    python = usable_environment()
    if python and stamp.exists():
        digest, *names = stamp.read_text("utf-8", "replace").split("\n")
        if digest == wanted and contents(python).issuperset(names):
            return
    if not (python and has_pip() and fill(requirements)):
        make_environment()
        if not fill(requirements):
            sys.exit("The libraries do not load, for the cause above. Try another Python.")
    stamp.write_text("\n".join([wanted, *sorted(contents(describe(PYTHON)))]), "utf-8")


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    try:
        install("requirements-dev.txt" if testing else "requirements.txt")
    except OSError as error:
        sys.exit(
            f"Can't set up .venv: {error}. Close any program that uses it, "
            "or copy Refugia to a folder that you may write in."
        )
    if not testing:
        return subprocess.call([str(PYTHON), "-m", "refugia", *arguments])
    if not any(
        map(
            shutil.which,
            ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"),
        )
    ):
        subprocess.call([str(PYTHON), "-m", "playwright", "install", "chromium"])
    return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "2", *arguments[1:]], cwd=ROOT)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
