"""Generated models whose branches of cycles were once wrong, or were wrongly graded."""

from dataclasses import replace
from functools import cache

import pytest

from generated.answers import Answers
from generated.auditing import audit
from generated.grades import RIGHT, WRONG
from generated.recipes import draw
from refugia.numerics.bifurcation import cycle_starts
from refugia.numerics.bifurcation.cycle_ends import End
from refugia.numerics.bifurcation.cycle_following import Follower
from refugia.numerics.equilibria.sweep import Sweep


@cache
def canard():
    """Its fold is on a cycle that clings to a repelling curve, and magnifies errors by 1e100."""
    answers = Answers(draw(28))
    (fold,) = (point for point in answers.whole_diagram.points if point.kind == "fold of cycles")
    return answers, fold


@pytest.mark.parametrize(
    ("field", "factor", "grade"),
    [("value", 1, RIGHT), ("value", 1.00001, WRONG), ("period", 0.9995, WRONG)],
)
def test_a_fold_of_very_sensitive_cycles(field, factor, grade, monkeypatch):
    answers, fold = canard()
    told = replace(fold, **{field: getattr(fold, field) * factor})
    monkeypatch.setitem(answers.guesses, told.period, answers.guesses[fold.period])
    alone = replace(answers.whole_diagram, points=[told], cycle_branches=[])
    monkeypatch.setattr(answers, "whole_diagram", alone)
    assert [mark.grade for _, mark in audit(answers, ["cycle-branches"])] == [grade]


def test_a_very_unstable_branch_ends_where_it_loses_a_species():
    answers = Answers(draw(25))
    hopf = next(p for p in answers.diagram.points if p.kind == "hopf" and p.period < 4e4)
    sweep = Sweep.of(answers.model, answers.axis)
    half = Follower(sweep).follow(*cycle_starts.from_hopf(sweep, hopf))
    assert half.end is End.FACE
    # Multiple shooting with SciPy gives the absent species a multiplier of 1 here.
    assert half.rows[-1].value == pytest.approx(1.6426636, abs=2e-6)
