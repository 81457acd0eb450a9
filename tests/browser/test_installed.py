import shutil
import subprocess
import sys
import sysconfig
import venv

from playwright.sync_api import expect

from live import serving
from support import ROOT


def test_the_wheel_serves_the_page_outside_the_checkout(visit, tmp_path):
    source, home = tmp_path / "source", tmp_path / "home"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "node_modules", "*.egg-info"))
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, source], check=True)
    shutil.rmtree(source)
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = shutil.which("python", path=paths["scripts"])
    wheel = next(tmp_path.glob("*.whl"))
    subprocess.run([*pip, "--python", python, "install", "--no-deps", wheel], check=True)
    # This lends the dependencies, but not the hook that makes the checkout importable.
    (home / paths["purelib"] / "lent.pth").write_text(sysconfig.get_path("purelib"))
    with serving(command=[shutil.which("refugia", path=paths["scripts"])], cwd=tmp_path) as address:
        app = visit("model/reserve-escape", at=address).drag("a", 0)
        expect(app["#sentence"]).to_contain_text("Predators die out")
