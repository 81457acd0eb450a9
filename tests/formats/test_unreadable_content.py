"""A teacher's folder that Refugia may not read is named, with the remedy."""

import json
import os
import shutil
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from flask import Flask
from refugia.components.hosting.settings import read_settings
from refugia.components.shell import lesson_list, picker

import refugia
from refugia.catalogue import catalogue, model_shelf
from refugia.cli.warmup import content_faults
from refugia.counts.examples import example_shelf
from refugia.lessons.library import lesson_shelf
from refugia.papers.library import paper_shelf, papers
from support import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes.")
REMEDY = r"Permission denied\. Let Refugia's user read it.*chmod"


def forget():
    for cached in (model_shelf, catalogue, paper_shelf, papers, lesson_shelf, example_shelf):
        cached.cache_clear()


@pytest.fixture
def content(monkeypatch):
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        folder = Path(name)
        for subfolder in ("lessons", "papers", "counts"):
            (folder / subfolder).mkdir()
        shutil.copy(ROOT / "tests/fixtures/lessons/format-1.toml", folder / "lessons/mine.toml")
        (folder / "mine.toml").write_text('equations = { n = "n*(1 - n)" }')
        for path in (folder, *folder.rglob("*")):
            path.chmod(0o755)
        monkeypatch.setenv("REFUGIA_CONTENT", name)
        forget()
        yield folder
    forget()


@pytest.fixture
def closed(content, monkeypatch):
    """Sets a mode. Root may read anything, so it reads that folder as nobody."""

    @contextmanager
    def as_nobody():
        os.seteuid(65534)
        try:
            yield
        finally:
            os.seteuid(0)

    def unprivileged(function):
        def call(path, *rest, **named):
            if not str(path).startswith(str(content)):
                return function(path, *rest, **named)
            with as_nobody():
                return function(path, *rest, **named)

        return call

    if os.geteuid() == 0:
        for owner, name in ((os, "listdir"), (os, "scandir"), (Path, "open")):
            monkeypatch.setattr(owner, name, unprivileged(getattr(owner, name)))
    return lambda name, mode=0: (content / name).chmod(mode)


def shown(panel, monkeypatch, draw, *arguments):
    monkeypatch.setattr(panel, "thumbnail", lambda link: None)
    server = Flask(__name__)
    server.config["REFUGIA_ROOT"] = "/"
    with server.app_context():
        return json.dumps(draw(*arguments), default=lambda node: node.to_plotly_json())


def test_a_readable_folder_has_no_faults(content, closed):
    (content / "papers").rmdir()
    read_settings(False)
    assert content_faults() == [] and "mine" in lesson_shelf().items


@pytest.mark.parametrize("mode", [0o000, 0o444, 0o111])
def test_the_server_does_not_start_on_a_closed_folder(closed, mode):
    closed("", mode)
    with pytest.raises(refugia.RefugiaError, match=f"REFUGIA_CONTENT.*{REMEDY}"):
        read_settings(False)


@pytest.mark.parametrize("name", ["", "mine.toml"])
def test_loading_says_why_a_model_is_missing(closed, name):
    closed(name)
    with pytest.raises(refugia.RefugiaError, match=REMEDY):
        refugia.load("mine")
    assert refugia.load("holling-ii").id == "holling-ii"


@pytest.mark.parametrize(
    ("name", "mode"), [("lessons", 0), ("lessons", 0o444), ("lessons/mine.toml", 0)]
)
def test_closed_lessons_are_named_in_the_log_and_the_list(content, closed, monkeypatch, name, mode):
    closed(name, mode)
    (fault,) = content_faults()
    assert f"{content / name}: Permission denied" in fault and "chmod" in fault
    assert fault in shown(lesson_list, monkeypatch, lesson_list.listing, None)
    assert lesson_shelf().items
    with pytest.raises(refugia.RefugiaError, match=REMEDY):
        lesson_shelf().pick("lesson", "mine")


@pytest.mark.parametrize("name", ["papers", "counts"])
def test_other_closed_folders_are_named_in_the_picker(content, closed, monkeypatch, name):
    closed(name)
    (fault,) = content_faults()
    assert str(content / name) in fault and fault in shown(picker, monkeypatch, picker.gallery)


def test_a_link_to_nowhere_is_not_taken_for_an_absent_folder(content):
    shutil.rmtree(content / "lessons")
    (content / "lessons").symlink_to(content / "unmounted")
    (fault,) = content_faults()
    assert str(content / "lessons") in fault
