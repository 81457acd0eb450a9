"""Where text has two plausible readings, a reader asks. Each answer is then tried on the whole."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...equations.expression import Expr, number
from ...equations.printing import to_text
from ...errors import TextError
from .sheet import Place, Worksheet

_MOST_TRIES = 60  # readings of the whole text, in one call
_LEFT_SIDES = {"rate": "d{}/dt", "step": "{}(t+1)", "start": "{}(0)", "span": "time span"}


class Question(NamedTuple):
    key: str
    words: str
    options: tuple[str, ...]
    place: Place


class Doubts:
    """What a reader asks with. Until a question is answered, it gets the first option."""

    def __init__(self, answers: Mapping[str, int] | None = None) -> None:
        self.answers = answers or {}
        self.asked: dict[str, Question] = {}

    def ask(self, key: str, words: str, options: Sequence[str], place: Place = (0, 0)) -> int:
        """The position of the option to read by.

        `key` names the doubt, so that one answer holds wherever it recurs, and through edits.
        `words` is one plain question. Each option is a phrase that says how to write it plainly.
        """
        self.asked.setdefault(key, Question(key, words, tuple(options), place))
        answer = self.answers.get(key, 0)
        return answer if 0 <= answer < len(options) else 0


class Line(NamedTuple):
    kind: str  # "rate", "step", "value", "start" or "span"
    name: str
    expr: Expr

    def __str__(self) -> str:
        left = _LEFT_SIDES.get(self.kind, "{}")
        return f"{left.format(self.name)} = {to_text(self.expr)}"


@dataclass(frozen=True)
class Reading:
    answer: int
    words: str
    lines: tuple[Line, ...]  # those that the other readings don't all share


class DoubtError(TextError):
    """The text can be read in more than one way."""

    def __init__(self, question: Question, readings: Sequence[Reading]) -> None:
        ways = (f"{each.words} ({'; '.join(map(str, each.lines))})" for each in readings)
        super().__init__(f"{question.words} Either {', or '.join(ways)}.", *question.place)
        self.question, self.readings = question, tuple(readings)


def _lines(sheet: Worksheet) -> list[Line]:
    values = sheet.terms | {name: number(x) for name, x in sheet.values.items()}
    return [
        *(Line("step" if sheet.discrete else "rate", *each) for each in sheet.rates.items()),
        *(Line("value", *each) for each in values.items()),
        *(Line("start", name, number(x)) for name, x in sheet.start.items()),
        *([Line("span", "", number(sheet.until))] if sheet.until else []),
    ]


def _readings(question: Question, sheets: Mapping[int, Worksheet]) -> list[Reading]:
    """One for each answer that gives another model."""
    distinct: dict[frozenset[Line], int] = {}
    for answer, sheet in sheets.items():
        distinct.setdefault(frozenset(_lines(sheet)), answer)
    shared = frozenset.intersection(*distinct)
    return [
        Reading(k, question.options[k], tuple(x for x in _lines(sheets[k]) if x not in shared))
        for k in distinct.values()
    ]


def without_doubt(read: Callable[[Doubts], Worksheet], answers: Mapping[str, int]) -> Worksheet:
    """Read, and raise the first question whose answer matters. Nonsense is no reading."""
    known, forced, tries = dict(answers), [], 0

    def attempt(assumed: Mapping[str, int]) -> tuple[Worksheet | TextError, Doubts]:
        doubts = Doubts(assumed)
        try:
            return read(doubts), doubts
        except TextError as error:
            return error, doubts

    result, doubts = attempt(known)
    while question := next((x for key, x in doubts.asked.items() if key not in known), None):
        tries += len(question.options) - 1
        if tries > _MOST_TRIES:
            remedy = "Too much here is in doubt. Write each product with *."
            raise TextError(f"{question.words} {remedy}", *question.place)
        others = range(1, len(question.options))
        results = [(result, doubts), *(attempt(known | {question.key: k}) for k in others)]
        sheets = {k: each for k, (each, _) in enumerate(results) if isinstance(each, Worksheet)}
        readings = _readings(question, sheets) if sheets else []
        if len(readings) > 1:
            raise DoubtError(question, readings)
        known[question.key] = answer = readings[0].answer if readings else 0
        if len(sheets) < len(results):
            forced.append(f"{question.words} Only this fits: {question.options[answer]}.")
        result, doubts = results[answer]
    if isinstance(result, TextError):
        raise result
    result.readings += forced
    for key, question in doubts.asked.items():
        if key in answers:
            result.chosen[key] = question.options[doubts.ask(*question)]
    return result
