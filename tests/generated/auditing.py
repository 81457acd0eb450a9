"""Puts the questions about one generated model to Refugia, and grades the answers."""

import numpy as np

from . import motions, rests, rounds, thresholds
from .answers import HAS_LONG_RUN, Crashed, Refused
from .grades import DECLINED, RIGHT, UNCHECKED, WRONG, Mark
from .referee import CannotTell, Referee


def _in_plain_units(answers):
    """Each question's tolerance and answers: words, which must be equal, and numbers."""
    yield "equilibria", 1e-5, [(f"{e.kind}", answers.plain(e.state)) for e in answers.equilibria]
    points = answers.diagram.points
    yield "thresholds", 1e-5, [(f"{p.kind}", p.value / answers.unit) for p in points]
    if HAS_LONG_RUN:
        fate = answers.fate
        period = (fate.period or 0) / answers.recipe.tick
        yield "long run", 2e-3, [(f"{fate.kind} {sorted(fate.lost)}", period)]


def _unmatched(these, those, tolerance):
    return [
        f"{words} {numbers}"
        for words, numbers in these
        if not any(words == w and np.allclose(numbers, n, tolerance, 0) for w, n in those)
    ]


def units(answers, _referee):
    both = zip(_in_plain_units(answers), _in_plain_units(answers.in_other_units), strict=True)
    for (question, tolerance, first), (_, _, second) in both:
        gone, new = _unmatched(first, second, tolerance), _unmatched(second, first, tolerance)
        if len(first) == len(second) and not gone and not new:
            yield Mark("change of units", RIGHT)
        else:
            undecided = any(line.startswith("undecided") for line in gone + new)
            why = f"{question}, without units: {gone or len(first)} becomes {new or len(second)}"
            yield Mark("change of units", DECLINED if undecided else WRONG, why)


# Each question's check, and the kind of answer that is missing if it raises.
QUESTIONS = {
    "run": (motions.run, "run"),
    "equilibria": (rests.equilibria, "list of equilibria"),
    "thresholds": (thresholds.diagram, "list of thresholds"),
    "cycles": (rounds.cycles, "list of cycles"),
    "cycle-branches": (rounds.branches, "branch of cycles"),
    "long-run": (motions.long_run, "long run"),
    "exponent": (motions.exponent, "exponent"),
    "units": (units, "change of units"),
}
if not HAS_LONG_RUN:
    del QUESTIONS["long-run"]
_EVERY = {"cycle-branches": 10, "units": 5}  # the costly questions go to a share of the models


def questions_for(seed):
    return [name for name in QUESTIONS if seed % _EVERY.get(name, 1) == 0]


def audit(answers, questions):
    """Yields each question's name with each of its marks."""
    referee = Referee(answers.recipe)
    for name in questions:
        (check, kind), marks = QUESTIONS[name], []
        try:
            marks.extend(check(answers, referee))
        except CannotTell as doubt:
            marks.append(Mark(kind, UNCHECKED, str(doubt)))
        except Refused as refusal:
            marks.append(Mark(kind, DECLINED, str(refusal)))
        except Crashed as crash:
            marks.append(Mark(kind, WRONG, str(crash)))
        marks += [Mark("warning", WRONG, each) for each in dict.fromkeys(answers.warnings)]
        answers.warnings.clear()
        for mark in marks:
            yield name, mark
