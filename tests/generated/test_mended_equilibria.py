"""Generated models whose equilibria or thresholds were once wrong."""

import pytest

from generated.answers import Answers
from generated.auditing import audit
from generated.grades import RIGHT, UNCHECKED, WRONG
from generated.recipes import draw


@pytest.mark.parametrize(
    ("seed", "question"),
    [
        pytest.param(44, "thresholds", id="a branch between two samples"),
        pytest.param(109, "thresholds", id="a branch that sinks into a cusp"),
        pytest.param(1963, "thresholds", id="branches ten million times the size of others"),
        pytest.param(2732, "thresholds", id="a last step, while one under a root is absent"),
        pytest.param(48, "equilibria", id="two close roots on one boundary"),
        pytest.param(313, "equilibria", id="slow swings beside fast decay"),
    ],
)
def test_every_answer_is_right(seed, question):
    marks = [mark for _, mark in audit(Answers(draw(seed)), [question])]
    assert marks and [mark for mark in marks if mark.grade not in (RIGHT, UNCHECKED)] == []


def test_a_double_zero_on_a_boundary_is_no_hopf_point():
    kinds = [point.kind for point in Answers(draw(130)).diagram.points]
    assert "hopf" not in kinds and kinds.count("transcritical") == 2


def test_nor_is_one_that_rounding_lifts_off_the_boundary():
    hopf = [point for point in Answers(draw(482)).diagram.points if point.kind == "hopf"]
    assert [point.state["z"] for point in hopf] == [0]


@pytest.mark.parametrize(("seed", "beside"), [(551, "hopf"), (1234, "transcritical")])
def test_a_fold_is_listed_just_beside_another_threshold_of_its_branch(seed, beside):
    answers = Answers(draw(seed))
    folds = [point.value for point in answers.diagram.points if point.kind == "fold"]
    others = [point.value for point in answers.diagram.points if point.kind == beside]
    assert any(abs(fold / other - 1) < 1e-7 for fold in folds for other in others)
    assert WRONG not in [mark.grade for _, mark in audit(answers, ["thresholds"])]


def test_a_rare_species_growth_is_found_in_slow_units_of_time():
    marks = [mark for _, mark in audit(Answers(draw(1550)), ["units"])]
    assert marks and WRONG not in [mark.grade for mark in marks]
