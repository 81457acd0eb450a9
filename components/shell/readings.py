"""What the editor says of the text: a mistake, a question, or how it was read."""

from dash import html

from refugia.equations.mathml import MathML
from refugia.errors import RefugiaError, TextError
from refugia.formats.typed.doubts import DoubtError, Line
from refugia.formats.typed.sheet import Worksheet

from ..kit.markup import maths
from ..kit.panel import Node
from ..kit.widgets import button, disclosure

_MOST_NOTES = 20
_MOST_LINES = 3  # of a reading


def _marked_line(text: str, error: TextError) -> Node:
    at, end = error.column, error.column + error.length
    before, after = text[:at].rpartition("\n")[2], text[end:].partition("\n")[0]
    wrong = html.Mark(text[at:end].partition("\n")[0] or " ")
    return html.Code([before[-24:], wrong, "" if "\n" in text[at:end] else after[:24]])


def _typeset(line: Line) -> Node:
    setter = MathML(stepped=[line.name] * (line.kind == "step"))
    if line.kind in ("rate", "step"):
        return maths(setter.rate(line.name, line.expr), True)
    left = setter.function("time span") if line.kind == "span" else setter.name(line.name)
    if line.kind == "start":
        left = setter.row(left, setter.fenced(setter.digits("0")))
    return maths(setter.row(left, setter.operator("="), setter.write(line.expr)), True)


def _question(text: str, doubt: DoubtError) -> Node:
    choices = [
        button(
            [*map(_typeset, each.lines[:_MOST_LINES]), html.Span(each.words, className="aside")],
            sends="doubt-answered",
            argument={"key": doubt.question.key, "answer": each.answer},
        )
        for each in doubt.readings
    ]
    place = _marked_line(text, doubt) if doubt.length else None
    return html.Div([place, html.P(doubt.question.words), *choices], className="reading question")


def refusal(text: str, error: RefugiaError) -> Node:
    if isinstance(error, DoubtError):
        return _question(text, error)
    if not isinstance(error, TextError):
        return html.P(str(error), className="mistake")
    words = f"Line {text.count(chr(10), 0, error.column) + 1}: {error}"
    return html.Div([_marked_line(text, error), html.P(words)], className="mistake")


def _folded(summary: str, items: list[Node]) -> Node:
    return disclosure(summary, html.Ul([*map(html.Li, items)]), className="reading")


def account(sheet: Worksheet) -> list[Node]:
    """Every reading and every line passed over. Long lists fold away."""
    notes = [html.P(each, className="reading") for each in sheet.readings[:_MOST_NOTES]]
    if more := sheet.readings[_MOST_NOTES:]:
        notes.append(_folded(f"{len(more)} more notes", more))
    for key, words in sheet.chosen.items():
        again = button("Change", "chip", sends="doubt-answered", argument={"key": key})
        notes.append(html.P([f"You chose: {words}. ", again], className="reading"))
    if lines := sheet.passed_over:
        count = "1 part was" if len(lines) == 1 else f"{len(lines)} parts were"
        notes.append(_folded(f"{count} passed over", [*map(html.Code, lines)]))
    return notes
