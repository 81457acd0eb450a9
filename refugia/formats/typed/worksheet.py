"""The editor's text: equations, named terms, values and starts, one after another."""

import itertools
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ...equations.arithmetic import constant_value
from ...equations.expression import Expr, node, substitute, symbol
from ...equations.functions import FUNCTIONS, defined_function
from ...equations.printing import to_text
from ...equations.tokens import NAME, plain_name
from ...errors import TextError
from ...model import Model
from .doubts import Doubts
from .handwriting import HandParser
from .sheet import Worksheet

_OF_TIME = r"(?:\(t\))?"
_LEFT_SIDES = {
    "rate": rf"[d∂]\(?({NAME})\)?{_OF_TIME}/[d∂][tT]|d/dt\(?({NAME})\)?"
    rf"|({NAME})['′’´`\u0307]{_OF_TIME}",
    "start": rf"({NAME})\(0\)",
    "value": rf"({NAME}){_OF_TIME}",
    "function": rf"({NAME})\(({NAME}(?:,{NAME})*)\)",
}


@dataclass(frozen=True)
class _Statement:
    kind: str
    name: str
    arguments: list[str]
    place: tuple[int, int]  # of the left side
    text: str
    offset: int  # of the right side


def _spans(text: str) -> Iterator[tuple[int, str]]:
    """A statement ends at a line's end, unless the next goes on with an operator."""
    ends = r";|\n(?![ \t]*[-+−–*/·×)])|,(?=\s*[\w/'′()]{1,45}\s*=[^=])"
    text = re.sub(r"#.*", lambda comment: " " * len(comment[0]), text)
    text = re.sub(r"(?<=[-+−–*/·×(=]) {0,9}\n", lambda gap: " " * len(gap[0]), text)
    start = 0
    for end in re.finditer(ends, text + ";"):
        if part := text[start : end.start()].rstrip().rstrip(",.").rstrip():
            yield start + len(part) - len(part.lstrip()), part.lstrip()
        start = end.end()


def _statement(offset: int, text: str) -> _Statement:
    left, sign, right = text.partition("=")
    place, tight = (offset, len(left.rstrip()) or 1), "".join(left.split())
    if not sign:
        raise TextError("This needs an =, as in dx/dt = r x. Start a comment with #.", *place)
    dotted = unicodedata.normalize("NFD", tight)
    tight = dotted if dotted.endswith("\u0307") else tight
    for kind, pattern in _LEFT_SIDES.items():
        if len(tight) < 200 and (match := re.fullmatch(pattern, tight)):
            if kind == "value" and len(left.split()) > 1:
                break
            name, *rest = filter(None, match.groups())
            arguments = [plain_name(each) for part in rest for each in part.split(",")]
            return _Statement(
                kind, plain_name(name), arguments, place, right, offset + len(left) + 1
            )
    if re.search(r"''|″|d[²2^]", tight):
        raise TextError("Write a second derivative as two equations: x' = v, and v' = ….", *place)
    raise TextError("Left of the = should stand dx/dt, x', x(0), or one name.", *place)


def read_worksheet(text: str, known: Collection[str], doubts: Doubts) -> Worksheet:
    statements = [_statement(*span) for span in _spans(text)]
    variables = [each.name for each in statements if each.kind == "rate"]
    declared = {*known, *(each.name for each in statements if each.kind != "function")}
    sheet, functions = Worksheet(), dict(FUNCTIONS)
    seen: dict[str, None] = {}
    products: dict[str, None] = {}
    whole_names: dict[str, None] = {}
    for each in sorted(statements, key=lambda each: each.kind != "function"):
        if each.name in (sheet.start if each.kind == "start" else sheet.places):
            raise TextError(f"{each.name} is defined twice. Remove or rename one.", *each.place)
        try:
            parser = HandParser(each.text, functions, [*variables, *each.arguments], declared)
            expr = parser.parse()
        except TextError as error:
            raise TextError(str(error), each.offset + error.column, error.length) from None
        sheet.readings += parser.readings
        products |= dict.fromkeys(parser.products)
        whole_names |= dict.fromkeys(parser.whole_names)
        seen |= dict.fromkeys(t.text for t in parser.tokens if t.kind == "name")
        _enter(sheet, each, expr, variables)
        if each.kind == "function":
            slots = [f"#{k}" for k in range(len(each.arguments))]
            named = dict(zip(each.arguments, map(symbol, slots), strict=True))
            functions[each.name] = defined_function(slots, substitute([expr], named, node)[0])
    if not sheet.rates:
        raise TextError("Give at least one rate of change, such as dx/dt = r x.", 0, 0)
    used = {name for expr in (*sheet.rates.values(), *sheet.terms.values()) for name in expr.names}
    others = {*sheet.rates, *sheet.terms, "t", *({"pi"} - {*sheet.values, *known})}
    sheet.parameters = [name for name in seen if name in used - others]
    sheet.readings = [*dict.fromkeys(sheet.readings), *_slips(sheet, used, known)]
    if products:
        remedy = "A line such as ab = 1 makes one name of two letters."
        sheet.readings.append(f"Read as products: {'; '.join(products)}. {remedy}")
    if whole_names:
        remedy = "To multiply, use spaces or *."
        sheet.readings.append(f"Each read as one name: {', '.join(whole_names)}. {remedy}")
    return sheet


def _slips(sheet: Worksheet, used: set[str], known: Collection[str]) -> Iterator[str]:
    """What is allowed, but was probably not meant as written."""
    for name in [name for name in sheet.values if name not in used]:
        variable = re.sub(r"_?0$", "", name)
        if variable in sheet.rates and variable not in sheet.start:
            sheet.start[variable] = sheet.values[name]
            yield f"“{name}” is read as the start, {variable}(0)."
        else:
            yield f"“{name}” is not used in any equation."
    for name, variable in itertools.product(sheet.parameters, sheet.rates):
        if name.lower() == variable.lower() and name not in (*sheet.values, *known):
            yield f"“{name}” is a slider, and not the variable {variable}: capitals count."


def _enter(sheet: Worksheet, each: _Statement, expr: Expr, variables: list[str]) -> None:
    value = math.nan if expr.names else constant_value(expr)
    if each.kind == "start":
        if each.name not in variables or not math.isfinite(value):
            raise TextError("A start is a number for a variable that has an equation.", *each.place)
        sheet.start[each.name] = value
        return
    sheet.places[each.name] = each.place
    if each.kind == "rate":
        sheet.rates[each.name] = expr
    elif each.kind == "value" and math.isfinite(value):
        sheet.values[each.name] = value
    elif each.kind == "value":
        sheet.terms[each.name] = expr


def worksheet_of(model: Model) -> str:
    system = model.system
    rates = zip(system.variables, system.written, strict=True)
    lines = [f"d{name}/dt = {to_text(rate)}" for name, rate in rates]
    return "\n".join(lines + [f"{name} = {to_text(expr)}" for name, expr in system.terms.items()])
