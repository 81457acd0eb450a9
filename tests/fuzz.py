"""Fuzz the readers of strangers' text: `python tests/fuzz.py TARGET -max_total_time=60`.

It needs `pip install atheris`. Anything but a RefugiaError is a fault.
"""

import contextlib
import sys

import atheris

with atheris.instrument_imports(include=["refugia"], exclude=["refugia.numerics"]):
    from refugia import RefugiaError
    from refugia.catalogue import read_file
    from refugia.counts.table import Choices, read_counts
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
