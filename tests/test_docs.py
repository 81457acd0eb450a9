import re
import shlex

import pytest

import refugia
from refugia.cli import main
from refugia.counts.examples import example_shelf
from refugia.formats.model_file import read_model
from refugia.scenes.editing import edited_scene
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})  # noqa: S102


def test_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counts.csv").write_text(example_shelf().items["hudson-bay"].table)
    lines = "".join(blocks(ROOT / "docs" / "library.md", "sh")).splitlines()
    assert lines and all(main(shlex.split(line, comments=True)[1:]) == 0 for line in lines)


def test_the_model_example_loads():
    text = blocks(ROOT / "docs" / "formats.md", "toml")[0]
    assert read_model(text, "example", "example").title == "A refuge"


def test_the_lesson_example_is_the_tested_one():
    saved = (ROOT / "tests" / "fixtures" / "lessons" / "format-1.toml").read_text("utf-8")
    assert blocks(ROOT / "docs" / "teaching.md", "toml") == [saved]


def test_the_editor_example_loads():
    (text,) = blocks(ROOT / "docs" / "own-models.md", "text")
    scene, sheet = edited_scene(text, None, None, {}, None, "")
    assert scene.parameters["K"] == 10 and not sheet.readings


def test_the_paper_example_is_the_saved_one_and_holds():
    path = ROOT / "tests" / "fixtures" / "papers" / "format-1.toml"
    assert blocks(ROOT / "docs" / "papers.md", "toml") == [path.read_text("utf-8")]
    assert [claim.verdict for claim in refugia.check(path)] == ["holds"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
