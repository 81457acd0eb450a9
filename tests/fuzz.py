"""Fuzz the readers of strangers' text: `python tests/fuzz.py TARGET -max_total_time=60`.

It needs `pip install atheris`. Anything but a RefugiaError is a fault.
"""

import contextlib
import sys
from pathlib import Path

import atheris

# Numba can't compile instrumented code.
KERNELS = (Path(__file__).parent.parent / "refugia" / "numerics" / "kernels").glob("*.py")
PLAIN = [f"refugia.numerics.kernels.{path.stem}" for path in KERNELS]

with atheris.instrument_imports(include=["refugia"], exclude=PLAIN):
    from refugia import RefugiaError
    from refugia.catalogue import read_file
    from refugia.counts.questions import Choices
    from refugia.counts.table import read_counts
    from refugia.scenes.editing import edited_scene
    from refugia.scenes.links import from_link, to_link


def link(raw):
    scene, _ = from_link(raw.decode(errors="replace"))
    assert not from_link(to_link(scene))[1]


def worksheet(raw):
    scene, _ = edited_scene(raw.decode(errors="replace"), None, None, {}, None, "")
    assert from_link(to_link(scene))[0].source == scene.source


TARGETS = {
    "link": link,
    "worksheet": worksheet,
    # A line that names the language, so that the rest goes to its reader.
    "r": lambda raw: worksheet(b"f <- function(t, y, p) list(-y)\n" + raw),
    "python": lambda raw: worksheet(b"def f(t, y): return -y\n" + raw),
    "matlab": lambda raw: worksheet(b"f = @(t, y) -y;\n" + raw),
    "mathematica": lambda raw: worksheet(b"e = x'[t] == -x[t];\n" + raw),
    "latex": lambda raw: worksheet(rb"\dot x = " + raw),
    "toml": lambda raw: read_file(raw.decode(errors="replace"), "a.toml"),
    "ode": lambda raw: read_file(raw.decode(errors="replace"), "a.ode"),
    "table": lambda raw: read_counts(raw, Choices()),
}
target = TARGETS[sys.argv.pop(1)]


def one_input(raw):
    # A link always opens as something.
    with contextlib.nullcontext() if target is link else contextlib.suppress(RefugiaError):
        target(raw)


atheris.Setup(sys.argv, one_input)
atheris.Fuzz()
