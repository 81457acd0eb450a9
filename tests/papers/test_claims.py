import json
import shutil

import pytest

import refugia
from refugia.cli import main
from refugia.formats.content import shipped_folder
from refugia.papers.library import paper_shelf, papers
from refugia.scenes.links import whole_scene


def claim(source, words):
    (found,) = [each for each in refugia.check(source) if words in each.claim]
    return found


@pytest.mark.parametrize(
    ("paper", "words", "verdict", "values"),
    [
        ("jha-ghorai", "is a stable node", "differs", None),
        ("jha-ghorai", "In Model I, (K, 0) is stable", "differs", None),
        ("jha-ghorai", "(K, 0) is stable if K < γ/δ", "holds", None),
        ("jha-ghorai", "stable at a = 9", "holds", None),
        ("jha-ghorai", "lost near a = 8.81", "differs", [8]),
        ("jha-ghorai", "has a periodic orbit", "differs", None),
        ("jha-ghorai", "one predator-free", "differs", [2]),
        ("jha-ghorai", "h₁ = 10", "differs", None),
        ("jha-ghorai", "exactly two positive roots", "differs", [0]),
        ("tripathi", "m = 0.08, starts", "holds", None),
        ("tripathi", "m = 0.25 there is a limit cycle", "holds", None),
        ("tripathi", "Between m = 0.25", "holds", [0.2577013]),
        ("tripathi", "7.801", "differs", [3.4696, 53.0104]),
        ("tripathi", "(b + 1)d/e = 0.9390", "differs", [0.9699]),
        ("tripathi", "Permanence ends", "differs", [0.9896928]),
        ("tripathi", "m = 0.978", "differs", None),
        ("tripathi", "isoclines", "can't be checked", None),
        ("dubey", "36.7429", "differs", [36.7330, 53.2212]),
        ("dubey", "10.6406", "differs", [3, 31.9273, 8.5818]),
        ("dubey", "10.4939", "differs", [0.6199, 29.3264, 36.1992]),
        ("dubey", "raises the predators", "holds", None),
        ("dubey", "raises the total prey", "differs", None),
        ("murthy-bahlool", "4.42, 104.59", "holds as rounded", None),
        ("murthy-bahlool", "a < 0.15", "holds as rounded", [0.1400921]),
        ("murthy-bahlool", "e < 0.22", "holds as rounded", [0.2101382]),
        ("murthy-bahlool", "d > 0.35", "holds as rounded", [0.3569080]),
    ],
)
def test_known_verdicts(paper, words, verdict, values):
    found = claim(paper, words)
    assert found.verdict == verdict
    assert values is None or found.values == pytest.approx(values, rel=1e-4)


def test_every_difference_has_a_cause_and_every_claim_a_scene():
    assert paper_shelf().faults == [] and len(papers()) == 4
    for each in refugia.check():
        assert each.cause or each.verdict != "differs", each
        whole_scene(each.link)


def test_every_figure_is_there():
    for paper, count in zip(papers().values(), (4, 9, 10, 4), strict=True):
        names = " ".join(figure.name for figure in paper.figures)
        assert all(f"Fig. {n}" in names for n in range(1, count + 1))


def edited(tmp_path, paper, old, new):
    path = tmp_path / f"{paper}.toml"
    shutil.copy(shipped_folder() / "papers" / path.name, path)
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    return path


@pytest.mark.parametrize(
    ("paper", "old", "new", "words", "verdict"),
    [
        ("dubey", '"10.6406", "3.2602"', '"31.9273", "8.5818"', "10.6406", "holds as rounded"),
        ("murthy-bahlool", '"104.59"', '"104.58"', "4.42, 104.59", "differs"),
        ("murthy-bahlool", '"0.15"', '"0.16"', "a < 0.15", "differs"),
        ("jha-ghorai", '"stable node"', '"stable focus"', "is a stable node", "holds"),
        ("jha-ghorai", "K < gamma/delta", "K < 2*gamma/delta", "if K < γ/δ", "differs"),
        ("jha-ghorai", "?a=8&_until=600", "?a=7.9", "has a periodic orbit", "holds"),
        ("tripathi", "1 - (b + 1)*d/e", "1 - d/(e - b*d)", "is permanent if and only", "holds"),
    ],
)
def test_a_verdict_flips_with_what_is_printed(tmp_path, paper, old, new, words, verdict):
    assert claim(paper, words).verdict != verdict
    assert claim(edited(tmp_path, paper, old, new), words).verdict == verdict


FIFTH = """
authors = "A test"
title = "Logistic growth"
citation = ""
account = ""
models = [{ id = "growth", name = "Growth" }]
points = { star = { name = "the capacity", present = ["n"] } }

[[claims]]
where = "1"
says = "It settles at K."
check = "value"
printed = "K"
measure = "n_star"
"""


@pytest.mark.parametrize(("rate", "verdict"), [("n*(K - n)", "holds"), ("n*(K - 2*n)", "differs")])
def test_a_fifth_paper_needs_no_code_and_flips_with_its_model(own_content, rate, verdict):
    model = f'equations = {{ n = "{rate}" }}\nparameters = {{ K = 3 }}'
    own_content({"growth.toml": model, "papers/fifth.toml": FIFTH})
    assert [each.verdict for each in refugia.check("fifth")] == [verdict]


def test_a_faulty_paper_is_named_with_its_line(tmp_path):
    path = edited(tmp_path, "tripathi", '"x_bar"', '"x_barr"')
    line = path.read_text("utf-8").splitlines().index('measure = "x_barr"') + 1
    with pytest.raises(refugia.RefugiaError, match=r"tripathi.toml, line (\d+).*x_barr") as caught:
        refugia.check(path)
    assert line - 6 <= caught.value.line <= line


def test_the_command_prints_the_same_verdicts(capsys):
    assert main(["check", "dubey", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [row["verdict"] for row in printed] == [c.verdict for c in refugia.check("dubey")]
    assert main(["check", "dubay"]) == 2
    assert "Did you mean dubey" in capsys.readouterr().err
