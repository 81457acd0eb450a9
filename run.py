"""Set Refugia up in a .venv beside this file, then run it or its tests.

python run.py            serve the dashboard
python run.py ARGS...    any `refugia` command
python run.py test       run the tests; further arguments go to pytest
"""

import hashlib
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install(requirements: str) -> None:
    """Install once, and again only when the requirements change."""
    sources = ("pyproject.toml", "requirements.txt", requirements)
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in sources)).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing {requirements} into .venv. This happens once.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    if subprocess.call([*command, "-r", requirements], cwd=ROOT):
        sys.exit("The installation failed. The cause is in pip's message above.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Refugia needs Python 3.11 or later.")
    if arguments[:1] != ["test"]:
        install("requirements.txt")
        return subprocess.call([str(PYTHON), "-m", "refugia", *arguments])
    install("requirements-dev.txt")
    if not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        subprocess.call([str(PYTHON), "-m", "playwright", "install", "chromium"])
    return subprocess.call([str(PYTHON), "-m", "pytest", "-n", "2", *arguments[1:]], cwd=ROOT)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
