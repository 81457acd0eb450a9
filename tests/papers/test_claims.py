import json
import shutil

import pytest

import refugia
from refugia.cli import main
from refugia.formats.content import shipped_folder
from refugia.papers.claims import tally
from refugia.papers.comparisons import comparison_scene, panel_scene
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
        ("tripathi", "no longer cross", "can't be checked", None),
        ("dubey", "36.7429", "differs", [36.7330, 53.2212]),
        ("dubey", "10.6406", "differs", [3, 31.9273, 8.5818]),
        ("dubey", "10.4939", "differs", [0.6199, 29.3264, 36.1992]),
        ("dubey", "raises the predators", "holds", None),
        ("dubey", "raises the total prey", "differs", None),
        ("dubey", "under μ*/η*", "differs", None),
        ("dubey", "along z alone", "differs", None),
        ("dubey", "whole plane of the prey", "differs", None),
        ("dubey", "coefficient c negative", "differs", None),
        ("tripathi", "turned convex", "holds", None),
        ("murthy-bahlool", "at most three", "differs", [5]),
        ("murthy-bahlool", "the whole basin", "differs", None),
        ("murthy-bahlool", "v₁/v₃", "differs", [-55.889]),
        ("murthy-bahlool", "(28b) holds", "differs", None),
        ("murthy-bahlool", "saddle-node point in L", "holds", [1.86517]),
        ("murthy-bahlool", "4.42, 104.59", "holds as rounded", None),
        ("murthy-bahlool", "a < 0.15", "differs", [0.1400921]),
        ("murthy-bahlool", "e < 0.22", "differs", [0.2101382]),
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


@pytest.mark.parametrize(
    ("link", "theorem", "verdict"),
    [
        ("holling-ii?a=7", 'concludes = "no cycles"\ndulac = "1/(x*y)"', "differs"),
        ("logistic-prey", 'concludes = "no cycles"\ndulac = "1/(x*y)"', "holds"),
        ("prey-harvest", 'concludes = "non-negative"', "differs"),
        # The cycle keeps these bounds at its peak of x, and breaks the first elsewhere.
        ("holling-ii?a=7", 'concludes = "bounded"\nbounds = ["y <= 24"]', "differs"),
        ("holling-ii?a=7", 'concludes = "bounded"\nbounds = ["x <= 3.32"]', "holds"),
        ("holling-ii", 'concludes = "bifurcates"\nparameter="a"\nbifurcation = "hopf"', "differs"),
    ],
)  # fmt: skip
def test_each_conclusion_can_fail(tmp_path, link, theorem, verdict):
    model = link.partition("?")[0]
    lines = [f'{key} = ""' for key in ("authors", "title", "citation", "account")]
    lines += [f'models = [{{ id = "{model}", name = "" }}]']
    lines += ['[[theorems]]\nwhere = ""\ntitle = "T"\nsays = ""', f'models = "{model}"', theorem]
    lines += ['[[claims]]\nwhere = ""\nsays = ""\ncheck = "theorem"\ntheorem = "T"']
    (tmp_path / "a.toml").write_text("\n".join([*lines, f'scene = "model/{link}"']))
    assert [each.verdict for each in refugia.check(tmp_path / "a.toml")] == [verdict]


def test_what_cannot_be_checked_is_not_counted_as_a_check():
    claims = refugia.check("tripathi")
    assert tally(claims).startswith(f"of {len(claims) - 1} claims checked")


def test_the_specialist_has_its_own_slider_in_the_comparison():
    (comparison,) = papers()["dubey"].comparisons
    scene = comparison_scene(comparison)
    scene = scene.changed(parameters=scene.parameters | {"beta0": 5})
    assert panel_scene(comparison.panels[1], scene).parameters["beta0"] == 5


def test_a_link_to_a_renamed_figure_still_names_it(caller):
    link = "model/holling-ii?_paper=jha-ghorai&_figure=Fig.+2,+a+=+9"
    assert "Fig. 1B" in str(caller.panel("origin", link))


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
        ("murthy-bahlool", '"0.15"', '"0.15"\nstep = 0.01', "a < 0.15", "holds as rounded"),
        ("murthy-bahlool", '"not fold"', '"not transcritical"', "no saddle-node", "differs"),
        ("tripathi", "range = [0.25, 0.48]", "range = [0.3, 0.48]", "Between m", "differs"),
        ("jha-ghorai", 'bifurcation = "hopf"', 'bifurcation = "fold"', "two sides", "differs"),
        ("dubey", 'printed = "up"', 'printed = ["up", "up"]', "do not swing", "differs"),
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
