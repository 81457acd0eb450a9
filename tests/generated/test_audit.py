"""A few generated models get no wrong answer, and the audit catches a false one of each kind."""

import copy
import warnings
from functools import cache

import numpy as np
import pytest

import refugia
from generated import laws
from generated.answers import Answers
from generated.auditing import QUESTIONS, audit
from generated.grades import DECLINED, RIGHT, UNCHECKED, WRONG
from generated.recipes import draw
from generated.referee import CannotTell, Referee

CYCLING, RESTING, FOLDING = 21, 13, 2  # seeds


@cache
def answers_for(seed):
    return Answers(draw(seed))


def marks_of(answers, *questions):
    return [mark for _, mark in audit(answers, questions)]


def test_the_models_cover_every_law_size_and_scale():
    recipes = [draw(seed) for seed in range(500)]
    assert {law for recipe in recipes for law in recipe.table[:, 0]} == set(range(len(laws.LAWS)))
    assert {len(recipe.variables) for recipe in recipes} == {1, 2, 3, 4, 5}
    assert {round(x) for r in recipes for x in np.log10(r.scales)} == set(range(-3, 7))
    assert draw(7).text == recipes[7].text != recipes[7].in_other_units().text


@pytest.mark.parametrize(
    ("seed", "questions"),
    [
        (CYCLING, "run equilibria thresholds cycles cycle-branches"),
        (RESTING, "run equilibria thresholds units"),
        (FOLDING, "run equilibria thresholds units"),
        (8, "run equilibria thresholds cycles"),  # a quota
        (14, "run equilibria thresholds"),  # a real power and an exponential
        (7, "run equilibria cycles"),  # three species, two of them slow
        (583, "long-run"),  # a quick approach to a cycle hides a slow one
    ],
)
def test_every_answer_is_right(seed, questions):
    marks = marks_of(answers_for(seed), *questions.split())
    assert marks and [mark for mark in marks if mark.grade != RIGHT] == []


def altered(result, **changes):
    """A copy of a frozen result, with each named field passed through a function."""
    result = copy.copy(result)
    for name, change in changes.items():
        object.__setattr__(result, name, change(getattr(result, name)))
    return result


class Listed(list):
    complete, continuum, message = True, False, ""


def every(**changes):
    return lambda results: Listed(altered(each, **changes) for each in results)


def with_(**changes):
    return lambda result: altered(result, **changes)


def without(kind):
    return lambda results: Listed(each for each in results if each.kind != kind)


def times(factor):
    def scaled(value):
        if isinstance(value, dict):
            return {name: number * factor for name, number in value.items()}
        return np.multiply(value, factor)

    return scaled


def becomes(value):
    return lambda _: value


# The seed, the question, the answer to falsify and how, and the kind of mark that must catch it.
FALSEHOODS = [
    (CYCLING, "run", "run", with_(states=times(1.001)), "run"),
    (CYCLING, "equilibria", "equilibria", every(state=times(1.0001)), "equilibrium"),
    (CYCLING, "equilibria", "equilibria", every(eigenvalues=times(1.001)), "stability"),
    (CYCLING, "equilibria", "equilibria", every(kind=becomes("saddle")), "stability"),
    (CYCLING, "equilibria", "equilibria", without("unstable focus"), "list of equilibria"),
    (CYCLING, "thresholds", "diagram", with_(points=every(value=times(1.0001))), "threshold"),
    (CYCLING, "thresholds", "diagram", with_(points=every(kind=becomes("fold"))), "threshold"),
    (CYCLING, "thresholds", "diagram", with_(points=without("hopf")), "list of thresholds"),
    (FOLDING, "thresholds", "diagram", with_(points=without("fold")), "list of thresholds"),
    (RESTING, "thresholds", "diagram", with_(points=becomes([])), "list of thresholds"),
    (CYCLING, "thresholds", "diagram", with_(branches=lambda b: b[1:]), "list of thresholds"),
    (CYCLING, "thresholds", "diagram", with_(branches=every(states=times(1.001))), "branch of eq"),
    (CYCLING, "thresholds", "diagram", with_(branches=every(stable=np.invert)), "branch of eq"),
    (CYCLING, "cycles", "cycles", every(period=times(1.001), t=times(1.001)), "cycle"),
    (CYCLING, "cycles", "cycles", every(multipliers=times(1.01)), "cycle"),
    (CYCLING, "cycles", "cycles", every(maximum=times(1.05)), "cycle"),
    (CYCLING, "cycles", "cycles", becomes(Listed()), "list of cycles"),
    (
        CYCLING, "cycle-branches", "whole_diagram",
        with_(cycle_branches=every(periods=times(1.01))), "branch of cycles",
    ),
    (
        CYCLING, "cycle-branches", "whole_diagram",
        with_(cycle_branches=every(stable=np.invert)), "branch of cycles",
    ),
    (
        CYCLING, "cycle-branches", "whole_diagram",
        with_(points=every(kind=becomes("period doubling"))), "threshold of cycles",
    ),
    (RESTING, "exponent", "exponent", with_(value=times(-1)), "exponent"),
    (RESTING, "units", "equilibria", every(state=times(1.001)), "change of units"),
    (RESTING, "units", "diagram", with_(points=becomes([])), "change of units"),
]  # fmt: skip


@pytest.mark.parametrize(("seed", "question", "name", "falsify", "kind"), FALSEHOODS)
def test_a_false_answer_is_caught(seed, question, name, falsify, kind, monkeypatch):
    answers = answers_for(seed)
    assert WRONG not in {mark.grade for mark in marks_of(answers, question)}
    monkeypatch.setattr(answers, name, falsify(getattr(answers, name)))
    marks = marks_of(answers, question)
    assert any(mark.kind.startswith(kind) and mark.grade == WRONG for mark in marks), marks


def test_every_question_is_shown_able_to_fail():
    assert {question for _, question, *_ in FALSEHOODS} == set(QUESTIONS) - {"long-run"}


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("owner", "name", "error", "grade"),
    [
        (refugia, "simulate", refugia.RefugiaError("Too hard."), DECLINED),
        (refugia, "simulate", ZeroDivisionError(), WRONG),
        (Referee, "trajectory", CannotTell(), UNCHECKED),
    ],
)
def test_no_answer_is_never_a_right_one(owner, name, error, grade, monkeypatch):
    monkeypatch.setattr(owner, name, raising(error))
    assert [mark.grade for mark in marks_of(Answers(draw(FOLDING)), "run")] == [grade]


def test_a_warning_counts_as_wrong(monkeypatch):
    def noisy(*arguments, simulate=refugia.simulate, **options):
        warnings.warn("overflow", RuntimeWarning, stacklevel=1)
        return simulate(*arguments, **options)

    monkeypatch.setattr(refugia, "simulate", noisy)
    assert [mark.grade for mark in marks_of(Answers(draw(FOLDING)), "run")] == [RIGHT, WRONG]
